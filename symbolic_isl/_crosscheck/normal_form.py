"""The coefficients of normal forms, from finite differences of the right side.

The formulas are the projection formulas of Kuznetsov (2004, sections 5.4 and 8.7), written with
the characteristic matrix M(z), so that flows, maps and delay equations share them. The critical
vectors have M q = 0, p M = 0, |q| = 1 and p M' q = 1.
"""

from __future__ import annotations

from functools import cached_property
from itertools import product
from math import prod
from typing import NamedTuple

import numpy as np
import sympy as sp
from mpmath import mp

from symbolic_isl._crosscheck.field import Field, Point
from symbolic_isl._crosscheck.floats import Array
from symbolic_isl._crosscheck.outcome import Unknown
from symbolic_isl._crosscheck.precise import (
    Evaluator,
    Number,
    Values,
    difference_step,
    is_zero,
    sign,
    slope,
)
from symbolic_isl._crosscheck.spectrum import Linearisation

_LARGEST = 12


class _Direction(NamedTuple):
    """The history `vector * exp(rate * t)`, together with a change of the parameter."""

    vector: Array
    rate: Number = 0
    drift: int = 0


def crossing_of(linear: Linearisation, roots: list[Number]) -> tuple[str, Number]:
    """What lies on the boundary, and the root: "none", "zero", "flip", "pair" or "several"."""
    critical = sorted((z for z in roots if linear.side(z) == 0), key=lambda z: -z.imag)
    if len(critical) == 2 and not is_zero(critical[0].imag):
        return "pair", critical[0]
    if len(critical) != 1:
        return ("several", critical[0]) if critical else ("none", None)
    return ("flip", -mp.one) if critical[0].real < -0.5 else ("zero", mp.mpf(linear.is_map))


class NormalForm:
    """At an equilibrium with one simple root, or one simple pair, on the boundary."""

    def __init__(
        self, field: Field, values: Values, point: Point, linear: Linearisation, root: Number
    ) -> None:
        if field.is_implicit or len(point) > _LARGEST or field.totals(values):
            raise Unknown
        self.field, self.values, self.point = field, values, point
        self.linear, self.root = linear, root
        self.steady = mp.mpf(linear.is_map)

    def _solved(self, z: Number, right: Array, transposed: bool = False) -> Array:
        """M(z)^-1 times a vector. Moving z a little makes that exist at a root too."""
        step = difference_step()
        with mp.workdps(3 * mp.dps):
            matrix = self.linear.characteristic_matrix(z + step)
            try:
                found = mp.lu_solve((matrix.T if transposed else matrix).tolist(), list(right))
            except ZeroDivisionError:
                raise Unknown from None
        return np.array(list(found))

    @cached_property
    def _vectors(self) -> tuple[Array, Array]:
        start = np.random.default_rng(0).uniform(1, 2, len(self.point))
        q, p = (self._solved(self.root, start, transposed) for transposed in (False, True))
        q, p = q / mp.norm(list(q)), p / mp.norm(list(p))
        return q, p / slope(lambda h: p @ self.linear.characteristic_matrix(self.root + h) @ q)

    def _form(self, *directions: _Direction, parameter: sp.Symbol | None = None) -> Array:
        """The derivative of the right side in all these directions at once."""
        field, step, total = self.field, difference_step(), 0
        resting, lag = field.at(self.values, self.point), Evaluator(self.values)
        with mp.workdps(4 * mp.dps):
            for signs in product((1, -1), repeat=len(directions)):
                moved = dict(resting)
                for each, (vector, rate, drift) in zip(signs, directions, strict=True):
                    change = dict(zip(field.states, vector * (each * step), strict=True))
                    for state in field.states:
                        moved[state] += change[state]
                    for shift in field.shifts:
                        moved[shift] += change[shift.args[0]] * mp.exp(-rate * lag(shift.args[1]))
                    if drift:
                        moved[parameter] += each * step
                total += np.array(list(map(Evaluator(moved), field.system.rhs))) * prod(signs)
            return total / (2 * step) ** len(directions)

    @property
    def frequency(self) -> Number:
        return mp.arg(self.root) if self.linear.is_map else self.root.imag

    def is_resonant(self) -> bool:
        return self.linear.is_map and any(is_zero(self.root**k - 1) for k in (3, 4))

    def lyapunov(self) -> Number:
        """l1 = Re c1 / omega; for a map, Re(c1 / multiplier)."""
        if self.is_resonant():
            raise Unknown
        (q, p), z = self._vectors, self.root
        double = z * z if self.linear.is_map else 2 * z
        u, v = _Direction(q, z), _Direction(np.array([mp.conj(x) for x in q]), -z)
        h20 = _Direction(self._solved(double, self._form(u, u)), double)
        h11 = _Direction(self._solved(self.steady, self._form(u, v)))
        c1 = p @ (self._form(u, u, v) + self._form(v, h20) + self._form(u, h11) * 2) / 2
        return (c1 / z).real if self.linear.is_map else c1.real / z.imag

    def quadratic(self) -> Number:
        q, p = self._vectors
        return p @ self._form(_Direction(q), _Direction(q)) / 2

    def cubic(self) -> Number:
        """At a flip; or at a root 0 (for a map, 1) whose quadratic coefficient vanishes."""
        q, p = self._vectors
        u = _Direction(q)
        h2 = _Direction(self._solved(self.steady, self._form(u, u)))
        return p @ (self._form(u, u, u) / 6 + self._form(u, h2) / 2)

    def criticality(self, crossing: str) -> int | None:
        """-1 if supercritical, 1 if subcritical, 0 if degenerate; None for a fold."""
        if crossing == "pair":
            return 0 if self.is_resonant() else sign(self.lyapunov())
        if crossing == "flip":
            return -sign(self.cubic())
        return None if sign(self.quadratic()) else sign(self.cubic())

    def steady_kind(self, parameter: sp.Symbol) -> str:
        """At a root 0: "fold", "transcritical" or "pitchfork" in the parameter, or "degenerate"."""
        (q, p), a = self._vectors, self.quadratic()
        push = self._form(_Direction(q * 0, drift=1), parameter=parameter)
        if sign(p @ push):
            return "fold" if sign(a) else "degenerate"
        along = _Direction(self._solved(self.steady, push), drift=1)
        b = p @ self._form(_Direction(q), along, parameter=parameter)
        if not sign(a):
            return "pitchfork" if sign(b) and sign(self.cubic()) else "degenerate"
        c = p @ self._form(along, along, parameter=parameter) / 2
        return "transcritical" if sign(b * b - 4 * a * c) > 0 else "degenerate"
