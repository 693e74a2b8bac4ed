"""Seeded values that satisfy some hypotheses.

Candidates are drawn in floats and filtered. An equation is solved for one of its names, afresh at
each precision. Since errors gather at boundaries, some samples lie on the edge of an inequality,
and some just to either side of it.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, zip_longest

import numpy as np
import sympy as sp
from mpmath import mpf
from sympy.core.function import AppliedUndef

from symbolic_isl._crosscheck import newton
from symbolic_isl._crosscheck.floats import Array, FloatEvaluator, taken
from symbolic_isl._crosscheck.outcome import Unknown
from symbolic_isl._crosscheck.precise import Evaluator, Number
from symbolic_isl._logic.formula import (
    COMPARE,
    MIRRORED,
    And,
    Formula,
    Iff,
    Implies,
    Not,
    Or,
    Relation,
    atoms,
    negation,
)

_CANDIDATES = 600
_SOLVED_CANDIDATES = 60
_ROUNDS = 8


@dataclass(frozen=True)
class Sample:
    drawn: Mapping[sp.Symbol, str | sp.Expr]
    """Decimals, or exact numbers."""
    defined: tuple[tuple[sp.Symbol, sp.Expr], ...] = ()
    """Names that equations give outright, in order."""
    solved: tuple[tuple[sp.Symbol, sp.Expr], ...] = ()
    """Names that make these expressions vanish together. Their drawn values are the starts."""

    def values(self) -> dict[sp.Symbol, Number]:
        """To the working precision."""
        exact = Evaluator({})
        drawn = {k: mpf(v) if isinstance(v, str) else exact(v) for k, v in self.drawn.items()}
        unknowns = [name for name, _ in self.solved]

        def at(point: Sequence[Number]) -> dict[sp.Symbol, Number]:
            values = drawn | dict(zip(unknowns, point, strict=True))
            for name, value in self.defined:
                values[name] = Evaluator(values)(value)
            return values

        def residual(point: Sequence[Number]) -> list[Number]:
            return list(map(Evaluator(at(point)), (side for _, side in self.solved)))

        return at(newton.polished(residual, [drawn[x] for x in unknowns]) if unknowns else [])


@dataclass(frozen=True)
class Region:
    """The names to be given values, and what is asked of them."""

    names: tuple[sp.Symbol, ...]
    hypotheses: Formula
    """Parts that hold terms are left for the caller to test."""
    real: Collection[sp.Symbol] = ()
    """The others are positive, unless the hypotheses bound them by 0 or less."""
    whole: Collection[sp.Symbol] = ()
    typical: Mapping[sp.Symbol, sp.Expr] | None = None
    """The model's own values, which show the scale of each."""


def samples(
    region: Region, edges: Iterable[Relation] = (), on_edges: bool = True
) -> Iterator[Sample]:
    """Samples inside the region, in turn with samples about its own edges and these ones."""
    if not region.names:
        yield Sample({})
        return
    random = np.random.default_rng(0)
    own = (a for a in atoms(region.hypotheses) if isinstance(a, Relation) and a.op in ("<=", ">="))
    usable = [e for e in dict.fromkeys((*own, *edges)) if is_plain(e, region.names)]
    inside = chain.from_iterable(_Draw(region, random, k).inside() for k in range(_ROUNDS))
    beside = chain.from_iterable(
        _Draw(region, random, k % 2).about(edge, on_edges) for k, edge in enumerate(usable)
    )
    for pair in zip_longest(inside, beside):
        yield from filter(None, pair)


def is_plain(atom: Formula, names: Collection[sp.Symbol]) -> bool:
    """Whether this is a relation between expressions in these names, with no term."""
    sides = (atom.left, atom.right) if isinstance(atom, Relation) else ()
    return bool(sides) and all(
        isinstance(side, sp.Expr) and not side.has(AppliedUndef) and side.free_symbols <= {*names}
        for side in sides
    )


