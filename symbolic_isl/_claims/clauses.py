"""The parts of a claim that `and` joins. Each is judged on its own, with `given`."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass

from symbolic_isl._logic.formula import (
    TRUE,
    And,
    Atom,
    Formula,
    Iff,
    Implies,
    Not,
    Or,
    all_of,
    conjuncts,
    signed_atoms,
)


@dataclass(frozen=True)
class Clause:
    says: Formula
    premise: Formula = TRUE
    """What the claim supposes for this part with `implies`. Half of an `iff` supposes nothing."""


def clauses(
    says: Formula, needs: Callable[[Atom, bool], Hashable], seeks: Callable[[Atom, bool], bool]
) -> list[Clause]:
    """The parts of the formula, with those left joined that need the same hypotheses.

    `needs` gives None for an atom that brings no hypothesis, and else a key that tells it apart.
    `seeks` tells the atoms which say that a point exists, and so must not suppose it.
    """

    def key(clause: Clause) -> Hashable:
        keys = frozenset(needs(*signed) for signed in signed_atoms(clause.says))
        return keys - {None}, clause.premise

    groups: dict[Hashable, list[Clause]] = {}
    for part in conjuncts(says):
        pieces = list(_split(part, seeks))
        whole = len(set(map(key, pieces))) == 1
        for clause in [Clause(part, pieces[0].premise)] if whole else pieces:
            groups.setdefault(key(pieces[0] if whole else clause), []).append(clause)
    joined = (Clause(all_of(*(c.says for c in each)), each[0].premise) for each in groups.values())
    return list(joined) or [Clause(says)]


def _split(formula: Formula, seeks: Callable[[Atom, bool], bool]) -> Iterator[Clause]:
    match formula:
        case And(parts):
            for part in parts:
                yield from _split(part, seeks)
        case Implies(premise, conclusion):
            for clause in list(_split(conclusion, seeks)) or [Clause(TRUE)]:
                yield Clause(Implies(premise, clause.says), all_of(premise, clause.premise))
        case Iff(left, right):
            for first, second in ((left, right), (right, left)):
                yield from (Clause(Implies(first, clause.says)) for clause in _split(second, seeks))
        case Not(Or(parts)):
            yield from _split(And(tuple(map(Not, parts))), seeks)
        case Not(Implies(premise, conclusion)):
            yield from _split(And((premise, Not(conclusion))), seeks)
        case Not(Not(part)):
            yield from _split(part, seeks)
        case Or(parts):
            for k, part in enumerate(parts):
                sought = any(seeks(*signed) for signed in signed_atoms(part))
                if sought and len(pieces := list(_split(part, seeks))) > 1:
                    for piece in pieces:
                        yield from _split(Or((*parts[:k], piece.says, *parts[k + 1 :])), seeks)
                    return
            yield Clause(formula)
        case _:
            yield Clause(formula)
