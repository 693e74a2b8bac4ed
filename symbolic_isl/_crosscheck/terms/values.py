"""Terms that take values apart, or compute with them."""

from __future__ import annotations

from collections.abc import Callable
from itertools import combinations
from typing import Any

import numpy as np
import sympy as sp
from mpmath import mp
from sympy.core.function import AppliedUndef

from symbolic_isl._crosscheck.evaluation import Evaluation, Term
from symbolic_isl._crosscheck.floats import Array
from symbolic_isl._crosscheck.outcome import Unknown
from symbolic_isl._crosscheck.precise import NotReal, Number, is_zero, sign, slope
from symbolic_isl._crosscheck.setting import Absent
from symbolic_isl._crosscheck.spectrum import determinant

_LARGEST_MATRIX = 10
"""Its principal minors are taken one by one."""


def square(evaluation: Evaluation, matrix: sp.Basic) -> Array:
    found = np.array(evaluation(matrix), object)
    if found.ndim != 2 or len(found) > _LARGEST_MATRIX:
        raise Unknown
    return found


def minors(evaluation: Evaluation, matrix: sp.Basic, order: sp.Basic | None = None) -> Number:
    found = square(evaluation, matrix)
    choices = combinations(range(len(found)), len(found) if order is None else int(order))
    return mp.fsum(determinant(found[np.ix_(rows, rows)]) for rows in choices)


def coefficients(polynomial: Callable[[Number], Number], degree: int) -> list[Number]:
    """From the constant one up, by Newton's interpolation. `Unknown` if the degree is higher."""
    nodes = [mp.mpf(k + 1) / 4 + mp.e / 100 for k in range(degree + 2)]
    table = [polynomial(x) for x in nodes]
    for j in range(1, len(nodes)):
        for k in reversed(range(j, len(nodes))):
            table[k] = (table[k] - table[k - 1]) / (nodes[k] - nodes[k - j])
    if not is_zero(table[-1]):
        raise Unknown
    found: list[Number] = []
    for x, value in zip(nodes[-2::-1], table[-2::-1], strict=True):
        found = [low - x * high for low, high in zip([value, *found], [*found, 0], strict=True)]
    return found


def coefficient(
    evaluation: Evaluation, polynomial: sp.Basic, variable: sp.Basic, power: sp.Basic
) -> Number:
    def value(x: Number) -> Number:
        return evaluation.moved({variable: x}).number(polynomial)

    if variable in evaluation.field.states and evaluation.setting.chosen:
        raise Unknown
    try:
        found = coefficients(value, max(len(evaluation.field.states), int(power)))
    except Unknown:
        found = coefficients(value, 12)
    return found[int(power)] if power < len(found) else mp.zero


def at(evaluation: Evaluation, point: sp.Basic, expression: sp.Basic) -> Any:
    place = evaluation.place(point)
    if not place.is_real:
        raise Absent
    inner = evaluation.at(place)
    # Within `at`, the general point is this one.
    if any(str(a) == "state" for term in expression.atoms(AppliedUndef) for a in term.args):
        inner = inner.moved(inner.states or {})
    try:
        return inner(expression)
    except NotReal:
        raise Unknown from None


def derivative(evaluation: Evaluation, expression: sp.Basic, variable: sp.Basic) -> Number:
    states = evaluation.field.states
    # Beside an implicit point, a bare state could be held fixed or follow the branch.
    inside = [term for term in expression.atoms(AppliedUndef) if term.name == "at"]
    bare = expression.xreplace({term: sp.Dummy() for term in inside})
    follows = bare.has(*states, sp.Function("rhs")) and variable not in states
    if (evaluation.setting.chosen or evaluation.setting.ties_states) and (
        follows or (inside and variable in states)
    ):
        raise Unknown
    if evaluation.field.shifts and variable in states:
        raise Unknown
    # Where branches cross, Newton's method may pass from one to the other.
    for point in evaluation.setting.chosen:
        if is_zero(evaluation.place(point).linear.characteristic(mp.mpf(evaluation.field.is_map))):
            raise Unknown
    here = evaluation.number(variable)
    evaluation.number(expression)
    try:
        return slope(lambda step: evaluation.moved({variable: here + step}).number(expression))
    except Absent:
        raise Unknown from None


def rounds_to(evaluation: Evaluation, value: sp.Basic, printed: sp.Expr, unit: sp.Expr) -> bool:
    return sign(abs(evaluation.number(value) - evaluation(printed)) / evaluation(unit) - 0.5) <= 0


def positive_definite(evaluation: Evaluation, matrix: sp.Basic) -> bool:
    found = square(evaluation, matrix)
    form = found + found.T
    return all(sign(determinant(form[:k, :k])) > 0 for k in range(1, len(form) + 1))


def rhs(evaluation: Evaluation, state: sp.Basic) -> Number:
    return evaluation(evaluation.field.system.rhs[evaluation.field.states.index(state)])


TERMS: dict[str, Term] = {
    "trace": lambda evaluation, matrix: minors(evaluation, matrix, sp.S.One),
    "det": minors,
    "minors": minors,
    "entry": lambda evaluation, matrix, i, j: evaluation(matrix)[int(i) - 1][int(j) - 1],
    "coefficient": coefficient,
    "at": at,
    "rhs": rhs,
    "derivative": derivative,
    "rounds_to": rounds_to,
    "positive_definite": positive_definite,
}
