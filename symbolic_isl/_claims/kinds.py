"""The types of the values in a claim, and what may stand where."""

from __future__ import annotations

import sympy as sp

from symbolic_isl._claims.identities import Spectrum
from symbolic_isl._errors import InputError

NUMBER, LIST, MATRIX, SPECTRUM, POINT = "a number", "a list", "a matrix", "a spectrum", "a point"


class Coordinates(sp.Tuple):
    """A point that is named, as a value."""


def kind_of(value: sp.Basic) -> str:
    """Raises an error for a list that is neither of numbers, nor of rows of one length."""
    if not isinstance(value, sp.Tuple):
        return NUMBER
    if isinstance(value, Spectrum | Coordinates):
        return SPECTRUM if isinstance(value, Spectrum) else POINT
    kinds = set(map(kind_of, value))
    if kinds <= {NUMBER}:
        return LIST
    if kinds == {LIST} and len(set(map(len, value))) == 1:
        return MATRIX
    raise InputError(
        "a list may hold only numbers, or rows of numbers that have one length",
        "Write [a, b] or [[a, b], [c, d]], and compare eigenvalues or a point on their own.",
    )


def scalar(value: sp.Basic) -> sp.Expr:
    if (kind := kind_of(value)) != NUMBER:
        remedy = "Take one with entry(M, i, j), at(E, x) or abscissa(E)."
        raise InputError(f"a single value is needed here, and this is {kind}", remedy)
    return value


def point(value: sp.Basic, dimension: int) -> sp.Basic:
    """A name, or a list of coordinates. In one dimension, (a/b) is such a list."""
    kind = kind_of(value)
    if kind not in (NUMBER, LIST):
        remedy = f"Name one from [points], or list its {dimension} coordinates in brackets."
        raise InputError(f"a point is needed here, and this is {kind}", remedy)
    return sp.Tuple(value) if kind == NUMBER and dimension == 1 and not value.is_Symbol else value


def matched(left: sp.Basic, right: sp.Basic) -> tuple[sp.Basic, sp.Basic]:
    """The sides of an equation, if they can be compared. In one dimension a number fits any."""
    left, right = _like(left, right), _like(right, left)
    kinds = {kind_of(left), kind_of(right)}
    if len(kinds) > 1 and kinds not in ({LIST, SPECTRUM}, {LIST, POINT}):
        first, second = sorted(kinds)
        raise InputError(
            f"{first} cannot be compared with {second}",
            "Compare a matrix with [[a, b], [c, d]], and eigenvalues or a point with [u, v].",
        )
    return left, right


def _like(value: sp.Basic, other: sp.Basic) -> sp.Basic:
    if isinstance(value, sp.Tuple) or not isinstance(other, sp.Tuple) or len(other) != 1:
        return value
    if kind_of(other) != MATRIX:
        return sp.Tuple(value)
    return sp.Tuple(sp.Tuple(value)) if len(other[0]) == 1 else value
