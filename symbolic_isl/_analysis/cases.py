"""A case of the steady-state equations on its way to being solved."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import sympy as sp

from symbolic_isl._algebra.kernels import canonical
from symbolic_isl._algebra.substitution import put, without_hidden_logarithms
from symbolic_isl._logic.formula import TRUE, Formula, map_expressions


@dataclass
class Notes:
    """What the solvers learn beside the solutions."""

    positive: frozenset[sp.Symbol]
    provisos: list[sp.Expr] = field(default_factory=list)
    unlisted: bool = False
    """There are further provisos, too large to compute."""


@dataclass(frozen=True)
class Case:
    equations: tuple[sp.Expr, ...]
    unknowns: tuple[sp.Symbol, ...]
    values: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    nonzero: tuple[sp.Expr, ...] = ()
    """Denominators, and the factors of earlier cases."""
    conditions: Formula = TRUE
    roots: tuple[sp.Symbol, ...] = ()
    """Set once the equations are triangular: the kth defines the kth of these unknowns."""
    pieces: Formula = TRUE
    """Those of the conditions that only keep cases apart, such as the pieces of a switch."""

    def put(self, values: Mapping[sp.Symbol, sp.Expr], positive: frozenset[sp.Symbol]) -> Case:
        """The case with these unknowns replaced; ZeroDivisionError if that is undefined."""

        def at(expression: sp.Expr) -> sp.Expr:
            return evaluated(expression, values, positive)

        return replace(
            self,
            equations=tuple(map(at, self.equations)),
            unknowns=tuple(unknown for unknown in self.unknowns if unknown not in values),
            values={**{name: at(value) for name, value in self.values.items()}, **values},
            nonzero=tuple(map(at, self.nonzero)),
            conditions=map_expressions(self.conditions, at),
            pieces=map_expressions(self.pieces, at),
        )


def evaluated(
    expression: sp.Expr,
    values: Mapping[sp.Symbol, sp.Expr],
    positive: frozenset[sp.Symbol],
    real: bool = True,
) -> sp.Expr:
    """The expression at the values, with 0^n as 0. Raises ZeroDivisionError if it is undefined."""
    result = put(expression, values)
    vanishing = {power: sp.S.Zero for power in result.atoms(sp.Pow) if power.base == 0}
    result = canonical(result.xreplace(vanishing), positive, split=False)
    result = without_hidden_logarithms(result)
    if result.has(sp.zoo, sp.nan, sp.oo, -sp.oo) or (real and result.has(sp.I)):
        raise ZeroDivisionError
    return result
