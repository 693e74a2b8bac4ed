"""Isolated solutions of transcendental systems, confirmed by Krawczyk's interval test."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import flint
import sympy as sp

from symbolic_isl._algebra.calculus import derivative, kinks
from symbolic_isl._algebra.enclosure import evaluator, precision
from symbolic_isl._algebra.roots import Ball, Root

Box = tuple[tuple[float, float], ...]
"""A centre and a radius for each unknown."""


@dataclass(frozen=True)
class Equations:
    """As many expressions, all to vanish, as unknowns."""

    sides: tuple[sp.Expr, ...]
    unknowns: tuple[sp.Symbol, ...]

    @cached_property
    def jacobian(self) -> list[list[sp.Expr]]:
        return [[derivative(side, unknown) for unknown in self.unknowns] for side in self.sides]

    @cached_property
    def _kinks(self) -> list[sp.Expr]:
        return [kink for side in self.sides for kink in kinks(side)]

    def _at(self, point: Sequence[Ball]) -> tuple[flint.arb_mat, flint.arb_mat]:
        value = evaluator(dict(zip(self.unknowns, point, strict=True)))
        smooth = not any(value(kink).contains(0) for kink in self._kinks)
        slopes = [
            [value(entry) if smooth else Ball.nan() for entry in row] for row in self.jacobian
        ]
        return flint.arb_mat([[value(side)] for side in self.sides]), flint.arb_mat(slopes)

    def polished(self, point: Sequence[Ball], steps: int) -> list[Ball]:
        for _ in range(steps):
            residual, slopes = self._at(point)
            change = slopes.mid().solve(residual.mid(), nonstop=True, algorithm="approx")
            point = [(x - dx).mid() for x, dx in zip(point, change.entries(), strict=True)]
        return list(point)

    def contracted(self, balls: Sequence[Ball]) -> list[Ball] | None:
        """Smaller balls, if the given ones are shown to hold exactly one solution."""
        centre = [ball.mid() for ball in balls]
        residual, slopes = self._at(centre)
        over_balls, spread = self._at(balls)
        if not all(x.is_finite() for x in (*over_balls.entries(), *spread.entries())):
            return None
        size = range(len(balls))
        one = flint.arb_mat([[int(i == j) for j in size] for i in size])
        inverse = slopes.mid().solve(one, nonstop=True, algorithm="approx").mid()
        offsets = flint.arb_mat([[ball - c] for ball, c in zip(balls, centre, strict=True)])
        change = (one - inverse * spread) * offsets - inverse * residual
        image = [c + dx for c, dx in zip(centre, change.entries(), strict=True)]
        inside = (
            small.is_finite() and ball.contains_interior(small)
            for ball, small in zip(balls, image, strict=True)
        )
        return image if all(inside) else None

    def isolate(self, guess: Sequence[float]) -> Box | None:
        """A wide box about the solution near the guess, in which there is no other."""
        with precision(128):
            point = self.polished([Ball(x) for x in guess], 4)
            if not all(x.is_finite() for x in point):
                return None
            for floor in (1e-1, 1e-9):
                for power in range(1, 40, 2):
                    box = tuple((float(x), (abs(float(x)) + floor) / 2**power) for x in point)
                    if self.contracted([Ball(*side) for side in box]):
                        return box
        return None


class Solution(Root):
    """`Solution(equations, box, k)`: the kth coordinate of the only solution in the box."""

    __slots__ = ()

    def _hashable_content(self) -> tuple[str]:
        # Constants in the equations print to 15 digits only, so the hash tells close ones apart.
        self._key = self._key or f"{self.data!r}{hash(self.data)}"
        return (self._key,)

    def ball(self) -> Ball:
        equations, box, index = self.data
        return _refined(equations, box, flint.ctx.prec)[index]


@lru_cache(maxsize=256)
def _refined(equations: Equations, box: Box, bits: int) -> list[Ball]:
    known = [Ball(*side) for side in box]
    with precision(bits + 128):
        point = equations.polished([ball.mid() for ball in known], bits.bit_length() - 2)
        tiny = [
            Ball(x, ball.rad() * Ball(2) ** -bits) for x, ball in zip(point, known, strict=True)
        ]
        inside = all(ball.contains(small) for ball, small in zip(known, tiny, strict=True))
        return (inside and equations.contracted(tiny)) or known
