"""Checking what a user declares, and making a `System` of it."""

from __future__ import annotations

import numbers
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from decimal import Decimal
from itertools import pairwise
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic_isl._errors import InputError, suggestion
from symbolic_isl._logic.formula import (
    Formula,
    Relation,
    all_of,
    conjuncts,
    free_symbols,
    map_expressions,
)
from symbolic_isl._model.shifts import Delayed
from symbolic_isl._model.signs import as_assumed
from symbolic_isl._model.system import Kind, System

MAX_STATES = 1000


def exact(value: object) -> sp.Expr:
    """A number or a SymPy expression, with every decimal as the fraction that it prints as."""
    if isinstance(value, sp.Expr):
        result = value.xreplace({number: _decimal(number) for number in value.atoms(sp.Float)})
    elif isinstance(value, numbers.Rational) and not isinstance(value, bool):
        result = sp.Rational(int(value.numerator), int(value.denominator))
    elif isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool):
        result = sp.Rational(str(value)) if Decimal(str(value)).is_finite() else sp.nan
    else:
        raise InputError(f"{value!r} is not a number", "Give a number or a SymPy expression.")
    if result.has(sp.zoo, sp.nan, sp.oo, -sp.oo, sp.I):
        raise InputError(f"{value} is not finite and real", "Look for a division by zero.")
    return result


def _decimal(number: sp.Float) -> sp.Rational:
    # A double is taken as its shortest decimal, which is what its author typed.
    double = float(number)
    return sp.Rational(repr(double) if sp.Float(double) == number else str(number))


def build_system(
    equations: Mapping[sp.Symbol, Any],
    kind: Kind | None = None,
    *,
    extra: Iterable[sp.Symbol] = (),
    **fields: Any,
) -> System:
    """A checked `System`. `fields` are its other fields; `extra` are parameters used nowhere yet.

    The parameters are all the other symbols of the equations, the space and the period, in
    alphabetical order.
    """
    states = tuple(equations)
    _check_states(states)
    rhs = tuple(map(exact, equations.values()))
    for state, side in zip(states, rhs, strict=True):
        _check_side(state, side, states, fields.get("time"))
    delayed = any(side.has(Delayed) for side in rhs)
    if delayed and kind == "map":
        raise InputError("a map cannot hold a delay", "Write earlier steps as x[n-1].")
    system = System("delay" if delayed else kind or "ode", states, rhs, (), **fields)

    space = (*system.space.diffusion, system.space.ring) if system.space else ()
    used = [part for part in (*rhs, *space, system.period, *extra) if part is not None]
    symbols = set(states).union(*(part.free_symbols for part in used))
    _check_names(symbols)
    if any(part is not None and part.has(*states) for part in space):
        raise InputError("a diffusivity depends on a state", "Only constant ones are supported.")
    parameters = sorted(symbols - {*states, system.time}, key=lambda s: (s.name.lower(), s.name))
    if stray := free_symbols(system.assume) - set(parameters):
        name = min(map(str, stray))
        raise InputError(
            f"the assumptions mention '{name}', which is not a parameter of the model",
            suggestion(name, map(str, parameters)),
        )

    # A symbol declared negative in SymPy cannot take the default sign.
    signed = [symbol for symbol in (*states, *parameters) if symbol.is_nonpositive]
    declared = [Relation(s, "<" if s.is_negative else "<=") for s in signed if s in parameters]
    system = replace(
        system,
        parameters=tuple(parameters),
        real=frozenset((*system.real, *signed)),
        assume=all_of(map_expressions(system.assume, exact), *declared),
        values={name: exact(value) for name, value in system.values.items()},
        initial={name: exact(value) for name, value in system.initial.items()},
    )
    return as_assumed(system.fix(fixed_values(system.assume, parameters)))


def fixed_values(formula: Formula, parameters: Collection[sp.Symbol]) -> dict[sp.Symbol, sp.Expr]:
    """The parameters that the formula sets to numbers, which overrides their default signs."""
    values: dict[sp.Symbol, sp.Expr] = {}
    equations = [p for p in conjuncts(formula) if isinstance(p, Relation) and p.op == "="]
    for equation in equations * 2:
        for name, value in ((equation.left, equation.right), (equation.right, equation.left)):
            if name in parameters and name not in values and isinstance(value, sp.Expr):
                value = value.xreplace(values)
                if value.is_number and not value.has(AppliedUndef) and value.is_real:
                    values[name] = value
    return values


def _check_states(states: tuple[object, ...]) -> None:
    if not states:
        raise InputError("the model has no equations", "Give one for each state, as in x' = -k*x.")
    if len(states) > MAX_STATES:
        raise InputError(
            f"the model has {len(states)} states, and the limit is {MAX_STATES}",
            "Reduce it, or declare identical patches as a ring.",
        )
    for state in states:
        if not isinstance(state, sp.Symbol):
            raise InputError(f"the state {state!r} is not a symbol", "Use sympy.Symbol for states.")


def _check_side(
    state: sp.Symbol, side: sp.Expr, states: tuple[sp.Symbol, ...], time: sp.Symbol | None
) -> None:
    for call in side.atoms(AppliedUndef, sp.Derivative, sp.Integral, sp.Sum):
        raise InputError(
            f"the equation of {state} holds {call}, which has no formula",
            "Write it out in the states and parameters.",
        )
    for shift in side.atoms(Delayed):
        lagged, lag = shift.args
        if lagged not in states:
            raise InputError(f"{lagged} is delayed, but is not a state", "Delay only states.")
        if lag.has(*states) or (time is not None and lag.has(time)):
            raise InputError(
                f"the delay {lag} is state-dependent or time-dependent",
                "Only constant delays are supported.",
            )
        if lag.is_number and lag < 0:
            raise InputError(f"{lagged} is taken at a future time", "Use a positive delay.")


def _check_names(symbols: set[sp.Symbol]) -> None:
    names = sorted(symbol.name for symbol in symbols)
    for name, following in pairwise(names):
        if name == following:
            raise InputError(
                f"two different symbols are named '{name}'",
                "Create it once, with one set of assumptions, and use that symbol throughout.",
            )
