"""Where the stability of an equilibrium changes as one parameter moves.

A grid in floats brackets each change, and bisection narrows it. The threshold is then solved for in
mpmath, as the value at which the characteristic function has a root on the boundary.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from mpmath import mp

from symbolic_isl._crosscheck import newton
from symbolic_isl._crosscheck.floats import Array
from symbolic_isl._crosscheck.outcome import Unknown, thorough
from symbolic_isl._crosscheck.precise import Number, is_zero
from symbolic_isl._crosscheck.spectrum import Linearisation, ring_mode

_NOISE = 1e-8


class Change(NamedTuple):
    """Two values, between which a count or a verdict changes."""

    low: float
    high: float
    before: object
    after: object


def grid(signed: bool, decades: int, per_decade: int) -> Array:
    """Spaced by logarithms, and shifted off round numbers, where points are degenerate."""
    positive = 1.0137 * np.logspace(-decades, decades, 2 * decades * per_decade + 1)
    return np.concatenate([-positive[::-1], positive]) if signed else positive


def unstable_count(linear: Linearisation | None) -> int | None:
    """The number of roots beyond the boundary, in floats and without diffusion."""
    if linear is None:
        return None
    try:
        return int((linear.growth(linear.float_roots) > _NOISE * linear.scale).sum())
    except Unknown:
        return None


def is_stable(linear: Linearisation | None, largest_mode: float | None = None) -> bool | None:
    """In floats, and in every mode. A root on the boundary is not counted against it."""
    if linear is None or (count := unstable_count(linear)) is None:
        return None
    if count or linear.diffusion is None:
        return not count
    try:
        growths = linear.mode_growths(largest_mode)
    except Unknown:
        return None
    return all(growth < _NOISE * linear.scale for _, growth in growths)


def changes(values: Array, judged: Callable[[Array], Sequence[object]]) -> list[Change]:
    """Between neighbouring values. A value that is judged None is no part of any."""
    found = judged(values)
    neighbours = zip(values, values[1:], found, found[1:], strict=False)
    return [Change(*n) for n in neighbours if n[2] != n[3] and None not in n[2:]]


def narrowed(change: Change, judged: Callable[[Array], Sequence[object]], rounds: int) -> Change:
    """The first change inside, each round within a quarter of the interval."""
    for _ in range(rounds):
        inner = np.linspace(change.low, change.high, 5)
        found = [change.before, *judged(inner[1:-1]), change.after]
        k = next(k for k, each in enumerate(found) if each != change.before)
        if found[k] is None:
            raise Unknown
        change = Change(inner[k - 1], inner[k], change.before, found[k])
    return change


def threshold(
    linear_at: Callable[[Number], Linearisation],
    change: Change,
    with_modes: bool = False,
    largest_mode: float | None = None,
) -> tuple[Number, Number]:
    """The parameter, and the root on the boundary, in a narrow bracket."""
    linear_at = lru_cache(linear_at)
    start, is_band, mode = mp.mpf(change.high), False, mp.zero
    linear = linear_at(start)
    if with_modes and not unstable_count(linear):
        growths = linear.mode_growths(largest_mode)
        r = max(range(len(growths)), key=lambda k: growths[k][1])
        on_ring = linear.patches is not None and largest_mode is None
        mode = ring_mode(r + 1, linear.patches or 0) if on_ring else mp.mpf(growths[r][0])
        is_band = not on_ring and bool(mode < (1 - 1e-9) * max(c for c, _ in growths))
        if not (on_ring or is_band):
            mode = mp.mpf(largest_mode or 0)
    rough = linear.mode(mode).float_roots
    if not rough.size:
        raise Unknown
    guess = rough[np.abs(linear.growth(rough)).argmin()]
    angle = abs(np.angle(guess) if linear.is_map else guess.imag)
    is_pair = bool(abs(guess.imag) > abs(linear.growth(guess)) * 10)
    steady = mp.sign(guess.real) if linear.is_map else mp.zero

    def root(point: Sequence[Number]) -> Number:
        return steady if not is_pair else mp.expj(point[1]) if linear.is_map else mp.j * point[1]

    def residual(point: Sequence[Number]) -> list[Number]:
        at, z, c = linear_at(point[0]), root(point), point[-1] if is_band else mode
        value = at.mode(c).characteristic(z)
        found = [value.real, value.imag]
        if is_band:
            # Where a band is born, the growth rate is also stationary in the mode.
            step = mp.mpf(10) ** -mp.dps
            with mp.workdps(3 * mp.dps):
                here = at.mode(c).characteristic(z)
                by_mode = at.mode(c + step).characteristic(z) - here
                by_root = at.mode(c).characteristic(z + step) - here
                found.append((by_mode / (by_root or step) / (z if at.is_map else 1)).real)
        return found

    # Another root that stays on the boundary would solve the equations at every value.
    if not is_pair and is_zero(linear.mode(mode).characteristic(steady)):
        raise Unknown
    found = newton.polished(residual, [start, *[angle] * is_pair, *[mode] * is_band])
    width = change.high - change.low + 1e-6 * abs(change.high)
    if abs(found[0] - start) > (2 if thorough() else 10) * width:
        raise Unknown
    return found[0], root(found)
