"""A list of equilibria, with their conditions, held against the model at sample values."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

import numpy as np
import sympy as sp
from mpmath import mp

from symbolic_isl._crosscheck import newton
from symbolic_isl._crosscheck.field import Field, Point
from symbolic_isl._crosscheck.floats import Array, FloatEvaluator, rounded
from symbolic_isl._crosscheck.outcome import (
    CrossCheck,
    Disagreement,
    Unknown,
    confirmed,
    decimal,
    decimals,
)
from symbolic_isl._crosscheck.precise import Evaluator, NotReal, Number, Values, is_zero
from symbolic_isl._crosscheck.samples import Region, Sample, samples
from symbolic_isl._crosscheck.setting import Place
from symbolic_isl._logic.formula import TRUE, Formula, Relation, atoms
from symbolic_isl._model.system import System

_SAMPLES = 5
_STARTS = 192
"""Of Newton's method, shared among the samples."""
_MOST_ON_A_BRANCH = 2
_SIDES = {"stable": -1, "marginal": 0, "unstable": 1}


@dataclass(frozen=True)
class Crossing:
    """Under the conditions, i times the frequency is a root when this lag has this value."""

    lag: sp.Expr
    value: sp.Expr
    frequency: sp.Expr
    conditions: Formula


@dataclass(frozen=True)
class Entry:
    """What is said of one equilibrium."""

    name: str
    coordinates: tuple[sp.Expr, ...]
    unknowns: tuple[sp.Symbol, ...]
    where: tuple[sp.Expr, ...]
    feasible: Formula
    stable: Formula | None = None
    verdict: str | None = None
    differentiable: Formula = TRUE
    definitions: tuple[tuple[sp.Expr, sp.Expr], ...] = ()
    crossings: tuple[Crossing, ...] = ()

    def evaluator(self, values: Values) -> Evaluator:
        return Evaluator(values).defining(self.definitions)


def model_region(system: System, *left_out: sp.Symbol) -> Region:
    ring = system.space.ring if system.space else None
    names = tuple(name for name in system.parameters if name not in left_out)
    whole = ring.free_symbols if ring is not None else ()
    return Region(names, system.assume, system.real, whole, system.values)


def check_equilibria(
    system: System,
    entries: Sequence[Entry],
    complete: bool,
    provisos: Sequence[sp.Expr],
    all_provisos: bool,
) -> CrossCheck:
    """Unless `all_provisos` are known, special values are avoided, as they may be set aside."""
    field = Field(system)
    found: dict[object, Disagreement] = {}
    with np.errstate(all="ignore"):
        chosen = _samples(system, entries, provisos, all_provisos)
        is_searched = complete or any(entry.unknowns for entry in entries)
        cases = [sample.values() for sample in chosen]
        each = _STARTS // max(len(cases), 1)
        searches = field.equilibria(cases, each) if cases and is_searched else [[] for _ in cases]
        for sample, values, rough in zip(chosen, cases, searches, strict=True):
            tests = [partial(_unlisted, field, entries, x, sample) for x in rough if complete]
            for entry in entries:
                own = [x for x in rough if entry.unknowns and _may_be(field, entry, values, x)]
                own.sort(key=lambda x: bool((x < 0).any()))
                starts = own[:_MOST_ON_A_BRANCH] if entry.unknowns else [None]
                tests += [partial(_misjudged, field, entries, entry, x, sample) for x in starts]
            for test in tests:
                with suppress(Unknown):
                    if wrong := confirmed(test):
                        found.setdefault(wrong.subject, replace(wrong, values=decimals(values)))
            if found:
                break
    return CrossCheck(len(chosen), tuple(found.values()))


def _samples(
    system: System, entries: Sequence[Entry], provisos: Sequence[sp.Expr], special: bool
) -> list[Sample]:
    region = model_region(system)
    conditions = (formula for e in entries for formula in (e.stable, e.feasible) if formula)
    edges = [a for formula in conditions for a in atoms(formula) if isinstance(a, Relation)]
    drawn = list(islice(samples(region, edges[::-1], on_edges=False), _SAMPLES))
    if special and region.names:
        drawn.append(Sample(dict.fromkeys(region.names, "1")))
    allowed, generic = [], []
    for sample in drawn:
        with suppress(Unknown):
            value = Evaluator(sample.values())
            if value.truth(system.assume):
                allowed.append(sample)
                if all(value.relation(Relation(side, "!=")) is not False for side in provisos):
                    generic.append(sample)
    # Provisos that exclude all that is allowed would make any list complete.
    return generic or allowed[:-1] or allowed


