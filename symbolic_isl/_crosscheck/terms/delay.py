"""Terms on an equilibrium of a delay equation."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import sympy as sp

from symbolic_isl._crosscheck.crossings import crossings
from symbolic_isl._crosscheck.evaluation import Evaluation, Term
from symbolic_isl._crosscheck.outcome import Unknown
from symbolic_isl._crosscheck.precise import Number, is_zero
from symbolic_isl._crosscheck.setting import Absent, Place
from symbolic_isl._crosscheck.terms.local import linear_at

_DELAYS = [2.0**k / 1.03 for k in range(-4, 7)]


def delayed(evaluation: Evaluation, point: sp.Basic, lag: sp.Basic | None = None) -> list[Any]:
    linear = linear_at(evaluation, point)
    pairs = zip(linear.matrices[1:], linear.lags[1:], strict=True)
    found = [a for a, own in pairs if lag is None or is_zero(own - evaluation.number(lag))]
    if len(found) != 1:
        raise Unknown
    return found[0].tolist()


def the_delay(evaluation: Evaluation) -> tuple[sp.Symbol, list[sp.Rational]]:
    """The one parameter that every lag is a multiple of, and the multiples."""
    pairs = [lag.as_content_primitive() for lag in evaluation.field.lags[1:]]
    units = {unit for _, unit in pairs}
    if len(units) != 1 or not (unit := units.pop()).is_Symbol or evaluation.field.system.space:
        raise Unknown
    return unit, [sp.S.Zero, *(multiple for multiple, _ in pairs)]


def _crossings(evaluation: Evaluation, point: sp.Basic) -> list[tuple[Number, Number]]:
    """Where the linearisation is the same at every delay."""
    (name, multiples), place = the_delay(evaluation), evaluation.place(point)
    if not place.holds:
        raise Absent

    def found() -> list[tuple[Number, Number]]:
        other = evaluation.moved({name: evaluation(name) * 1.01 + 0.01}).place(point)
        pairs = zip(
            place.linear.matrices, other.linear.matrices if other.holds else (), strict=False
        )
        if not other.holds or not all(is_zero(x) for a, b in pairs for x in (a - b).flat):
            raise Unknown
        return crossings(place.linear, multiples)

    return evaluation.setting.kept((place, "crossings"), found)


def first_crossing(evaluation: Evaluation, point: sp.Basic) -> tuple[Number, Number]:
    if not (found := _crossings(evaluation, point)):
        raise Absent
    return found[0]


def stable_at_every_delay(evaluation: Evaluation, point: sp.Basic) -> bool:
    name, multiples = the_delay(evaluation)
    try:
        found, place = _crossings(evaluation, point), evaluation.place(point)
    except Unknown:
        moved = (evaluation.moved({name: evaluation(sp.S.One) * delay}) for delay in _DELAYS)
        if any(_is_unstable(each, point) for each in moved):
            return False
        raise
    undelayed = replace(place.linear, lags=(0,) * len(multiples))
    return not found and undelayed.own_side(place.totals) < 0


def _is_unstable(evaluation: Evaluation, point: sp.Basic) -> bool:
    try:
        place: Place = evaluation.place(point)
        return place.holds and place.linear.own_side(place.totals) > 0
    except Unknown:
        return False


TERMS: dict[str, Term] = {
    "present": lambda evaluation, point: linear_at(evaluation, point).matrices[0].tolist(),
    "delayed": delayed,
    "stable_at_every_delay": stable_at_every_delay,
    "critical_delay": lambda evaluation, point: first_crossing(evaluation, point)[0],
    "crossing_frequency": lambda evaluation, point: first_crossing(evaluation, point)[1],
}