def _one_case(formula: Formula, turn: int) -> list[Formula]:
    """Atoms that together imply the formula. Its alternatives are taken in turn."""
    match formula:
        case And(parts):
            return [atom for part in parts for atom in _one_case(part, turn)]
        case Or(parts) if parts:
            return _one_case(parts[turn % len(parts)], turn // len(parts))
        case Implies(premise, conclusion):
            return _one_case(Or((negation(premise), conclusion)), turn)
        case Iff(left, right):
            return _one_case(Or((And((left, right)), And((negation(left), negation(right))))), turn)
        case Not(part) if negation(part) != formula:
            return _one_case(negation(part), turn)
    return [formula]


def _both_ways(relation: Relation) -> list[tuple[sp.Expr, str, sp.Expr]]:
    left, op, right = relation.left, relation.op, relation.right
    return [(left, op, right), (right, MIRRORED[op], left)]


class _Draw:
    """One batch of candidates, in one case of the hypotheses."""

    def __init__(self, region: Region, random: np.random.Generator, round_: int) -> None:
        self.region, self.random, self.round = region, random, round_
        case = _one_case(region.hypotheses, round_)
        self.relations = [a for a in case if isinstance(a, Relation) and is_plain(a, region.names)]
        self.equations = [relation for relation in self.relations if relation.op == "="]
        self.signed = {*region.real} | {
            name
            for relation in self.relations
            for name, op, bound in _both_ways(relation)
            if bound.is_Rational and op != "!=" and (bound < 0 or (bound == 0 and op != ">"))
        }

    def inside(self) -> Iterator[Sample]:
        plan, columns = self._solved(self._candidates(), self.equations)
        yield from self._chosen(plan, columns, 3)

    def about(self, edge: Relation, on_it: bool) -> Iterator[Sample]:
        equation = replace(edge, op="=")
        if equation in self.equations:
            return
        plan, columns = self._solved(self._candidates(), [*self.equations, equation])
        yield from self._chosen(plan, columns, int(on_it))
        pinned = {name for name, value in plan.defined if value.is_number}
        moved = {name for name, _ in (*plan.defined, *plan.solved)} & edge.difference.free_symbols
        alone = {edge.left, edge.right}
        for factor in (0.97, 1.03) if moved - (pinned - alone) else ():
            nudged = {k: v * factor if k in moved else v for k, v in columns.items()}
            yield from self._chosen(*self._solved(nudged, self.equations), 1)

    def _candidates(self) -> dict[sp.Basic, Array]:
        region, random, count = self.region, self.random, _CANDIDATES
        # Each candidate has its own spread, so that narrow and wide regions are both met.
        spread = random.choice([0.6, 1.2, 2.5], count, p=[0.4, 0.4, 0.2]) + self.round % 3 / 2
        own_scale = random.random(count) < 0.3
        columns = {}
        for name in region.names:
            column = 10 ** (spread * random.uniform(-1, 1, count))
            if (typical := (region.typical or {}).get(name)) and typical.is_Rational:
                column = np.where(own_scale, abs(float(typical)) * column**0.3, column)
            if name in self.signed:
                column *= random.choice([-1, 1], count)
            if name in region.whole:
                column = random.integers(1, 13, count).astype(float)
            columns[name] = self._between_bounds(name, column)
        return columns

    def _between_bounds(self, name: sp.Symbol, column: Array) -> Array:
        """A narrow range of numbers would seldom be hit by chance."""
        bounds = [
            (op[0], float(bound))
            for relation in self.relations
            for side, op, bound in _both_ways(relation)
            if side == name and bound.is_Rational
        ]
        low = max((bound for op, bound in bounds if op == ">"), default=None)
        high = min((bound for op, bound in bounds if op == "<"), default=None)
        if name in self.region.whole or (low is None and high is None):
            return column
        low = 0.0 if low is None and name not in self.signed else low
        if low is not None and high is not None:
            return low + (high - low) * self.random.random(column.shape)
        return high - np.abs(column) if low is None else low + np.abs(column)

    def _plan(self, equations: Sequence[Relation]) -> Sample:
        """Which name each equation is solved for."""
        defined: dict[sp.Symbol, sp.Expr] = {}
        used: set[sp.Symbol] = set()
        left = []
        for equation in sorted(equations, key=lambda e: len(e.difference.free_symbols)):
            for name, _, value in _both_ways(equation):
                if name.is_Symbol and name not in {*defined, *used, *value.free_symbols}:
                    defined[name] = value
                    used |= value.free_symbols
                    break
            else:
                left.append(equation.difference)
        solved: dict[sp.Symbol, sp.Expr] = {}
        for side in left:
            whole = side
            for name, value in reversed(defined.items()):
                whole = whole.xreplace({name: value})
            if choices := sorted(whole.free_symbols - {*solved, *self.region.whole}, key=str):
                solved[choices[self.random.integers(len(choices))]] = side
        return Sample({}, tuple(defined.items()), tuple(solved.items()))

    def _solved(
        self, columns: dict[sp.Basic, Array], equations: Sequence[Relation]
    ) -> tuple[Sample, dict[sp.Basic, Array]]:
        plan = self._plan(equations)
        unknowns, sides = [x for x, _ in plan.solved], [side for _, side in plan.solved]

        def completed(values: dict[sp.Basic, Array]) -> dict[sp.Basic, Array]:
            for name, value in plan.defined:
                values[name] = FloatEvaluator(values)(value) + 0 * values[name]
            return values

        def residuals(points: Array, cases: Array) -> Array:
            values = taken(columns, cases) | dict(zip(unknowns, points, strict=True))
            return FloatEvaluator(completed(values)).rows(sides, points.shape[1:])

        try:
            if unknowns:
                columns = taken(columns, slice(_SOLVED_CANDIDATES))
                found = newton.converged(residuals, np.array([columns[x] for x in unknowns]))
                columns = columns | dict(zip(unknowns, found, strict=True))
            return plan, completed(dict(columns))
        except Unknown:
            return plan, taken(columns, slice(0))

    def _chosen(self, plan: Sample, columns: dict[sp.Basic, Array], most: int) -> Iterator[Sample]:
        evaluate = FloatEvaluator(columns)
        good: Array = np.True_
        for name, column in columns.items():
            size = np.abs(column)
            good = good & (size < 1e9) & ((size > 1e-9) | (size == 0))
            good &= (column > 0) | (name in self.signed)
            good &= (column == np.round(column)) | (name not in self.region.whole)
        try:
            for relation in self.relations:
                left, right = evaluate(relation.left), evaluate(relation.right)
                gap = left - right
                gap = np.where(np.abs(gap) <= 1e-7 * (np.abs(left) + np.abs(right) + 1e-3), 0, gap)
                good &= np.isfinite(gap) & COMPARE[relation.op](gap, 0)
        except Unknown:
            return
        starts, seen = {name for name, _ in plan.solved}, []
        for case in np.flatnonzero(good)[:most]:
            drawn = {k: f"{v[case]:.{12 if k in starts else 4}g}" for k, v in columns.items()}
            if drawn not in seen:
                seen.append(drawn)
                yield replace(plan, drawn=drawn)
