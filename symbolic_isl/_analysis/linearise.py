"""The Jacobian at a point, and its characteristic polynomial."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import sympy as sp

from symbolic_isl._algebra.calculus import JUMPS, derivative, domain, kinks
from symbolic_isl._algebra.kernels import is_positive
from symbolic_isl._algebra.matrices import blocks, characteristic_factors, solve
from symbolic_isl._algebra.polynomials import factors, pseudo_remainder
from symbolic_isl._algebra.ring import Ring, expanded_terms, size, tidy
from symbolic_isl._algebra.roots import Root
from symbolic_isl._algebra.substitution import put
from symbolic_isl._analysis.cases import evaluated
from symbolic_isl._analysis.conservation import conserved_weights
from symbolic_isl._analysis.records import Branch, Factor, Linearisation
from symbolic_isl._logic.abstraction import positive_symbols
from symbolic_isl._logic.evaluate import settle
from symbolic_isl._logic.formula import FALSE, TRUE, Formula, all_of, any_of, conjuncts, relation
from symbolic_isl._logic.steps import Definition
from symbolic_isl._model.shifts import Next, at_rest
from symbolic_isl._model.system import System

# Sizes are in leaves of an expression.
_SHORT_COORDINATE = 6
_LARGEST_EXPLICIT_BLOCK = 170
_LARGEST_SUBSTITUTED = 1500
_LARGEST_ENTRY = 120


class NotDifferentiable(Exception):
    """The model has no Jacobian at the point."""


def general_jacobian(system: System) -> sp.ImmutableMatrix:
    """At a general point. Delays are taken as 0; an implicit map is taken at a fixed point."""
    if not system.implicit:
        return _gradient([at_rest(side) for side in system.rhs], system.states)
    now, ahead = (
        _gradient(system.rhs, variables).applyfunc(at_rest)
        for variables in (system.states, [Next(state) for state in system.states])
    )
    return solve(sp.eye(now.rows) - ahead, now)


def _gradient(sides: Sequence[sp.Expr], variables: Sequence[sp.Expr]) -> sp.ImmutableMatrix:
    return sp.ImmutableMatrix([[derivative(side, v) for v in variables] for side in sides])


def matrix_at(matrix: sp.ImmutableMatrix, system: System, branch: Branch) -> sp.ImmutableMatrix:
    """A matrix in the states at the point, its entries in factors where they are not too large."""
    point = dict(zip(system.states, branch.coordinates, strict=True))
    positive = positive_symbols(system.hypotheses)

    def entry(general: sp.Expr) -> sp.Expr:
        if general.is_Rational:
            return general
        value = evaluated(general, point, positive)
        if size(value) > _LARGEST_SUBSTITUTED:
            return value
        if branch.solved and _vanishes_on(value, branch):
            return sp.S.Zero
        return value if value.has(Root) else tidy(value)

    try:
        return matrix.applyfunc(entry)
    except ZeroDivisionError:
        raise NotDifferentiable from None


def _vanishes_on(value: sp.Expr, branch: Branch) -> bool:
    if not (branch.roots or value.has(Root)):
        return False
    ring = Ring([value, *branch.where], first=branch.roots)
    remainder = ring.reduced(ring.ratio(value)).numerator
    for k in reversed(range(len(branch.roots))):
        remainder, _ = pseudo_remainder(remainder, ring.ratio(branch.where[k]).numerator, k)
    return bool(remainder.is_zero())


def differentiable(system: System, branch: Branch) -> Formula:
    """Where the derivatives exist at the point, given that the model is defined there."""
    point = dict(zip(system.states, branch.coordinates, strict=True))
    sides = [at_rest(side) for side in system.rhs]
    corners = (kink for side in sides for kink in kinks(side) if kink.has(*system.states))
    conditions = [relation(kink, "!=") for kink in _at(corners, point)]
    for power in sorted(set().union(*(side.atoms(sp.Pow) for side in sides)), key=str):
        if not power.exp.is_Integer and power.base.has(*system.states):
            base = next(_at([power.base], point), sp.S.One)
            if size(base) < _LARGEST_SUBSTITUTED and tidy(base) == 0:
                conditions.append(relation(power.exp, ">", sp.S.One))
    return settle(all_of(*conditions))


def _at(parts: Iterable[sp.Expr], point: dict[sp.Symbol, sp.Expr]) -> Iterator[sp.Expr]:
    """Those that are undefined there lie in a piece that is not taken, and are left out."""
    for part in parts:
        with suppress(ZeroDivisionError):
            if not (value := put(part, point)).has(sp.zoo, sp.nan, sp.I):
                yield value


def _is_damped(power: sp.Expr, held: Sequence[sp.Symbol], sides: Sequence[sp.Expr]) -> bool:
    """Whether it is a power of c*x that occurs only times x, as in x*(1 - (x/K)^n)."""
    state, *others = held
    terms = (term for side in sides for term in sp.Add.make_args(side) if term.has(power))
    proportional = not others and not (power.base / state).has(state)
    return proportional and all(per_capita(term, state) is not None for term in terms)


def finite_slopes(system: System, branch: Branch) -> list[Formula]:
    """That no root or power has an infinite slope at the point, as it may at isolated values."""
    point = dict(zip(system.states, branch.coordinates, strict=True))
    positive = positive_symbols(system.hypotheses)
    sides = [at_rest(side) for side in system.rhs]
    conditions = []
    for power in sorted(set().union(*(side.atoms(sp.Pow) for side in sides)), key=str):
        held = [state for state in system.states if power.base.has(state)]
        if not power.exp.is_Integer and held and not _is_damped(power, held, sides):
            with suppress(ZeroDivisionError):
                base, exponent = (evaluated(part, point, positive) for part in power.args)
                if size(base) >= _LARGEST_SUBSTITUTED or tidy(base) != 0:
                    conditions.append(
                        settle(any_of(relation(base, "!="), relation(exponent, ">=", sp.S.One)))
                    )
    return conditions


def _off_poles(jacobian: sp.ImmutableMatrix, system: System, branch: Branch) -> Formula:
    """The slope of u^n is written with u^n / u. That says nothing at u = 0, even if n > 1."""
    point = dict(zip(system.states, branch.coordinates, strict=True))
    positive = positive_symbols(system.hypotheses)
    powers = set().union(*(at_rest(side).atoms(sp.Pow) for side in system.rhs))
    bases = {p.base for p in powers if not p.exp.is_Rational and p.base.has(*system.states)}
    if not bases:
        return TRUE
    there = [evaluated(b, {}, positive) for b in _at(sorted(bases, key=str), point)]
    poles = [u for entry in jacobian for u, op in domain(entry) if op == "!="]
    ring = Ring([*there, *poles])
    below = [part for u in poles for part in factors(ring.ratio(u).numerator)]
    shared = (
        ring.expression(part)
        for base in there
        for part in factors(ring.ratio(base).numerator)
        if part in below
    )
    return settle(all_of(*(relation(u, "!=") for u in shared if not is_positive(u, positive))))


def to_first_order(system: System, branch: Branch) -> System:
    """A model with the same Jacobian at the point, without the roughness that this cannot see.

    Where x = 0, x * g has the derivative g whenever g is continuous, as x^n and abs(x) are.
    """
    plain = system.kind != "delay" and not system.scheme
    if not plain or differentiable(system, branch) == TRUE or conserved_weights(system):
        return system
    point = dict(zip(system.states, branch.coordinates, strict=True))
    positive, sides = positive_symbols(system.hypotheses), []
    for state, side in zip(system.states, system.rhs, strict=True):
        rate = per_capita(side, state) if point[state] == 0 and not side.has(*JUMPS) else None
        if rate is not None and not branch.unknowns:
            with suppress(ZeroDivisionError):
                side = state * evaluated(rate, point, positive)
        sides.append(side)
    flat = replace(system, rhs=tuple(sides))
    return system if conserved_weights(flat) else flat


def linearise(system: System, branch: Branch, on_branch: bool = True) -> Linearisation:
    """The linearisation at the point. Raises NotDifferentiable.

    Set `on_branch` false for a point that need not solve the steady-state equations.
    """
    if system.scheme and on_branch:
        from symbolic_isl._analysis.schemes import scheme_linearisation

        return scheme_linearisation(system, branch)
    valid = differentiable(system, branch)
    if valid == FALSE:
        raise NotDifferentiable
    general = general_jacobian(system)
    jacobian = matrix_at(general, system, branch)
    valid = all_of(valid, _off_poles(jacobian, system, branch))
    result = Linearisation(jacobian, system.fresh("lambda", "z", "zeta"), (), valid=valid)
    if system.parameters or branch.unknowns:
        result = _in_own_coordinates(result, general, system, branch, on_branch)
    if not jacobian.has(Root):
        result = _with_named_entries(result, system)
    matrix, neutral = on_level_set(result.jacobian, system)
    return replace(result, factors=characteristic(matrix), neutral=neutral)


def jacobian_at(system: System, branch: Branch, on_branch: bool = True) -> sp.ImmutableMatrix:
    """The Jacobian at the point, written out in full. Raises NotDifferentiable."""
    if system.scheme and on_branch:
        return linearise(system, branch).written_jacobian
    return matrix_at(general_jacobian(system), system, branch)


def on_level_set(
    matrix: sp.ImmutableMatrix, system: System
) -> tuple[sp.ImmutableMatrix, tuple[Factor, ...]]:
    """The Jacobian with a state eliminated for each conserved total, and the factor removed."""
    weights = conserved_weights(system)
    if not weights:
        return matrix, ()
    lone = [k for k in range(matrix.rows) if sum(w[k] != 0 for w in weights) == 1]
    gone = [next(k for k in lone if w[k] == 1) for w in weights]
    kept = [k for k in range(matrix.rows) if k not in gone]
    entries = [
        tidy(matrix[i, j] - sum(matrix[i, k] * w[j] for k, w in zip(gone, weights, strict=True)))
        for i in kept
        for j in kept
    ]
    neutral = Factor((-sp.S.One if system.kind == "map" else sp.S.Zero,), len(weights))
    return sp.ImmutableMatrix(len(kept), len(kept), entries), (neutral,)


def characteristic(matrix: sp.ImmutableMatrix) -> tuple[Factor, ...]:
    """The irreducible factors of the characteristic polynomial, block by block."""
    found: Counter[tuple[sp.Expr, ...]] = Counter()
    for block in blocks(matrix):
        part = matrix.extract(block, block)
        if len(block) == 1:
            found[(tidy(-part[0]),)] += 1
            continue
        ring = Ring(part, first=[sp.Dummy()])
        for coefficients, power in characteristic_factors(ring, part):
            found[tuple(map(ring.expression, coefficients))] += power
    return tuple(Factor(*item) for item in sorted(found.items(), key=lambda item: len(item[0])))


def _in_own_coordinates(
    explicit: Linearisation,
    general: sp.ImmutableMatrix,
    system: System,
    branch: Branch,
    on_branch: bool,
) -> Linearisation:
    """Where the entries are long, the same matrix in terms of the point's coordinates."""
    matrix = explicit.jacobian
    weights = [sum(map(size, matrix.extract(block, block))) for block in blocks(matrix)]
    if max(weights) <= _LARGEST_EXPLICIT_BLOCK and max(map(size, matrix)) <= _LARGEST_ENTRY:
        return explicit
    point = dict(zip(system.states, branch.coordinates, strict=True))
    names = {
        state: system.fresh(f"{state.name}_star") if size(value) > _SHORT_COORDINATE else value
        for state, value in point.items()
    }
    definitions = [Definition(names[state], v) for state, v in point.items() if names[state] != v]
    positive = positive_symbols(system.hypotheses)
    rows, relations = general.tolist(), []
    for i, (state, steady) in enumerate(zip(system.states, system.steady, strict=True)):
        if on_branch:
            rate = per_capita(steady, state) if _is_present(point[state], branch) else None
            if rate is not None and not system.implicit:
                # Where x * g(x) vanishes through g, its gradient is x * grad g.
                rows[i] = [state * derivative(rate, other) for other in system.states]
                rows[i][i] += int(system.kind == "map")
                steady = rate
            relations.append(evaluated(steady, names, positive))
    entries = [
        known if size(known) <= _SHORT_COORDINATE else _compact(evaluated(own, names, positive))
        for known, own in zip(matrix, (entry for row in rows for entry in row), strict=True)
    ]
    return replace(
        explicit,
        jacobian=sp.ImmutableMatrix(*matrix.shape, entries),
        definitions=tuple(definitions),
        relations=tuple(r for r in relations if tidy(r) != 0),
    )


