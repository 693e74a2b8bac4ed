"""The roots of a linearisation, mode by mode, and which side of the boundary they lie on.

The characteristic matrix is z I + C D - sum(A_k exp(-z tau_k)), where C is the mode. Without
delay its roots are eigenvalues. With delay they come from Chebyshev collocation of the generator
(Breda, Maset and Vermiglio 2005), and Newton's method on the determinant. Floats serve where every
root is clearly off the boundary, and mpmath elsewhere.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from mpmath import mp

from symbolic_isl._crosscheck.floats import Array
from symbolic_isl._crosscheck.outcome import Unknown, thorough
from symbolic_isl._crosscheck.precise import Number, difference_step, real, tolerance

_CLEAR = 1e-6
"""A float this far from the boundary, relative to the matrix, is taken to be on its side."""
_LARGEST_PRECISE = 12
"""mpmath's eigenvalues cost the cube of the order, in Python."""
_LARGEST_COLLOCATION = 260
_MOST_PATCHES = 20000
_MOST_DELAYED_MODES = 40


def determinant(matrix: Array) -> Number:
    """By elimination with pivoting. mpmath's own gives exactly 0 for a nearly singular matrix."""
    rows, found = [list(row) for row in matrix], mp.one
    while rows:
        k = max(range(len(rows)), key=lambda j: abs(rows[j][0]))
        pivot, *rest = rows.pop(k)
        if not pivot:
            return mp.zero
        found *= -pivot if k % 2 else pivot
        rows = [
            [x - row[0] / pivot * y for x, y in zip(row[1:], rest, strict=True)] for row in rows
        ]
    return found


def eigenvalues(matrix: Array) -> list[Number]:
    if len(matrix) == 1:
        return [matrix[0][0]]
    if len(matrix) > _LARGEST_PRECISE:
        raise Unknown
    try:
        return list(mp.eig(mp.matrix(matrix.tolist()), left=False, right=False))
    except RuntimeError:
        raise Unknown from None


