"""Solutions of equations: sought from many starts in floats, then polished in mpmath.

Both stages take Gauss-Newton steps of least norm, so they also serve where there are more
equations than unknowns, and where the solutions form a family.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from mpmath import mp, mpf

from symbolic_isl._crosscheck.floats import Array
from symbolic_isl._crosscheck.outcome import Unknown
from symbolic_isl._crosscheck.precise import Number, is_zero, real

Residual = Callable[[Sequence[Number]], Sequence[Number]]
Residuals = Callable[[Array, Array], Array]
"""Takes unknowns of shape (unknown, ..., start) and the starts' numbers; gives the equations."""

_MOST_STEPS = 40
_SMALL = 1e-9


def converged(function: Residuals, starts: Array, held: Array | None = None) -> Array:
    """Where each column of `starts` leads, or NaN. Entries marked in `held` do not move."""
    size, count = starts.shape
    found, points, active = np.full(starts.shape, np.nan), starts.copy(), np.arange(count)
    free = np.ones(starts.shape) if held is None else 1.0 - held
    last, offsets = np.zeros(starts.shape), np.eye(size + 1)[1:, :, None]
    for _ in range(_MOST_STEPS):
        scale = np.abs(points) + 1e-4
        values = function(points[:, None] + offsets * (1e-7 * scale)[:, None], active)
        # The slopes are per relative change, and each equation is scaled to slopes of size 1.
        slopes = np.nan_to_num((values[:, 1:] - values[:, :1]) * 1e7, posinf=0, neginf=0)
        norms = np.abs(slopes).max(axis=1) + 1e-300
        slopes = (slopes * free[:, active] / norms[:, None]).transpose(2, 0, 1)
        residual = values[:, 0] / norms
        defined = np.isfinite(residual).all(axis=0)
        residual = np.clip(np.where(defined, residual, 0), -1e100, 1e100)
        normal = slopes.transpose(0, 2, 1) @ slopes + 1e-13 * np.eye(size)
        right = slopes.transpose(0, 2, 1) @ residual.T[:, :, None]
        step = -np.linalg.solve(normal, right)[:, :, 0].T * scale
        step /= np.maximum(1, (np.abs(step) / (4 * np.abs(points) + 1)).max(axis=0))
        # From a point where the equations are undefined, go halfway back.
        step = np.where(defined, step, -last / 2)
        still = (np.abs(step) < _SMALL * scale).all(axis=0)
        solved = still & defined & (np.abs(residual).max(axis=0) < 1e-6)
        points, last = points + step, np.where(defined, step, -step)
        found[:, active[solved]] = points[:, solved]
        going = ~still & (np.abs(points).max(axis=0) < 1e12)
        points, last, active = points[:, going], last[:, going], active[going]
        if not active.size:
            break
    return found


def scattered(size: int, count: int, scales: Sequence[float], seed: int = 0) -> tuple[Array, Array]:
    """Starts over several orders of magnitude, and which entries are held at 0.

    Most are positive. Some lie on a face, since Newton's method seldom lands on one where the
    equations have a root or a power.
    """
    random, shape = np.random.default_rng(seed), (size, count)
    sizes = np.array([1.0, *(abs(s) for s in scales if 30 < abs(s) < 1e9)])
    starts = 10 ** random.uniform(-1.5, 1.5, shape) * random.choice(sizes, shape)
    kind = np.arange(count) % 4
    starts *= np.where((kind == 1) & (random.random(shape) < 0.6), -1, 1)
    held = (kind == 2) & (random.random(shape) < 0.5)
    return np.where(held, 0.0, starts), held


def distinct(points: Array) -> list[Array]:
    """The columns that are numbers, each once, with rounding errors about 0 removed."""
    points = points[:, np.isfinite(points).all(axis=0)]
    points = np.where(np.abs(points) < 1e-11, 0.0, points)
    kept = []
    while points.shape[1]:
        kept.append(points[:, 0])
        points = points[:, ~near(points, points[:, :1])]
    return kept


def near(first: Array, second: Array, within: float = 1e-5) -> Array:
    gap, size = np.abs(first - second), np.abs(first) + np.abs(second)
    return (gap <= within * (size + 1e-3)).all(axis=0)


def polished(function: Residual, start: Sequence[Number]) -> list[Number]:
    """The solution near the start, to the working precision, or `Unknown`.

    Zeros in the start stay exactly 0 if the equations allow it. At a multiple root the steps
    shrink too slowly, and the answer is `Unknown`.
    """
    point = [mpf(x) for x in start]
    moving = [k for k, x in enumerate(point) if x]
    try:
        return _polished(function, point, moving)
    except Unknown:
        if len(moving) == len(point):
            raise
    return _polished(function, point, range(len(point)))


def _polished(function: Residual, start: list[Number], moving: Sequence[int]) -> list[Number]:
    point, goal = list(start), mpf(10) ** (8 - mp.dps)
    inverse, previous, renewals = None, mp.inf, 0
    while True:
        residual = [real(value) for value in function(point)]
        largest = max(map(abs, residual))
        if not largest:
            return point
        if not moving:
            break
        if inverse is None:
            inverse = _pseudo_inverse(function, point, residual, moving)
        steps = inverse @ np.array([float(value / largest) for value in residual])
        if not np.isfinite(steps).all():
            raise Unknown
        change = mp.zero
        for k, step in zip(moving, steps, strict=True):
            point[k] -= largest * step
            change = max(change, abs(largest * step) / (1 + abs(point[k])))
        if change < goal:
            break
        if change > previous * 1e-4:
            inverse, renewals = None, renewals + 1
            if renewals > 8:
                raise Unknown
        previous = change
    if not is_zero(mp.sqrt(largest)):
        raise Unknown
    return point


def _pseudo_inverse(
    function: Residual, point: list[Number], residual: list[Number], moving: Sequence[int]
) -> Array:
    scales, columns = [float(abs(point[k])) + 1e-6 for k in moving], []
    for k, scale in zip(moving, scales, strict=True):
        moved = [x + scale * mpf(2) ** -60 if j == k else x for j, x in enumerate(point)]
        pairs = zip(function(moved), residual, strict=True)
        columns.append([float((real(after) - before) * 2**60) for after, before in pairs])
    slopes = np.array(columns).T
    if not np.isfinite(slopes).all():
        raise Unknown
    norms = np.abs(slopes).max(axis=1)
    norms = np.where(norms > 1e-30, norms, 1.0)
    return np.array(scales)[:, None] * np.linalg.pinv(slopes / norms[:, None], 1e-11) / norms
