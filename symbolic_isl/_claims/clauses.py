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

Needs = Callable[[Atom, bool], Hashable]


@dataclass(frozen=True)
class Clause:
    says: Formula
    premise: Formula = TRUE
    """What the claim supposes for this part with `implies`. Half of an `iff` supposes nothing."""


def clauses(says: Formula, needs: Needs) -> list[Clause]:
    """The parts of the formula, with those left joined that need the same hypotheses.

    `needs` gives None for an atom that brings no hypothesis, and else a key that tells it apart.
    """

    def key(clause: Clause) -> Hashable:
        return _needed(clause.says, needs), clause.premise

    groups: dict[Hashable, list[Clause]] = {}
    for part in conjuncts(says):
        pieces = list(_split(part, needs))
        whole = len(set(map(key, pieces))) == 1
        for clause in [Clause(part, pieces[0].premise)] if whole else pieces:
            groups.setdefault(key(pieces[0] if whole else clause), []).append(clause)
    joined = (Clause(all_of(*(c.says for c in each)), each[0].premise) for each in groups.values())
    return list(joined) or [Clause(says)]


def _needed(formula: Formula, needs: Needs) -> frozenset[Hashable]:
    return frozenset(needs(*signed) for signed in signed_atoms(formula)) - {None}


def _split(formula: Formula, needs: Needs) -> Iterator[Clause]:
    match formula:
        case And(parts):
            for part in parts:
                yield from _split(part, needs)
        case Implies(premise, conclusion):
            for clause in list(_split(conclusion, needs)) or [Clause(TRUE)]:
                yield Clause(Implies(premise, clause.says), all_of(premise, clause.premise))
        case Iff(left, right):
            for first, second in ((left, right), (right, left)):
                yield from (Clause(Implies(first, clause.says)) for clause in _split(second, needs))
        case Not(Or(parts)):
            yield from _split(And(tuple(map(Not, parts))), needs)
        case Not(Implies(premise, conclusion)):
            yield from _split(And((premise, Not(conclusion))), needs)
        case Not(Not(part)):
            yield from _split(part, needs)
        case Or(parts):
            for k, part in enumerate(parts):
                # Pieces with the same needs stay together, to keep the clauses few.
                groups: dict[Hashable, list[Formula]] = {}
                for piece in _split(part, needs):
                    groups.setdefault(_needed(piece.says, needs), []).append(piece.says)
                if len(groups) > 1:
                    for group in groups.values():
                        yield from _split(Or((*parts[:k], all_of(*group), *parts[k + 1 :])), needs)
                    return
            yield Clause(formula)
        case _:
            yield Clause(formula)
