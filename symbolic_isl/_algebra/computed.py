"""Constants that a function encloses, and eigenvalues of matrices of balls."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from hashlib import sha256
from typing import Any, TypeAlias

import flint

from symbolic_isl._algebra.enclosure import precision
from symbolic_isl._algebra.roots import Ball, Root

ComplexBall: TypeAlias = flint.acb
Rows = Sequence[Sequence[Ball]]
_KEPT_BITS = 256


class Computed(Root):
    """`Computed(function, *arguments)`: the number that the call encloses, at any precision.

    The function must be importable, and the arguments hashable.
    """

    __slots__ = ("_known",)
    _known: Ball

    def _hashable_content(self) -> tuple[str]:
        if self._key is None:
            function, *arguments = self.data
            shown = sha256(repr((function.__qualname__, arguments)).encode()).hexdigest()
            # Constants print to 15 digits only, so the hash tells close ones apart.
            self._key = f"{shown}{hash(self.data)}"
        return (self._key,)

    def ball(self) -> Ball:
        if hasattr(self, "_known") and self._known.rel_accuracy_bits() >= flint.ctx.prec:
            return self._known
        return _enclosed(self.data, flint.ctx.prec)

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        """An enclosure goes along, so that a worker's result is not computed again to be shown."""
        with precision(_KEPT_BITS):
            ball = self.ball()
        if not ball.is_finite():
            return Computed, self.data
        return _restored, (
            self.data,
            *(tuple(map(int, x.man_exp())) for x in (ball.mid(), ball.rad())),
        )


def _restored(data: tuple[Any, ...], centre: tuple[int, int], radius: tuple[int, int]) -> Computed:
    number = Computed(*data)
    with precision(max(centre[0].bit_length(), _KEPT_BITS)):
        number._known = Ball(centre, radius)
    return number


@lru_cache(maxsize=1024)
def _enclosed(data: tuple[Any, ...], bits: int) -> Ball:
    function, *arguments = data
    # Powers of two, so that nearby requests share the work behind them.
    working = max(512, 1 << (2 * bits - 1).bit_length())
    for extra in (1, 4):
        with precision(working * extra):
            ball = function(*arguments)
        if ball.is_finite() and (ball.contains(0) or ball.rel_accuracy_bits() >= bits):
            break
    return ball


def charpoly(rows: Rows) -> list[Ball]:
    """The coefficients a1 to an."""
    return list(flint.arb_mat(rows).charpoly().coeffs()[-2::-1])


def rough_eigenvalues(rows: Rows) -> list[ComplexBall]:
    """At the current precision, with no bound on the error.

    QR converges only linearly to a defective eigenvalue, so its steps must grow with the precision.
    """
    matrix = flint.acb_mat(flint.arb_mat(rows).mid())
    steps = 4 * flint.ctx.prec + 14 * len(rows)
    return [z.mid() for z in matrix.eig(algorithm="approx", maxiter=steps)]


def root_near(full: Sequence[Any], guess: Any) -> ComplexBall:
    """A ball about a simple root near the guess. The coefficients run from the leading one down.

    A polynomial of degree n has a root within n |p(z) / p'(z)| of any point z.
    """
    polynomial = flint.acb_poly(list(full[::-1]))
    slope, z = polynomial.derivative(), ComplexBall(guess)
    for _ in range(flint.ctx.prec.bit_length()):
        z = (z - polynomial(z) / slope(z)).mid()
    radius = (polynomial.degree() * abs(polynomial(z)) / abs(slope(z))).abs_upper()
    return ComplexBall(z.real + Ball(0, radius), z.imag + Ball(0, radius))


def root_balls(full: Sequence[Ball]) -> list[ComplexBall]:
    """A ball about each root; not finite, or wide, about a multiple one."""
    size = len(full) - 1
    companion = [[Ball(int(i == j + 1)) for j in range(size)] for i in range(size)]
    companion[0] = [-part / full[0] for part in full[1:]]
    return [root_near(full, guess) for guess in rough_eigenvalues(companion)]


def working_bits() -> int:
    return int(flint.ctx.prec)
