"""Derivatives and domains of real expressions."""

from __future__ import annotations

from collections.abc import Iterator

import sympy as sp

SWITCHES = (sp.Abs, sp.sign, sp.Heaviside, sp.Min, sp.Max, sp.Piecewise)
_STAIRS = (sp.sign, sp.Heaviside, sp.floor, sp.ceiling)
JUMPS = (*_STAIRS, sp.Mod, sp.atan2, sp.Piecewise)
"""Functions that need not be continuous."""


def derivative(expression: sp.Expr, variable: sp.Expr) -> sp.Expr:
    """The derivative for real values, away from the zeros of `kinks`.

    The variable may be any node, such as a delayed state. Nodes of an unknown function count as
    independent variables too. Unlike SymPy's, the derivative of x^n is defined at x = 0.
    """
    known: dict[sp.Expr, sp.Expr] = {variable: sp.S.One}

    def slope(node: sp.Expr) -> sp.Expr:
        if node not in known:
            known[node] = rule(node) if node.args else sp.S.Zero
        return known[node]

    def rule(node: sp.Expr) -> sp.Expr:
        if isinstance(node, sp.Piecewise):
            return sp.Piecewise(*((slope(piece), when) for piece, when in node.args))
        if isinstance(node, _STAIRS) or not type(node).__module__.startswith("sympy"):
            return sp.S.Zero
        slopes = [(k, slope(part)) for k, part in enumerate(node.args)]
        return sp.Add(*(_partial(node, k) * inner for k, inner in slopes if inner != 0))

    return slope(expression)


def _partial(node: sp.Expr, k: int) -> sp.Expr:
    if node.is_Add:
        return sp.S.One
    if node.is_Mul:
        return sp.Mul(*node.args[:k], *node.args[k + 1 :])
    if node.is_Pow:
        return node * sp.log(node.base) if k else node.exp * node.base ** (node.exp - 1)
    if isinstance(node, sp.Abs):
        return sp.sign(node.args[0])
    if isinstance(node, sp.Mod):
        return -sp.floor(node.args[0] / node.args[1]) if k else sp.S.One
    return node.fdiff(k + 1)


def nodes(expression: sp.Basic) -> Iterator[sp.Basic]:
    """Each distinct subexpression once, inner ones first."""
    seen: set[sp.Basic] = set()

    def visit(node: sp.Basic) -> Iterator[sp.Basic]:
        if node not in seen:
            seen.add(node)
            for part in node.args:
                yield from visit(part)
            yield node

    return visit(expression)


def kinks(expression: sp.Expr) -> Iterator[sp.Expr]:
    """Expressions at whose zeros the expression may fail to be smooth."""
    for node in nodes(expression):
        if isinstance(node, sp.Abs | sp.sign | sp.Heaviside | sp.atan2):
            yield node.args[0]
        elif isinstance(node, sp.Min | sp.Max):
            yield from (a - b for k, a in enumerate(node.args) for b in node.args[:k])
        elif isinstance(node, sp.Rel):
            yield node.lhs - node.rhs
        elif isinstance(node, sp.floor | sp.ceiling):
            yield sp.sin(sp.pi * node.args[0])
        elif isinstance(node, sp.Mod):
            yield sp.sin(sp.pi * node.args[0] / node.args[1])


def is_switch(node: sp.Basic) -> bool:
    return isinstance(node, SWITCHES)


def pieces(node: sp.Expr) -> list[tuple[sp.Expr, sp.Basic]]:
    """The values of a switch, each with the condition for it. The conditions exclude each other."""

    def compared(side: sp.Expr, kind: type[sp.Rel]) -> sp.Basic:
        return kind(side, 0, evaluate=False)

    first = node.args[0]
    if isinstance(node, sp.Abs):
        return [(first, compared(first, sp.Ge)), (-first, compared(first, sp.Lt))]
    if isinstance(node, sp.sign | sp.Heaviside):
        values = (-1, 0, 1) if isinstance(node, sp.sign) else (0, node.args[1], 1)
        kinds = (sp.Lt, sp.Eq, sp.Gt)
        return [(sp.S.One * v, compared(first, k)) for v, k in zip(values, kinds, strict=True)]
    if isinstance(node, sp.Min | sp.Max):
        others = node.func(*node.args[1:])
        gap = first - others if isinstance(node, sp.Max) else others - first
        return [(first, compared(gap, sp.Ge)), (others, compared(gap, sp.Lt))]
    earlier = [~when for _, when in node.args]
    return [(value, sp.And(when, *earlier[:k])) for k, (value, when) in enumerate(node.args)]


def domain(expression: sp.Expr) -> Iterator[tuple[sp.Expr, str]]:
    """Pairs (u, op): the expression is defined and real exactly where every `u op 0` holds.

    What the pieces of a piecewise expression need is left to the case in which each is taken.
    """
    seen: set[sp.Expr] = set()

    def visit(node: sp.Expr) -> Iterator[tuple[sp.Expr, str]]:
        if node in seen or isinstance(node, sp.Piecewise):
            return
        seen.add(node)
        for part in node.args:
            yield from visit(part)
        if node.is_Pow:
            if not node.exp.is_Rational:
                # The base may be 0 only under a positive exponent.
                yield node.base, ">="
                if not (node.base.is_Rational and node.base > 0):
                    yield sp.Max(node.base, node.exp, evaluate=False), ">"
            elif not node.exp.is_Integer:
                yield node.base, ">" if node.exp < 0 else ">="
            elif node.exp < 0:
                yield node.base, "!="
        elif isinstance(node, sp.log):
            yield node.args[0], ">"
        elif isinstance(node, sp.atanh | sp.asin | sp.acos):
            yield 1 - node.args[0] ** 2, ">" if isinstance(node, sp.atanh) else ">="
        elif isinstance(node, sp.acosh):
            yield node.args[0] - 1, ">="
        elif isinstance(node, sp.tan):
            yield sp.cos(node.args[0]), "!="
        elif isinstance(node, sp.Mod):
            yield node.args[1], "!="
        elif isinstance(node, sp.atan2):
            yield node.args[0] ** 2 + node.args[1] ** 2, "!="

    return visit(expression)
