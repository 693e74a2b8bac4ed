"""Terms on one equilibrium and its linearisation."""

from __future__ import annotations

import numpy as np
import sympy as sp
from mpmath import mp

from symbolic_isl._crosscheck.evaluation import Evaluation, Spectrum, Term
from symbolic_isl._crosscheck.floats import rounded
from symbolic_isl._crosscheck.orbits import monodromy
from symbolic_isl._crosscheck.outcome import Unknown, thorough
from symbolic_isl._crosscheck.precise import Evaluator, Number, is_zero
from symbolic_isl._crosscheck.setting import Absent, Place
from symbolic_isl._crosscheck.spectrum import Linearisation, determinant, eigenvalues
from symbolic_isl._crosscheck.terms.values import coefficients


def linear_at(evaluation: Evaluation, point: sp.Basic) -> Linearisation:
    """For a term with a value. An inequality sets aside a point that is not real."""
    place = evaluation.place(point)
    if not (evaluation.imaginary or place.is_real):
        raise Unknown
    return place.linear


def feasible(evaluation: Evaluation, point: sp.Basic) -> bool:
    place = evaluation.place(point)
    return place.holds and evaluation.field.is_feasible(place.coordinates)


def _has_side(evaluation: Evaluation, point: sp.Basic, side: int) -> bool:
    system = evaluation.field.system
    if system.time is not None:
        if any(evaluation.setting.shape(point).coordinates):
            raise Unknown
        values = rounded(evaluation.setting.parameters)
        period, steps = float(evaluation(system.period)), 4000 if thorough() else 200
        radius = np.abs(np.linalg.eigvals(monodromy(evaluation.field, values, period, steps))).max()
        # Steps over a jump in the coefficients are of first order only.
        if abs(radius - 1) < 0.02:
            raise Unknown
        return bool(np.sign(radius - 1) == side)
    place = evaluation.place(point)
    return place.holds and whole_side(evaluation, place) == side


def whole_side(evaluation: Evaluation, place: Place) -> int:
    return evaluation.setting.kept((place, "side"), lambda: place.linear.whole_side(place.totals))


def _spectrum(evaluation: Evaluation, point: sp.Basic) -> Spectrum:
    linear = linear_at(evaluation, point)
    return Spectrum(len(linear.jacobian), linear.characteristic)


def hurwitz(evaluation: Evaluation, point: sp.Basic, order: sp.Basic) -> Number:
    linear = linear_at(evaluation, point)
    if linear.is_map:
        raise Unknown
    full = coefficients(linear.characteristic, len(linear.jacobian))[::-1]
    places = np.arange(int(order)) * 2 + 1 - np.arange(int(order))[:, None]
    return determinant([[full[k] if 0 <= k < len(full) else 0 for k in row] for row in places])


def only(evaluation: Evaluation, *points: sp.Basic) -> bool:
    """False if another equilibrium is found. That none is found shows nothing."""
    field, values = evaluation.field, evaluation.setting.parameters
    listed = [evaluation.place(point).point for point in points]
    for rough in field.equilibria([values])[0]:
        if any(np.allclose(np.array(each, complex), rough, 1e-6, 1e-9) for each in listed):
            continue
        try:
            found = field.polished(values, rough)
        except Unknown:
            continue
        if not any(all(map(is_zero, np.subtract(each, found))) for each in listed):
            return False
    raise Unknown


def spurious(evaluation: Evaluation, point: sp.Basic) -> bool:
    place, field = evaluation.place(point), evaluation.field
    if field.system.scheme is None or not place.holds:
        raise Absent
    flow = map(Evaluator(field.at(place.values, place.coordinates)), field.system.scheme.flow.rhs)
    return not all(map(is_zero, flow))


TERMS: dict[str, Term] = {
    "equilibrium": lambda evaluation, point: evaluation.place(point).solves,
    "feasible": feasible,
    "stable": lambda evaluation, point: _has_side(evaluation, point, -1),
    "unstable": lambda evaluation, point: _has_side(evaluation, point, 1),
    "jacobian": lambda evaluation, point: linear_at(evaluation, point).jacobian.tolist(),
    "charpoly": lambda evaluation, point, z: linear_at(evaluation, point).characteristic(
        evaluation.number(z)
    ),
    "eigenvalues": _spectrum,
    "hurwitz": hurwitz,
    "abscissa": lambda evaluation, point: max(
        map(mp.re, eigenvalues(linear_at(evaluation, point).jacobian))
    ),
    "radius": lambda evaluation, point: max(
        map(abs, eigenvalues(linear_at(evaluation, point).jacobian))
    ),
    "only": only,
    "spurious": spurious,
}
