"""Terms on a point at a bifurcation, and on the thresholds at which it has one."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
import sympy as sp

from symbolic_isl._crosscheck import scan
from symbolic_isl._crosscheck.evaluation import Evaluation, Term
from symbolic_isl._crosscheck.floats import Array, FloatEvaluator, rounded
from symbolic_isl._crosscheck.normal_form import NormalForm, crossing_of
from symbolic_isl._crosscheck.outcome import Unknown, thorough
from symbolic_isl._crosscheck.precise import Number, slope
from symbolic_isl._crosscheck.setting import Absent
from symbolic_isl._crosscheck.spectrum import Linearisation
from symbolic_isl._crosscheck.terms import delay
from symbolic_isl._crosscheck.terms.local import feasible


def _crossing(evaluation: Evaluation, point: sp.Basic) -> tuple[str, Number]:
    place = evaluation.place(point)
    if evaluation.field.system.space:
        raise Unknown
    if not place.holds:
        raise Absent
    return evaluation.setting.kept(
        (place, "crossing"), lambda: crossing_of(place.linear, place.linear.roots(place.totals))
    )


def _form(evaluation: Evaluation, point: sp.Basic, *crossings: str) -> NormalForm:
    (crossing, root), place = _crossing(evaluation, point), evaluation.place(point)
    if crossing not in crossings:
        raise Absent
    return NormalForm(evaluation.field, place.values, place.coordinates, place.linear, root)


def _has(crossing: str) -> Term:
    return lambda evaluation, point: _crossing(evaluation, point)[0] == crossing


def _steady(kind: str) -> Term:
    def term(evaluation: Evaluation, point: sp.Basic, parameter: sp.Basic | None = None) -> bool:
        if parameter is None:
            return _crossing(evaluation, point)[0] == "zero"
        return _form(evaluation, point, "zero").steady_kind(parameter) == kind

    return term


def _criticality(wanted: int) -> Term:
    def term(evaluation: Evaluation, point: sp.Basic) -> bool:
        form = _form(evaluation, point, "pair", "flip", "zero")
        return form.criticality(_crossing(evaluation, point)[0]) == wanted

    return term


def _value(crossing: str, get: Callable[[NormalForm], Number]) -> Term:
    def term(evaluation: Evaluation, point: sp.Basic, parameter: sp.Basic | None = None) -> Number:
        if parameter is not None:
            evaluation = evaluation.moved(
                {parameter: _only(evaluation, point, parameter, crossing)}
            )
        return get(_form(evaluation, point, crossing))

    return term


def transversality(evaluation: Evaluation, point: sp.Basic, parameter: sp.Basic) -> Number:
    form, here = _form(evaluation, point, "pair", "flip"), evaluation.number(parameter)

    def at(step: Number) -> Number:
        values = {**form.values, parameter: here + step}
        moved = form.field.polished(values, form.point)
        return form.field.linearisation(values, moved).characteristic(form.root)

    speed = -slope(at) / slope(lambda step: form.linear.characteristic(form.root + step))
    return (speed / form.root if form.linear.is_map else speed).real


def along(
    evaluation: Evaluation,
    point: sp.Basic,
    parameter: sp.Basic,
    judge: Callable[[Linearisation | None], object],
    only_feasible: bool = False,
) -> tuple[list[scan.Change], Callable[[Array], Sequence[object]]]:
    """The changes in a judgement of an explicit point over all values of the parameter."""
    field, setting = evaluation.field, evaluation.setting
    shape, values = setting.shape(point), rounded(setting.parameters)
    if setting.is_implicit(point) or parameter in shape.only_at or field.general_totals:
        raise Unknown
    signed = [k for k, x in enumerate(field.states) if only_feasible and x not in field.system.real]

    def judged(grid: Array) -> list[object]:
        columns = {**values, parameter: grid}
        points = FloatEvaluator(columns).rows(shape.coordinates, grid.shape)
        points[:, (points[signed] < 0).any(axis=0)] = np.nan
        return list(map(judge, field.float_linearisations(columns, points)))

    fineness = (9, 60) if thorough() else (6, 3)
    return scan.changes(scan.grid(parameter in field.system.real, *fineness), judged), judged


def linear_along(
    evaluation: Evaluation, point: sp.Basic, parameter: sp.Basic
) -> Callable[[Number], Linearisation]:
    def at(value: Number) -> Linearisation:
        if not (place := evaluation.moved({parameter: value}).place(point)).holds:
            raise Unknown
        return place.linear

    return at


def _only(
    evaluation: Evaluation, point: sp.Basic, parameter: sp.Basic, crossing: str | None
) -> Number:
    """The one threshold of a feasible point. With delay, the least in the delay itself."""
    system = evaluation.field.system
    if system.space:
        raise Unknown
    if system.kind == "delay":
        if delay.the_delay(evaluation)[0] != parameter or crossing not in (None, "pair"):
            raise Unknown
        return delay.first_crossing(evaluation, point)[0]

    def thresholds() -> list[tuple[Number, str]]:
        found, (changes, judged) = [], along(evaluation, point, parameter, scan.unstable_count)
        for change in changes:
            try:
                close = scan.narrowed(change, judged, 6)
                value, root = scan.threshold(linear_along(evaluation, point, parameter), close)
                there = evaluation.moved({parameter: value})
                if feasible(there, point) and there.truth(system.hypotheses):
                    found.append((value, "pair" if root.imag else "flip" if root < 0 else "zero"))
            except Unknown:
                continue
        return found

    every = evaluation.setting.kept_along(parameter, (point, "thresholds"), thresholds)
    if len(fitting := [value for value, own in every if crossing in (None, own)]) != 1:
        raise Unknown
    return fitting[0]


def _threshold(crossing: str | None) -> Term:
    def term(
        evaluation: Evaluation, point: sp.Basic, parameter: sp.Basic, rank: sp.Basic | None = None
    ) -> Number:
        # A scan does not see a threshold at which nothing crosses, so it cannot count them.
        if rank is not None:
            raise Unknown
        return _only(evaluation, point, parameter, crossing)

    return term


TERMS: dict[str, Term] = {
    "hopf": _has("pair"),
    "neimark_sacker": _has("pair"),
    "flip": _has("flip"),
    **{kind: _steady(kind) for kind in ("fold", "transcritical", "pitchfork")},
    "supercritical": _criticality(-1),
    "subcritical": _criticality(1),
    "degenerate": _criticality(0),
    "resonant": lambda evaluation, point: _form(evaluation, point, "pair").is_resonant(),
    "l1": _value("pair", NormalForm.lyapunov),
    "frequency": _value("pair", lambda form: form.frequency),
    "flip_coefficient": _value("flip", NormalForm.cubic),
    "fold_coefficient": _value("zero", lambda form: abs(form.quadratic())),
    "transversality": transversality,
    "threshold": _threshold(None),
    "hopf_threshold": _threshold("pair"),
    "neimark_sacker_threshold": _threshold("pair"),
    "flip_threshold": _threshold("flip"),
    "fold_threshold": _threshold("zero"),
}
