"""Terms on a uniform equilibrium of a ring or a line."""

from __future__ import annotations

from functools import partial

import sympy as sp

from symbolic_isl._crosscheck import scan
from symbolic_isl._crosscheck.evaluation import Evaluation, Term
from symbolic_isl._crosscheck.outcome import Unknown
from symbolic_isl._crosscheck.precise import Number, sign
from symbolic_isl._crosscheck.spectrum import Linearisation, ring_mode
from symbolic_isl._crosscheck.terms.bifurcations import along, linear_along
from symbolic_isl._crosscheck.terms.local import linear_at, whole_side

_MOST_PATCHES = 64
"""Each mode's determinant is taken in mpmath."""


def _mode(evaluation: Evaluation, point: sp.Basic, value: sp.Basic) -> Linearisation:
    return linear_at(evaluation, point).mode(evaluation.number(value))


def _mode_has_side(evaluation: Evaluation, point: sp.Basic, value: sp.Basic, side: int) -> bool:
    place = evaluation.place(point)
    if not place.holds:
        return False
    is_uniform = not sign(evaluation.number(value))
    return _mode(evaluation, point, value).own_side(place.totals if is_uniform else int) == side


def turing(evaluation: Evaluation, point: sp.Basic) -> bool:
    place = evaluation.place(point)
    if not place.holds or place.linear.own_side(place.totals) >= 0:
        return False
    if whole_side(evaluation, place) <= 0:
        return False
    linear, patches = place.linear, place.linear.patches
    if patches is None:
        modes = [evaluation(sp.S.One) * max(linear.mode_growths(), key=lambda pair: pair[1])[0]]
    else:
        modes = [ring_mode(r, patches) for r in range(1, min(patches, _MOST_PATCHES) // 2 + 1)]
    steady = evaluation(sp.Integer(linear.is_map))
    if any(sign(linear.mode(c).characteristic(steady)) < 0 for c in modes):
        return True
    # Two factors that are both negative would hide each other in the determinant.
    roots = (z for c in modes for z in linear.mode(c).float_roots)
    if (
        patches is None
        or patches > _MOST_PATCHES
        or any(z.real > steady and not z.imag for z in roots)
    ):
        raise Unknown
    return False


def oscillatory(evaluation: Evaluation, point: sp.Basic) -> bool:
    place = evaluation.place(point)
    if not place.holds or place.linear.own_side(place.totals) >= 0:
        return False
    return whole_side(evaluation, place) > 0 and not turing(evaluation, point)


def _onset(evaluation: Evaluation, point: sp.Basic, parameter: sp.Basic, limit: bool) -> Number:
    space = evaluation.field.system.space
    largest = 4.0 if limit and space and space.ring is not None else None
    judge = partial(scan.is_stable, largest_mode=largest)

    def first() -> Number:
        changes, judged = along(evaluation, point, parameter, judge, only_feasible=True)
        for change in (change for change in changes if change.before):
            close, linear = (
                scan.narrowed(change, judged, 7),
                linear_along(evaluation, point, parameter),
            )
            return scan.threshold(linear, close, True, largest)[0]
        raise Unknown

    return evaluation.setting.kept_along(parameter, (point, "onset", limit), first)


TERMS: dict[str, Term] = {
    "mode_matrix": lambda evaluation, point, c: _mode(evaluation, point, c).jacobian.tolist(),
    "mode_charpoly": lambda evaluation, point, z, c: _mode(evaluation, point, c).characteristic(
        evaluation.number(z)
    ),
    "mode_stable": partial(_mode_has_side, side=-1),
    "mode_unstable": partial(_mode_has_side, side=1),
    "turing": turing,
    "oscillatory": oscillatory,
    "onset": partial(_onset, limit=False),
    "limiting_onset": partial(_onset, limit=True),
}