@dataclass(frozen=True, eq=False)
class Linearisation:
    """The entries are mpmath's numbers, or floats for a scan."""

    matrices: tuple[Array, ...]
    lags: tuple[Number, ...]
    """One for each matrix. The first is 0."""
    is_map: bool
    diffusion: Array = None
    patches: int | None = None
    """Of a ring. With diffusion and no patches, the domain is a line."""

    @property
    def jacobian(self) -> Array:
        return sum(self.matrices)

    @property
    def has_delay(self) -> bool:
        return any(self.lags)

    @cached_property
    def floats(self) -> list[Array]:
        if self.matrices[0].dtype != object:
            return list(self.matrices)
        return [np.array([[float(real(x)) for x in row] for row in a]) for a in self.matrices]

    @cached_property
    def scale(self) -> float:
        """A bound on the modulus of every root that is not left of the axis."""
        found = np.abs(np.linalg.eigvals(sum(map(np.abs, self.floats)))).max()
        return float(found) or 1.0

    def mode(self, value: Number) -> Linearisation:
        first = self.matrices[0] - self.diffusion * value if value else self.matrices[0]
        return replace(self, matrices=(first, *self.matrices[1:]), diffusion=None, patches=None)

    def characteristic_matrix(self, z: Number) -> Array:
        pairs = zip(self.matrices, self.lags, strict=True)
        total: Array = sum(a * mp.exp(-z * lag) if lag else a for a, lag in pairs)
        return np.diag([z] * len(total)) - total

    def characteristic(self, z: Number) -> Number:
        return determinant(self.characteristic_matrix(z))

    def growth(self, z: Number) -> Number:
        return abs(z) - 1 if self.is_map else z.real

    def side(self, z: Number) -> int:
        growth = self.growth(z)
        if abs(growth) < tolerance():
            return 0
        # A multiple root on the boundary is found only to a fraction of the digits.
        if abs(growth) ** 2 < tolerance() and not isinstance(z, complex):
            raise Unknown
        return 1 if growth > 0 else -1

    @cached_property
    def float_roots(self) -> Array:
        """With delay, only those that are about as far right as the axis, or further."""
        if not self.has_delay:
            return np.linalg.eigvals(sum(self.floats)).astype(complex)
        lags, size = [float(lag) for lag in self.lags], len(self.floats[0])
        nodes = int(0.7 * self.scale * max(lags)) + 14
        if min(lags) < 0 or size * nodes > _LARGEST_COLLOCATION:
            raise Unknown
        found = np.linalg.eigvals(_generator(self.floats, lags, nodes)).astype(complex)
        return found[(np.abs(found) < 1.1 * self.scale) & (found.real * max(lags) > -1)]

    def roots(self, totals: Callable[[], int] = int) -> list[Number]:
        """All that are needed to tell their sides, less those that conserved totals account for."""
        rough = self.float_roots
        doubtful = np.abs(self.growth(rough)) < _CLEAR * self.scale
        if not (thorough() or doubtful.any()):
            return [complex(z) for z in rough]
        if not self.has_delay and thorough() and len(rough) <= _LARGEST_PRECISE:
            found = eigenvalues(self.jacobian)
        else:
            wanted = doubtful | (thorough() & (self.growth(rough) > 0))
            found = [
                self.polished(z) if w else complex(z) for z, w in zip(rough, wanted, strict=True)
            ]
        found.sort(key=lambda z: abs(z - self.is_map))
        return found[totals() :] if found and abs(found[0] - self.is_map) < tolerance() else found

    def polished(self, guess: complex) -> Number:
        """The root near a float one, by Newton's method for a root of its apparent multiplicity."""
        reach = 1e-4 * self.scale
        multiplicity = max(1, int((np.abs(self.float_roots - guess) < reach / 10).sum()))
        if multiplicity > 1 and not self.has_delay:
            return min(self._eigenvalues, key=lambda z: abs(z - guess))
        z, step, goal = mp.mpc(guess), difference_step(), tolerance() ** (3 / multiplicity)
        for _ in range(14):
            with mp.workdps(2 * mp.dps):
                here = self.characteristic(z)
                ahead = self.characteristic(z + step)
                change = here and multiplicity * here * step / ((ahead - here) or step)
            z -= change
            if abs(z - guess) > reach:
                break
            if abs(change) < max(goal, step * 10**5):
                return z
        raise Unknown

    @cached_property
    def _eigenvalues(self) -> list[Number]:
        return eigenvalues(self.jacobian)

    def own_side(self, totals: Callable[[], int] = int) -> int:
        """Of the least stable root, without diffusion: -1 stable, 0 marginal, 1 unstable."""
        return max(map(self.side, self.roots(totals)), default=-1)

    def whole_side(self, totals: Callable[[], int] = int) -> int:
        """The same over every mode. Totals are set aside in the uniform mode alone."""
        side = self.own_side(totals)
        if self.diffusion is None or side > 0:
            return side
        growths = self.mode_growths()
        if self.patches is None:
            (c, growth), clear = max(growths, key=lambda pair: pair[1]), _CLEAR * self.scale
            # A scan of a continuum cannot tell a band that just touches from one that does not.
            if growth < clear and (growth > -clear or side == 0):
                raise Unknown
            return self.mode(mp.mpf(c)).own_side() if growth > 0 else side
        for r, (c, growth) in enumerate(growths, 1):
            if growth > -_CLEAR * (self.scale + c * self._rates.max()) and side < 1:
                side = max(side, self.mode(ring_mode(r, self.patches)).own_side())
        return side

    @cached_property
    def _rates(self) -> Array:
        return np.diag(self.diffusion).astype(float)

    def mode_growths(self, largest: float | None = None) -> list[tuple[float, float]]:
        """Each mode C > 0 of a ring, in order, with its growth rate in floats.

        For a line, or for all C up to `largest`, they are a grid that closes in on each maximum.
        """
        if self.patches is not None and largest is None:
            if self.patches > _MOST_PATCHES:
                raise Unknown
            modes = 4 * np.sin(np.pi * np.arange(1, self.patches // 2 + 1) / self.patches) ** 2
            return list(zip(modes, self._growths(modes), strict=True))
        moving = np.abs(self._rates[self._rates != 0]) if self._rates.any() else np.ones(1)
        top = largest or 1e6 * self.scale / moving.min()
        bottom = min(1e-5 * self.scale / moving.max(), top / 100)
        modes = np.geomspace(
            bottom, top, 600 if thorough() and self.jacobian.dtype == object else 70
        )
        growths = self._growths(modes)
        found = list(zip(modes, growths, strict=True))
        for k in _peaks(growths):
            closer, best = modes, k
            for _ in range(4):
                ends = np.clip([best - 1, best + 1], 0, len(closer) - 1)
                closer = np.linspace(closer[ends[0]], closer[ends[1]], 13)
                values = self._growths(closer)
                best = int(values.argmax())
            found.append((closer[best], values[best]))
        return found

    def _growths(self, modes: Array) -> Array:
        if not self.has_delay:
            matrices = sum(self.floats) - modes[:, None, None] * np.diag(self._rates)
            return self.growth(np.linalg.eigvals(matrices)).max(axis=1, initial=-np.inf)
        if len(modes) > _MOST_DELAYED_MODES:
            raise Unknown
        roots = (self.mode(float(c)).float_roots for c in modes)
        return np.array([z.real.max(initial=-np.inf) for z in roots])


def ring_mode(r: int, patches: int) -> Number:
    return 4 * mp.sinpi(mp.mpf(r) / patches) ** 2


def _peaks(values: Array) -> list[Array]:
    inner = np.flatnonzero((values[1:-1] > values[:-2]) & (values[1:-1] >= values[2:])) + 1
    return sorted(inner, key=lambda k: -values[k])[:3]


def _generator(matrices: Sequence[Array], lags: Sequence[float], degree: int) -> Array:
    """The derivative on the history at Chebyshev's points, with the equation as its first rows."""
    size, k = len(matrices[0]), np.arange(degree + 1)
    nodes = (np.cos(np.pi * k / degree) - 1) * max(lags) / 2
    weights = (-1.0) ** k * np.where((k == 0) | (k == degree), 0.5, 1)
    derivative = weights / weights[:, None] / (nodes[:, None] - nodes + np.eye(degree + 1))
    derivative -= np.diag(derivative.sum(axis=1))
    found = np.kron(derivative, np.eye(size))
    found[:size] = 0
    for matrix, lag in zip(matrices, lags, strict=True):
        gaps = -lag - nodes
        at_node = np.abs(gaps) < 1e-13 * max(lags)
        row = at_node * 1.0 if at_node.any() else weights / gaps / (weights / gaps).sum()
        found[:size] += np.kron(row, matrix)
    return found
