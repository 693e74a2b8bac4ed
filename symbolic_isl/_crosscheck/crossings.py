"""The delays at which a root lies on the imaginary axis, for lags that are multiples of one.

A root i w at the delay tau is an eigenvalue of sum(A_k exp(-i m_k theta)), with theta = w tau. So
theta is swept round the circle, and each eigenvalue that passes the axis is polished.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from math import lcm

import numpy as np
import sympy as sp
from mpmath import mp

from symbolic_isl._crosscheck import newton
from symbolic_isl._crosscheck.outcome import Unknown, thorough
from symbolic_isl._crosscheck.precise import Number
from symbolic_isl._crosscheck.spectrum import Linearisation

_MOST_TURNS = 100


def crossings(
    linear: Linearisation, multiples: Sequence[sp.Rational]
) -> list[tuple[Number, Number]]:
    """The first delay of each crossing, with its frequency, the least first.

    It is `Unknown` if an eigenvalue comes so near the axis that a crossing may have been missed.
    """
    period = lcm(*(m.q for m in multiples))
    turns = int(period * max(multiples))
    if turns > _MOST_TURNS:
        raise Unknown
    angles = np.linspace(0, 2 * np.pi * period, turns * (4001 if thorough() else 201))
    pairs = zip(linear.floats, multiples, strict=True)
    roots = np.linalg.eigvals(
        sum(a * np.exp(-1j * float(m) * angles)[:, None, None] for a, m in pairs)
    )
    parts = np.sort(roots.real, axis=1) / linear.scale
    sizes = np.abs(parts)
    lowest = (sizes[1:-1] <= sizes[:-2]) & (sizes[1:-1] <= sizes[2:]) & (parts[:-2] * parts[2:] > 0)
    if (sizes[0] < 1e-9).any() or (sizes[1:-1][lowest] < 1e-4).any():
        raise Unknown
    found = []
    for k, rank in np.argwhere(parts[:-1] * parts[1:] <= 0):
        share = parts[k, rank] / (parts[k, rank] - parts[k + 1, rank])
        omega = roots[k][np.argsort(roots[k].real)[rank]].imag
        if omega > 0:
            angle = angles[k] + share * (angles[1] - angles[0])
            found.append(_polished(linear, multiples, angle / omega, omega))
    return sorted(found)


def _polished(
    linear: Linearisation, multiples: Sequence[sp.Rational], delay: float, omega: float
) -> tuple[Number, Number]:
    def residual(point: Sequence[Number]) -> list[Number]:
        lags = tuple(point[0] / point[1] * m.p / m.q for m in multiples)
        value = replace(linear, lags=lags).characteristic(mp.j * point[1])
        return [value.real, value.imag]

    angle, frequency = newton.polished(residual, [delay * omega, omega])
    if abs(angle - delay * omega) > 0.1 or frequency < 1e-9 * linear.scale or angle <= 0:
        raise Unknown
    return angle / frequency, frequency