def _may_be(field: Field, entry: Entry, values: Values, rough: Array) -> bool:
    """In floats: whether the equilibrium lies on the entry's branch."""
    known = rounded(values) | dict(zip(field.states, rough, strict=True))
    with suppress(Unknown):
        coordinates = FloatEvaluator(known).rows(entry.coordinates, ())
        return bool(newton.near(coordinates, rough, 1e-6))
    return False


def _lies_on(field: Field, entry: Entry, values: Values, point: Point) -> bool:
    value = Evaluator(field.at(values, point), imaginary=True)
    pairs = zip(entry.coordinates, point, strict=True)
    known = {*values, *field.states}
    gaps = (value(side) - x for side, x in pairs if side.free_symbols <= known)
    equations = (value(side) for side in entry.where if side.free_symbols <= known)
    return all(map(is_zero, gaps)) and all(map(is_zero, equations))


def _unlisted(
    field: Field, entries: Sequence[Entry], rough: Array, sample: Sample
) -> Disagreement | None:
    values = sample.values()
    if any(not entry.where and _may_be(field, entry, values, rough) for entry in entries):
        return None
    point = field.polished(values, rough)
    for entry in entries:
        with suppress(Unknown):
            if _lies_on(field, entry, values, point):
                return None
    return Disagreement(f"the equilibrium {_written(point)} is not listed")


def _written(point: Point) -> str:
    return f"({', '.join(map(decimal, point))})"


def _misjudged(
    field: Field, entries: Sequence[Entry], entry: Entry, rough: Array | None, sample: Sample
) -> Disagreement | None:
    values, place = sample.values(), None
    if rough is None:
        with suppress(NotReal):
            place = Place(field, values, list(map(Evaluator(values), entry.coordinates)))
    else:
        place = Place(field, values, field.polished(values, rough))
        if not _lies_on(field, entry, values, place.point):
            return None
    value = entry.evaluator(field.at(values, place.point) if place else values)
    is_feasible = bool(place and place.holds and field.is_feasible(place.coordinates))
    subject = f"{entry.name} = {_written(place.point)}" if place else entry.name
    said = value.truth(entry.feasible)
    if said and not is_feasible:
        actual = "is not" if place and place.holds else "is no real equilibrium"
        return Disagreement(f"{subject} was said to be feasible, and {actual}", subject=entry.name)
    if said is False and place and is_feasible:
        # Where two branches meet, the point may be listed under either.
        if any(_claims_it(other, place) for other in entries if other is not entry):
            return None
        return Disagreement(f"{subject} is feasible, and was said not to be", subject=entry.name)
    if not (place and is_feasible and value.truth(entry.differentiable)):
        return None
    if wrong := _wrong_stability(entry, place, value) or next(_off_axis(entry, place, value), ""):
        return Disagreement(f"{subject} {wrong}", subject=entry.name, part="stability")
    return None


def _claims_it(entry: Entry, place: Place) -> bool:
    with suppress(Unknown):
        if _lies_on(place.field, entry, place.values, place.point):
            value = entry.evaluator(place.field.at(place.values, place.point))
            return value.truth(entry.feasible) is not False
    return False


def _wrong_stability(entry: Entry, place: Place, value: Evaluator) -> str:
    if entry.stable is None and entry.verdict is None:
        return ""
    side = place.linear.whole_side(place.totals)
    actual = next(name for name, own in _SIDES.items() if own == side)
    if entry.verdict not in (None, actual):
        return f"is {actual}, and was said to be {entry.verdict}"
    if entry.stable is not None and value.truth(entry.stable) is (side >= 0):
        return f"is {actual}, against the condition that was found"
    return ""


def _off_axis(entry: Entry, place: Place, value: Evaluator) -> Iterator[str]:
    for crossing in entry.crossings:
        with suppress(Unknown):
            if not value.truth(crossing.conditions):
                continue
            # Only lags that are multiples of the crossing's own are known when that one is.
            ratios = [lag / crossing.lag for lag in place.field.lags]
            if all(ratio.is_Rational for ratio in ratios):
                lags: tuple[Number, ...] = tuple(value(r * crossing.value) for r in ratios)
                root = mp.j * value(crossing.frequency)
                if not is_zero(replace(place.linear, lags=lags).characteristic(root)):
                    yield f"has no root on the axis at the delay {decimal(value(crossing.value))}"
