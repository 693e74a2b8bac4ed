"""Terms on all the solutions of a model.

Samples can show such a statement to be false, but never to be true. So each term here looks for
one state or one orbit that contradicts it, and is otherwise `Unknown`.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial, wraps

import numpy as np
import sympy as sp
from mpmath import mp, mpf

from symbolic_isl._crosscheck.evaluation import Evaluation, Term
from symbolic_isl._crosscheck.floats import Array, FloatEvaluator, rounded
from symbolic_isl._crosscheck.orbits import ESCAPED, Orbits, orbits
from symbolic_isl._crosscheck.outcome import DIGITS, Unknown
from symbolic_isl._crosscheck.precise import Evaluator, Number, sign, slope, tolerance
from symbolic_isl._crosscheck.setting import Absent
from symbolic_isl._crosscheck.terms.local import feasible, whole_side

_STATES = 4
"""How many random states are tried at each sample."""
_STEPS = (30, 200, 1500)
"""Of a simulation, at each of the precisions."""


def _refutable(objections: Callable[..., Iterable[bool]]) -> Term:
    @wraps(objections)
    def term(evaluation: Evaluation, *arguments: sp.Basic) -> bool:
        system = evaluation.field.system
        if not system.space and system.time is None and any(objections(evaluation, *arguments)):
            return False
        raise Unknown

    return term


def _starts(evaluation: Evaluation, count: int, zero: Collection[sp.Basic] = ()) -> Array:
    """Positive states, of either sign where they are `real`; the same at every precision."""
    field = evaluation.field
    seed = [int(abs(x) * 1e4) % 9973 for x in rounded(evaluation.setting.parameters).values()]
    random, shape = np.random.default_rng(seed), (len(field.states), count)
    starts = 10 ** (random.uniform(-1, 1, shape) * random.choice([0.7, 2], count))
    signed = np.array([x in field.system.real for x in field.states])[:, None]
    starts *= np.where(signed, random.choice([-1, 1], shape), 1)
    return np.where(np.array([x in zero for x in field.states])[:, None], 0, starts)


def _tried(test: Callable[[list[Number]], Number], states: Array) -> Iterator[Number]:
    """The test at each column where it is defined."""
    for column in states.T:
        with suppress(Unknown):
            yield test([mpf(x) for x in column])


def _sides(
    evaluation: Evaluation, point: Sequence[Number], past: Number = None, rows: Sequence[int] = ()
) -> list[Number]:
    """The right side, or those rows of it. With `past`, every delayed state has that value."""
    field = evaluation.field
    if field.is_implicit:
        raise Unknown
    values = field.at(evaluation.setting.parameters, point)
    values |= dict.fromkeys(field.shifts if past is not None else (), past)
    return list(map(Evaluator(values), [field.system.rhs[k] for k in rows] or field.system.rhs))


def _orbits(evaluation: Evaluation, steps: int, zero: Collection[sp.Basic] = ()) -> Orbits:
    def simulated() -> Orbits:
        values, starts = rounded(evaluation.setting.parameters), _starts(evaluation, 16, zero)
        return orbits(evaluation.field, values, starts, steps)

    return evaluation.setting.kept(("orbits", steps, *zero), simulated)


@_refutable
def positive(evaluation: Evaluation, *listed: sp.Basic) -> Iterator[bool]:
    """Looks for a face that is reached in finite time, at random and where an orbit comes near."""
    field = evaluation.field
    rows = [field.states.index(x) for x in listed]
    if field.is_map:
        starts = _starts(evaluation, 4 * _STATES)
        starts[rows] = np.abs(starts[rows])
        yield from _tried(lambda x: any(sign(_sides(evaluation, x)[k]) < 0 for k in rows), starts)
        return
    for row in rows:
        starts = _starts(evaluation, _STATES)
        if not field.shifts:
            states = _orbits(evaluation, _STEPS[0]).states
            starts = np.hstack([starts, states[states[:, row].argmin(axis=0)[:2], :, range(2)].T])
        starts[rows] = np.abs(starts[rows])

        def leaves(point: list[Number], row: int = row) -> bool:
            # Where the model is undefined on the face, a solution just ends there.
            _sides(evaluation, [*point[:row], mp.zero, *point[row + 1 :]], point[row])
            far, near = (
                _sides(evaluation, [*point[:row], x, *point[row + 1 :]], point[row], [row])[0]
                for x in (tolerance() * 10**8, tolerance() * 100)
            )
            # A rate that falls in proportion to the state never brings it to 0.
            return bool(near < far / 10**4 < 0)

        yield from _tried(leaves, starts)


@_refutable
def invariant(evaluation: Evaluation, *listed: sp.Basic) -> Iterator[bool]:
    rows = [evaluation.field.states.index(x) for x in listed]
    starts = _starts(evaluation, _STATES, listed)
    return _tried(lambda x: any(map(sign, _sides(evaluation, x, rows=rows))), starts)


def _positive_equilibria(evaluation: Evaluation) -> list[list[Number]]:
    field, values = evaluation.field, evaluation.setting.parameters
    signed = [k for k, x in enumerate(field.states) if x not in field.system.real]

    def found() -> list[list[Number]]:
        rough = [x for x in field.equilibria([values], 16)[0] if (x[signed] > 0).all()][:3]
        points = _tried(lambda x: field.polished(values, x), np.array(rough).T)
        return [x for x in points if all(sign(x[k]) > 0 for k in signed)]

    return evaluation.setting.kept("positive equilibria", found)


def _stays_above(evaluation: Evaluation, row: int, bound: float) -> bool:
    """Whether an orbit ends above the bound, and is not on its way down.

    To be confirmed it must have escaped at a rate that does not slacken, or have run for far
    longer than the slowest rate of the model takes to act.
    """
    field, values = evaluation.field, rounded(evaluation.setting.parameters)
    steps = _STEPS[sum(mp.dps > digits for digits in DIGITS[:-1])]
    times, states = _orbits(evaluation, steps)
    for time, orbit in zip(times.T, states.transpose(2, 0, 1), strict=True):
        moving = np.flatnonzero(np.diff(time) > 0) + 1
        if len(moving) < 9 or (orbit < -1e-6).any():
            continue
        _, earlier, later = np.array_split(moving, 3)
        peaks = orbit[earlier, row].max(), orbit[later, row].max()
        if peaks[1] < max(0.999 * peaks[0], 1.02 * bound + 1e-6):
            continue
        if steps < _STEPS[-1]:
            return True
        rates = [np.ptp(np.log(orbit[p, row])) / np.ptp(time[p]) for p in (earlier, later)]
        if orbit[-1, row] > ESCAPED and rates[1] > 0.999 * rates[0]:
            return True
        if linear := field.float_linearisations(values, orbit[-1][:, None])[0]:
            slowest = np.abs([*linear.growth(linear.float_roots), *values.values(), 1]).min()
            if slowest * time[-1] > 100 and bound < 1e6:
                return True
    return False


@_refutable
def dissipative(evaluation: Evaluation, *listed: sp.Basic) -> Iterator[bool]:
    return (_stays_above(evaluation, evaluation.field.states.index(x), 1e6) for x in listed)


@_refutable
def eventually_below(evaluation: Evaluation, state: sp.Basic, bound: sp.Basic) -> Iterator[bool]:
    row, limit = evaluation.field.states.index(state), evaluation.number(bound)
    yield from (sign(point[row] - limit) > 0 for point in _positive_equilibria(evaluation))
    yield _stays_above(evaluation, row, float(limit))


def _divergence(evaluation: Evaluation, plane: Sequence[sp.Basic], weight: sp.Basic) -> set[int]:
    """The signs that the divergence of the weighted field takes."""
    field = evaluation.field

    def divergence(point: list[Number]) -> int:
        def flux(state: sp.Symbol, step: Number) -> Number:
            moved = [
                v + step if x == state else v for x, v in zip(field.states, point, strict=True)
            ]
            value = Evaluator(field.at(evaluation.setting.parameters, moved))
            return value(weight) * value(field.system.rhs[field.states.index(state)])

        return sign(sum(slope(partial(flux, x)) for x in plane))

    return set(_tried(divergence, _starts(evaluation, 3 * _STATES, {*field.states} - {*plane})))


@_refutable
def dulac(evaluation: Evaluation, x: sp.Basic, y: sp.Basic, weight: sp.Basic) -> Iterator[bool]:
    yield {-1, 1} <= _divergence(evaluation, (x, y), weight)


@_refutable
def integrating_factor(
    evaluation: Evaluation, x: sp.Basic, y: sp.Basic, weight: sp.Basic
) -> Iterator[bool]:
    yield any(_divergence(evaluation, (x, y), weight))


def _change(evaluation: Evaluation, function: sp.Basic, point: Sequence[Number]) -> Number:
    """Of the function along the solution through the point: its rate, or for a map its step."""
    field, sides = evaluation.field, np.array(_sides(evaluation, point))

    def at(state: Array) -> Number:
        return Evaluator(field.at(evaluation.setting.parameters, state))(function)

    if field.shifts:
        raise Unknown
    return at(sides) - at(point) if field.is_map else slope(lambda step: at(sides * step + point))


@_refutable
def conserved(evaluation: Evaluation, function: sp.Basic, *present: sp.Basic) -> Iterator[bool]:
    """Its rate must vanish, and it must not jump along an orbit, as an arc tangent may."""
    field, values = evaluation.field, rounded(evaluation.setting.parameters)
    zero = tuple(x for x in field.states if present and x not in present)
    starts = _starts(evaluation, _STATES, zero)
    yield from _tried(lambda x: sign(_change(evaluation, function, x)) != 0, starts)
    anywhere = FloatEvaluator(field.at(values, _starts(evaluation, 2000, zero)))
    yield bool(np.isnan(anywhere(function)).all())
    if field.is_map:
        return
    states = _orbits(evaluation, _STEPS[0], zero).states.transpose(1, 0, 2)
    steps = 1e-7 * np.abs(states) + 1e-14
    moved = states[:, None] + np.eye(len(states) + 1)[1:, :, None, None] * steps[:, None]
    here, *beside = FloatEvaluator(field.at(values, moved)).rows([function], moved.shape[1:])[0]
    slopes = np.abs(beside - here) / steps
    reach = np.abs(np.diff(states, axis=1)) + 1e-2 * np.abs(states[:, 1:]) + 1e-9
    smooth = (np.maximum(slopes[:, 1:], slopes[:, :-1]) * reach).sum(axis=0)
    signed = [k for k, x in enumerate(field.states) if x not in {*field.system.real, *zero}]
    inside = (states[signed] > 1e-9).all(axis=0)
    jumps = np.abs(np.diff(here, axis=0)) > 2 * smooth + 1e-6 * (1 + np.abs(here[1:]))
    yield bool((jumps & inside[1:] & inside[:-1]).any())


@_refutable
def centre(evaluation: Evaluation, point: sp.Basic) -> Iterator[bool]:
    place = evaluation.place(point)
    if not place.holds:
        raise Absent
    plane = [k for k, x in enumerate(place.coordinates) if len(place.point) == 2 or sign(x)]
    if len(plane) == 2:
        (a, b), (c, d) = place.linear.jacobian[np.ix_(plane, plane)]
        yield sign(a + d) != 0 or sign(a * d - b * c) < 0


def _repels(evaluation: Evaluation, point: sp.Basic) -> bool:
    """On the boundary, an unstable direction may point out of the feasible states."""
    place, field = evaluation.place(point), evaluation.field
    if not place.holds:
        raise Absent
    pairs = zip(field.states, place.coordinates, strict=True)
    inside = all(sign(value) > 0 for x, value in pairs if x not in field.system.real)
    return inside and whole_side(evaluation, place) > 0


@_refutable
def lyapunov(
    evaluation: Evaluation, point: sp.Basic, function: sp.Basic | None = None
) -> Iterator[bool]:
    yield _repels(evaluation, point)
    field, place = evaluation.field, evaluation.place(point)
    directions = _starts(evaluation, _STATES)
    directions[:, 1::2] *= np.where(np.array(place.coordinates) != 0, -1, 1)[:, None]
    directions[::2, 2:] *= np.where(np.array(place.coordinates) != 0, -1, 1)[::2, None]

    def fails(direction: list[Number]) -> bool:
        near = np.array(direction) * tolerance() ** 0.25 + place.coordinates
        here, there = (Evaluator(field.at(place.values, x))(function) for x in (place.point, near))
        return sign(there - here) < 0 or sign(_change(evaluation, function, near)) > 0

    yield from _tried(fails, directions) if function is not None else ()


@_refutable
def globally_stable(evaluation: Evaluation, point: sp.Basic, *_: sp.Basic) -> Iterator[bool]:
    yield not feasible(evaluation, point) or _repels(evaluation, point)
    own = evaluation.place(point).coordinates
    for other in _positive_equilibria(evaluation):
        yield any(map(sign, np.subtract(other, own)))


TERMS: dict[str, Term] = {
    term.__name__: term
    for term in (
        *(positive, invariant, dissipative, eventually_below, dulac, integrating_factor),
        *(conserved, centre, lyapunov, globally_stable),
    )
}
