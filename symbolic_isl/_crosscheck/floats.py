"""Expressions evaluated on NumPy arrays, to search and to screen. NaN marks an undefined value."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache, reduce
from typing import Any, TypeAlias

import numpy as np
import sympy as sp

from symbolic_isl._crosscheck.outcome import Unknown
from symbolic_isl._logic.formula import COMPARE
from symbolic_isl._model.shifts import Delayed, Next

Array: TypeAlias = Any
Columns: TypeAlias = Mapping[sp.Basic, Array]
"""For each name a float, or an array with one entry for each case that is evaluated."""


class FloatEvaluator:
    def __init__(self, values: Columns) -> None:
        self.known = dict(values)

    def __call__(self, node: sp.Basic) -> Array:
        found = self.known.get(node)
        if found is None:
            found = self.known[node] = self._evaluated(node)
        return found

    def _evaluated(self, node: sp.Basic) -> Array:
        if node.is_Mul or node.is_Add:
            found, *parts = map(self, node.args)
            for part in parts:
                found = found * part if node.is_Mul else found + part
            return found
        if node.is_Pow:
            return self(node.base) ** self(node.exp)
        if node.is_Atom and node.is_number:
            return _constant(node)
        if isinstance(node, Delayed | Next):
            return self(node.args[0])
        if isinstance(node, sp.Piecewise):
            conditions = np.broadcast_arrays(*(self._holds(when) for _, when in node.args))
            return np.select(conditions, [self(value) for value, _ in node.args], np.nan)
        if function := _FUNCTIONS.get(type(node)):
            return function(*map(self, node.args))
        raise Unknown

    def _holds(self, condition: sp.Basic) -> Array:
        if isinstance(condition, sp.Rel):
            compare = COMPARE[condition.rel_op.replace("==", "=")]
            return compare(self(condition.lhs), self(condition.rhs))
        if condition in (sp.true, sp.false):
            return np.bool_(bool(condition))
        if connective := _CONNECTIVES.get(type(condition)):
            return connective(*map(self._holds, condition.args))
        raise Unknown

    def rows(self, expressions: Sequence[sp.Basic], shape: tuple[int, ...]) -> Array:
        found = np.empty((len(expressions), *shape))
        for row, expression in enumerate(expressions):
            found[row] = self(expression)
        return found


@lru_cache(maxsize=4096)
def _constant(node: sp.Expr) -> Array:
    try:
        return np.float64(node.p / node.q if node.is_Rational else float(node.evalf(20)))
    except (TypeError, OverflowError):
        return np.float64(np.nan)


def _folded(function: Callable[..., Array]) -> Callable[..., Array]:
    return lambda *parts: reduce(function, parts)


_CONNECTIVES: dict[Any, Callable[..., Array]] = {
    sp.And: _folded(np.logical_and),
    sp.Or: _folded(np.logical_or),
    sp.Not: np.logical_not,
    sp.ITE: np.where,
}
_FUNCTIONS: dict[Any, Callable[..., Array]] = {
    sp.exp: np.exp, sp.log: np.log,
    sp.sin: np.sin, sp.cos: np.cos, sp.tan: np.tan,
    sp.asin: np.arcsin, sp.acos: np.arccos, sp.atan: np.arctan, sp.atan2: np.arctan2,
    sp.sinh: np.sinh, sp.cosh: np.cosh, sp.tanh: np.tanh,
    sp.asinh: np.arcsinh, sp.acosh: np.arccosh, sp.atanh: np.arctanh,
    sp.erf: np.vectorize(math.erf, otypes=[float]),
    sp.Abs: np.abs, sp.sign: np.sign, sp.Heaviside: np.heaviside,
    sp.floor: np.floor, sp.ceiling: np.ceil, sp.Mod: np.mod,
    sp.Max: _folded(np.maximum), sp.Min: _folded(np.minimum),
}  # fmt: skip


def rounded(values: Mapping[sp.Basic, Any]) -> dict[sp.Basic, Array]:
    return {name: np.float64(value.real) for name, value in values.items()}


def taken(values: Columns, cases: Array) -> dict[sp.Basic, Array]:
    """Those cases alone."""
    return {name: value[cases] if np.ndim(value) else value for name, value in values.items()}
