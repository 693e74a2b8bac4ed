"""Random models and claims, held against the cross-check and against laws that need no oracle.

The cross-check is the numeric oracle here. It shares the parser with the code under test, and
nothing else. `ISL_MODELS=200` draws that many models of each family, for a long run.
"""

import os
from random import Random

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from support import random_cases

import symbolic_isl as isl

SECONDS = 4
MODELS = int(os.environ.get("ISL_MODELS", "3"))


class Examination:
    """Counts the answers about one model, and collects all that is wrong with them."""

    def __init__(self, family, seed):
        self.random = Random(f"{family.__name__} {seed}")
        self.case = family(self.random)
        self.model = self.case.model()
        self.names = [str(name) for name in self.model.parameters]
        self.answers, self.faults = [], []

    def record(self, question, answer, data):
        found = data["cross_check"]
        self.answers.append((answer, found["samples"]))
        if found["disagreements"] or "fault" in str(data.get("reason")):
            self.faults.append(f"{question}: {found['disagreements'] or data['reason']}")

    def verdict(self, says, given="true"):
        try:
            found = self.model.verify(says, given=given, timeout=SECONDS)
        except isl.InputError:  # Such as a name E2 that this model does not have.
            return None
        self.record(f"{says}, given {given}", found.verdict, found.to_json())
        return found.verdict

    def law(self, holds, *claims):
        if not holds:
            self.faults.append(f"these contradict each other: {claims}")

    def lists(self):
        found = self.model.equilibria(timeout=SECONDS).to_json()
        self.record("the equilibria", found["complete"], found)
        if varied := [name for name in self.names if name != "N"]:
            name = self.random.choice(varied)
            values = random_cases.values_for(self.random, [n for n in self.names if n != name])
            found = self.model.fix(values).bifurcations(name, (0.1, 6), timeout=SECONDS)
            self.record(f"bifurcations in {name} at {values}", found.complete, found.to_json())

    def claims(self):
        random, names = self.random, self.names
        given, point = random_cases.given_for(random, names), random.choice(self.case.points)
        both = f"stable({point}) and unstable({point})"
        self.law(self.verdict(f"not ({both})", given) != "refuted", both, given)

        parts = [random_cases.claim_for(random, self.case, names) for _ in range(2)]
        verdicts = [self.verdict(part, given) for part in parts]
        together = self.verdict(" and ".join(f"({part})" for part in parts), given)
        self.law(together != "proved" or "refuted" not in verdicts, parts, given)
        self.law(together != "refuted" or verdicts != ["proved"] * 2, parts, given)

        values = random_cases.values_for(random, [n for n in names if f"{n} = " not in given])
        at_values = ", ".join([given, *(f"{name} = {value}" for name, value in values.items())])
        for part, general in zip(parts, verdicts, strict=True):
            self.law(
                (general, self.verdict(part, at_values)) != ("proved", "refuted"), part, at_values
            )

        sides = [f"trace(jacobian({point}))", random.choice(["-1", "0", *(f"-{n}" for n in names)])]
        found = {self.verdict(" = ".join(order), at_values) for order in (sides, sides[::-1])}
        self.law(len(found - {"undecided"}) <= 1, sides, at_values)


@pytest.mark.parametrize("family", random_cases.FAMILIES)
@settings(max_examples=MODELS, phases=[Phase.generate])
@given(seed=st.integers(0, 10**6))
def test_no_answer_is_contradicted(family, seed):
    examination = Examination(family, seed)
    examination.lists()
    examination.claims()
    assert examination.answers
    assert not examination.faults, examination.case
