"""Claims that a point exists, where several points or several roots could be confused.

Expected values are worked by hand, as the comment on each model says.
"""

import pytest

import symbolic_isl as isl

# The positive equilibria are a and b. So High exists if max(a, b) > 1, and Low if min(a, b) < 1.
ALLEE = isl.Model(
    "x' = x*(a - x)*(x - b)",
    points={"High": {"x": "x", "where": "x > 1"}, "Low": {"x": "x", "where": "0 < x < 1"}},
)
# For a < 2 there are three roots x = 2*cos(t), where 2*cos(3*t) = a. So x^2 < 4 at each.
# The largest is above sqrt(3), and y = x^2 - b.
BISTABLE = isl.Model("x' = a + 3*x - x^3\ny' = x^2 - b - y", real=["x"])


@pytest.mark.parametrize(
    ("given", "says", "verdict"),
    [
        (None, "feasible(High) or feasible(Low) iff a != b", "refuted"),
        (None, "feasible(High) or feasible(Low) iff a != 1 or b != 1", "proved"),
        (None, "feasible(High) or feasible(Low) implies min(a, b) < 1", "refuted"),
        (None, "feasible(High) or a < 1 implies max(a, b) > 1", "refuted"),
        (None, "equilibrium(High) or a > 2 implies max(a, b) > 1", "proved"),
        (None, "max(a, b) > 1 or (not feasible(High) and not feasible(Low))", "refuted"),
        (None, "feasible(High) and feasible(Low) implies a != b", "proved"),
        ("a = b", "feasible(High) or feasible(Low) implies a != 1", "proved"),
        ("a = 1, b = 1", "feasible(High) or feasible(Low) implies a = 2", "vacuous"),
        ("feasible(High) or feasible(Low)", "a != b", "refuted"),
        ("feasible(High) iff b > 2", "b > 2", "refuted"),
    ],
)
def test_alternatives_do_not_suppose_every_point(given, says, verdict):
    found = ALLEE.verify(says, given=given)
    assert (found.verdict, found.provisos) == (verdict, ())


def test_an_alternative_that_is_supposed_is_listed():
    found = ALLEE.verify("feasible(High, a = 2*a) or feasible(High) implies at(High, x) > 1")
    assert len(found.provisos) == 2


@pytest.mark.parametrize(("given", "verdict"), [("b > 5", "refuted"), ("b < 3", "proved")])
def test_each_change_of_sign_needs_its_own_root_to_be_feasible(given, verdict):
    assert BISTABLE.verify("feasible(interior)", given=f"a < 1, {given}").verdict == verdict


def test_a_coordinate_of_another_point_does_not_suppose_the_first():
    claim = "feasible(High) or a < 1 implies at(E1, x) > 0 or max(a, b) > 1"
    assert ALLEE.verify(claim).verdict == "refuted"


@pytest.mark.parametrize(
    ("given", "says", "is_absent"),
    [
        ("a < 1, b < 1", "stable(High)", True),
        # Each of the two exists for some a, but never both.
        ("a = b", "at(High, x) > at(Low, x)", False),
        # High is the double root a, which has no derivative.
        ("a = b", "derivative(at(High, x), a) > 0", False),
    ],
)
def test_a_point_is_called_absent_only_if_it_is(given, says, is_absent):
    found = ALLEE.verify(says, given=given)
    assert (found.verdict, "there is no point" in found.reason) == ("vacuous", is_absent)


# The origin has the eigenvalues 1 and r. The nullclines are parallel and apart at a = 2, b = 1/2.
COMPETITION = isl.Model("x' = x*(1 - x - a*y)\ny' = r*y*(1 - y - b*x)")


@pytest.mark.parametrize(
    ("given", "says", "verdict"),
    [
        (None, "z > 0 implies charpoly((0, 0), z) != 0", "refuted"),
        (None, "z < 0 implies charpoly((0, 0), z) != 0", "proved"),
        (None, "charpoly((0, 0), z) = 0 iff z = 1 or z = r", "proved"),
        (None, "z > at((0, 0), x) implies charpoly((0, 0), z) != 0", "refuted"),
        (None, "charpoly((0, 0), z) = 0 implies z < 0", "refuted"),
        (None, "charpoly((0, 0), z) = (z - 1)^2 iff r = 1", "proved"),
        ("a = 2, b = 1/2", "feasible(interior)", "refuted"),
        ("a = 2, b = 1/2", "not feasible(interior)", "proved"),
    ],
)
def test_roots_and_points_that_do_not_exist(given, says, verdict):
    assert COMPETITION.verify(says, given=given).verdict == verdict


def test_a_proviso_on_an_alternative_is_in_the_names_of_the_states():
    model = isl.Model("x' = a - x/(b + x)", points={"X": {"x": "x"}})
    assert model.verify("feasible(X) or a < 1/2 implies a < 1").provisos == ("b + x != 0",)