def per_capita(side: sp.Expr, state: sp.Symbol) -> sp.Expr | None:
    """side / state, if each term has the state as a factor."""
    terms = sp.Add.make_args(side)
    bases = ((factor.as_base_exp() for factor in sp.Mul.make_args(term)) for term in terms)
    if all(any(base == state and k.is_Integer and k > 0 for base, k in term) for term in bases):
        return sp.Add(*(term / state for term in terms))
    return None


def _is_present(coordinate: sp.Expr, branch: Branch) -> bool:
    """Whether the coordinate is non-zero but for isolated values, so that its rate vanishes."""
    if (branch.solved and len(branch.where) < 2) or not coordinate.has(*branch.unknowns):
        return coordinate != 0
    return any(relation(coordinate, op) in conjuncts(branch.exists) for op in ("!=", ">"))


def _compact(entry: sp.Expr) -> sp.Expr:
    return min(tidy(entry), entry, key=size)


def _with_named_entries(linearisation: Linearisation, system: System) -> Linearisation:
    """The entries of a block get names, if its determinant would still be too large to expand."""
    matrix, definitions = linearisation.jacobian.as_mutable(), []
    for block in blocks(matrix):
        rows = (
            sum(expanded_terms(matrix[i, j]) for j in block if matrix[i, j] != 0) for i in block
        )
        if (
            sp.prod(rows) < 10**5 * 3 ** len(block)
            and max(size(matrix[i, j]) for i in block for j in block) <= _LARGEST_SUBSTITUTED
        ):
            continue
        for i, j in (
            (i, j) for i in block for j in block if size(matrix[i, j]) > _SHORT_COORDINATE
        ):
            name = system.fresh(f"J{i + 1}{j + 1}" if matrix.rows < 10 else f"J{i + 1}_{j + 1}")
            definitions.append(Definition(name, matrix[i, j]))
            matrix[i, j] = name
    return replace(
        linearisation,
        jacobian=matrix.as_immutable(),
        definitions=(*linearisation.definitions, *definitions),
    )
