"""Short simulations from several starts at once.

A flow is stepped by the Bogacki-Shampine pair, each orbit with a step size of its own. SciPy's
solvers take one orbit at a time, and importing them costs more than these simulations do.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from symbolic_isl._crosscheck.field import Field
from symbolic_isl._crosscheck.floats import Array, Columns
from symbolic_isl._crosscheck.outcome import Unknown

ESCAPED = 1e60
_TOLERANCE = 1e-3


class Orbits(NamedTuple):
    times: Array
    """By step and orbit. An orbit that has ended, or whose step was rejected, stands still."""
    states: Array
    """By step, state and orbit."""


def orbits(field: Field, values: Columns, starts: Array, steps: int) -> Orbits:
    """Of a flow or an explicit map. An orbit ends where it escapes, or the model is undefined."""
    if field.shifts or field.system.space or field.system.time is not None:
        raise Unknown
    times, states = [np.zeros(starts.shape[1])], [starts]
    size, rate = np.full(starts.shape[1], 1e-2), field.float_sides(values, starts)
    passed: Array
    for _ in range(steps):
        x = states[-1]
        if field.is_map:
            after, passed, error = rate, 1.0, 0.0
            ahead = field.float_sides(values, after)
        else:
            second = field.float_sides(values, x + size / 2 * rate)
            third = field.float_sides(values, x + size * 3 / 4 * second)
            after, passed = x + size * (2 * rate + 3 * second + 4 * third) / 9, size
            ahead = field.float_sides(values, after)
            gap = size * (-5 * rate + 6 * second + 8 * third - 9 * ahead) / 72
            error = (np.abs(gap) / (_TOLERANCE * (np.abs(x) + np.abs(after)) + 1e-12)).max(axis=0)
            size = np.minimum(size * np.clip(np.nan_to_num(0.9 / np.cbrt(error)), 0.2, 4), 1e6)
        accepted = (error <= 1) & np.isfinite(after).all(axis=0) & (np.abs(x).max(axis=0) < ESCAPED)
        times.append(times[-1] + accepted * passed)
        states.append(np.where(accepted, after, x))
        rate = np.where(accepted, ahead, rate)
    return Orbits(np.array(times), np.array(states))


def monodromy(field: Field, values: Columns, period: float, steps: int) -> Array:
    """Of a linear periodic system, by the classical Runge-Kutta method."""
    found, size = np.eye(len(field.states)), period / steps
    times = np.linspace(0, period, 2 * steps + 1)
    units = np.broadcast_to(found[:, :, None], (*found.shape, len(times)))
    matrices = field.float_sides({**values, field.system.time: times}, units).transpose(2, 0, 1)
    if not np.abs(matrices).max() * size < 0.1:
        raise Unknown
    for start, middle, end in zip(matrices[:-1:2], matrices[1::2], matrices[2::2], strict=True):
        first = start @ found
        second = middle @ (found + size / 2 * first)
        third = middle @ (found + size / 2 * second)
        found = found + size * (first + 2 * second + 2 * third + end @ (found + size * third)) / 6
    return found
