"""A point with every value given, at which a test function is known to vanish exactly."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import combinations

import sympy as sp

from symbolic_isl._algebra.computed import ComplexBall, rough_eigenvalues
from symbolic_isl._algebra.enclosure import precision
from symbolic_isl._algebra.resolvent import Resolvent
from symbolic_isl._algebra.roots import Ball
from symbolic_isl._analysis.bifurcations.boundary import Crossing
from symbolic_isl._analysis.bifurcations.classify import classified
from symbolic_isl._analysis.bifurcations.critical import BITS, Critical, enclosed_forms
from symbolic_isl._analysis.bifurcations.forms import Field
from symbolic_isl._analysis.bifurcations.records import BifurcationRecord, Gap
from symbolic_isl._logic.formula import FALSE, TRUE
from symbolic_isl._logic.steps import Step, step

_NEAR = 2.0**-160
"""Relative to the matrix. A triple eigenvalue still keeps this much of the working precision."""


@dataclass(frozen=True)
class Spectrum:
    """The eigenvalues at a constant point, sorted by their side of the boundary."""

    point: Critical | None
    """Set if just one eigenvalue, or one non-real pair, cannot be told from the boundary."""
    near: tuple[complex, ...]
    others: tuple[complex, ...]
    others_stable: bool
    mirrored: bool
    """Two of the others make the test function of a pair vanish, as far as can be told."""


def spectrum(field: Field, coordinates: tuple[sp.Expr, ...], value: sp.Expr) -> Spectrum | None:
    """None if the model has no Jacobian there."""
    point = Critical(field, coordinates, value, "zero", 0)
    with precision(BITS):
        matrix = enclosed_forms(field, point.at).matrix
        if not all(entry.is_finite() for row in matrix for entry in row):
            return None
        tiny = _NEAR * (1 + sum(abs(entry) for row in matrix for entry in row))
        values = rough_eigenvalues(matrix)
        margins = [abs(z) - 1 if field.disc else z.real for z in values]
        near = [z for z, m in zip(values, margins, strict=True) if abs(m) < tiny]
        others = [z for z, m in zip(values, margins, strict=True) if not abs(m) < tiny]
        sums = (y * z - 1 if field.disc else y + z for y, z in combinations(others, 2))
        return Spectrum(
            _critical(point, Resolvent.of(matrix), near, tiny),
            tuple(_rounded(z, tiny) for z in near),
            tuple(_rounded(z, tiny) for z in others),
            all(margin < tiny for margin in margins),
            any(abs(part) < tiny for part in sums),
        )


def _rounded(z: ComplexBall, tiny: Ball) -> complex:
    real, imaginary = (0.0 if abs(x) < tiny else float(x) for x in (z.real, z.imag))
    return complex(real, imaginary)


def _critical(
    point: Critical, resolvent: Resolvent, near: list[ComplexBall], tiny: Ball
) -> Critical | None:
    if not (len(near) == 1 or (len(near) == 2 and abs(near[0].imag) > tiny)):
        return None
    z = max(near, key=lambda z: float(z.imag))
    crossing: Crossing = "pair" if len(near) == 2 else "flip" if z.real < -0.5 else "zero"
    size = range(len(point.coordinates))
    weights = [abs(resolvent.adjugate(z, resolvent.unit(k))[k]).mid() for k in size]
    return replace(point, crossing=crossing, pivot=weights.index(max(weights)), guess=complex(z))


def _crossing_of(z: complex) -> Crossing:
    return "pair" if z.imag else "flip" if z.real < -0.5 else "zero"


def examined(
    record: BifurcationRecord, field: Field, crossing: Crossing, tangent: tuple[sp.Expr, ...] = ()
) -> BifurcationRecord | Gap | Step | None:
    """The record with its kind and normal form, or a remark if the point is no bifurcation."""
    found = spectrum(field, tuple(record.point.values()), record.value)
    if found is None:
        place = f"{record.parameter} = {record.value.evalf(10)}"
        return Gap(f"{record.equilibrium} may be critical at {place}, where it has no Jacobian")
    if not found.near:
        words = "At {} = {}, {} is a neutral saddle, which is no bifurcation."
        return step(words, record.parameter, record.value.evalf(10), record.equilibrium)
    record = replace(
        record,
        others_stable=TRUE if found.others_stable else FALSE,
        details={"eigenvalues": (*found.near, *found.others)},
    )
    if not any(_crossing_of(z) == crossing for z in found.near):
        # A neutral saddle at another crossing, which its own test function finds.
        return None
    if found.point is None:
        words = f"Here {len(found.near)} eigenvalues lie on the boundary, to 40 digits at least."
        return replace(record, kind="degenerate", notes=(*record.notes, step(words)))
    if crossing == "pair" and found.mirrored:
        words = (
            "It is a neutral saddle too, so the pair is shown on the boundary to 40 digits only."
        )
        record = replace(record, notes=(*record.notes, step(words)))
    return classified(record, replace(found.point, tangent=tangent).restricted(), TRUE)
