"""What a name or a point stands for, where a term or a connective could change it.

Expected values are worked by hand, as the comment on each model says.
"""

import pytest
import sympy as sp

import symbolic_isl as isl

# X is the one root of x^3 + x = a, which is no polynomial in a. Its eigenvalue is -1 - 3*x^2.
CUBIC = isl.Model("x' = a - x - x^3", points={"X": {"x": "x"}})
# X is (d/b, 1 - d/b), so its second coordinate has the coefficient -1/b in d.
PREY = isl.Model(
    "x' = x*(1 - x) - x*y\ny' = y*(b*x - d)", points={"X": {"x": "x", "y": "y", "where": "y > 0"}}
)
# U is a/b, and exists exactly if a > b. It is then stable, with the eigenvalue -a.
LOGISTIC = isl.Model("x' = x*(a - b*x)", points={"U": {"x": "x", "where": "x > 1"}})
# X is -1, or a - 1, which is feasible exactly if a >= 1.
TWINS = isl.Model("x' = (x + 1)*(a - 1 - x)", points={"X": {"x": "x"}})


@pytest.mark.parametrize(
    ("model", "given", "says", "verdict"),
    [
        (CUBIC, None, "coefficient(at(X, x), a, 1) = 0", "undecided"),
        (CUBIC, "a = 10", "derivative(at(X, x, a = at(X, x)), a) = 0", "undecided"),
        (CUBIC, "a = 2", "coefficient(at(X, x), a, 0) = 1", "undecided"),
        (CUBIC, None, "coefficient(x*at(X, x), x, 1) = at(X, x)", "proved"),
        (CUBIC, None, "coefficient(x*at(X, x), x, 2) = 1", "refuted"),
        (CUBIC, None, "coefficient(charpoly(X, z), z, 0) = 1 + 3*x^2", "proved"),
        (CUBIC, None, "coefficient(rhs(x), a, 1) = 1 and stable(X)", "proved"),
        (PREY, None, "coefficient(at(X, y), d, 1) = -1/b", "undecided"),
        (PREY, None, "coefficient(y, d, 1) = 0 and stable(X)", "undecided"),
        (PREY, None, "coefficient(at(interior, y), d, 1) = -1/b", "proved"),
        (LOGISTIC, None, "(feasible(U) and stable(U)) or a < b/2", "refuted"),
        (LOGISTIC, None, "stable((0)) or (feasible(U) and stable(U))", "refuted"),
        (LOGISTIC, None, "(feasible(U) and stable(U)) or a <= b", "proved"),
        (LOGISTIC, "not feasible(U)", "a <= b", "proved"),
        (LOGISTIC, "not feasible(U)", "a < b/2", "refuted"),
        (LOGISTIC, "not (not feasible(U))", "a > b", "proved"),
        (LOGISTIC, None, "derivative(a*b, b, a = b) = 2*b", "proved"),
        (LOGISTIC, "a = b", "derivative(a*b, b) = b", "proved"),
    ],
)
def test_verdicts(model, given, says, verdict):
    found = model.verify(says, given=given)
    assert found.verdict == verdict
    assert not found.to_json()["cross_check"]["disagreements"]
    assert not found or isl.check(found.certificate)


def test_one_point_that_is_not_feasible_does_not_make_none_feasible(monkeypatch):
    monkeypatch.setenv("ISL_CROSS_CHECK", "off")
    assert TWINS.verify("a < 1", given="not feasible(X)")


@pytest.mark.parametrize(
    "says", ["at((-1), sqrt(x^2)) = -1", "at((1), abs(a), a = -1) = -1", "at((0), sign(x)) = 1"]
)
def test_a_positive_symbol_does_not_simplify_a_value_of_another_sign(says):
    x, a = sp.symbols("x a", positive=True)
    model = isl.Model({x: a - x})
    with pytest.raises(isl.InputError, match="SymPy takes"):
        model.verify(says)
    assert model.verify("at((1), abs(a), a = 2) = 2 and at(interior, x) = a")


def test_assume_at_the_values_of_a_binding_is_a_proviso():
    # X is 1 - a, so with 2*a for a it exists exactly if 2*a < 1.
    points = {"X": {"x": "x", "where": "x > 0"}}
    model = isl.Model("x' = x*(1 - a - x)", assume="a < 1", points=points)
    found = model.verify("feasible(X, a = 2*a)")
    assert found.provisos == ("2*a < 1",)
    assert isl.check(found.certificate)
    assert model.verify("feasible(X, a = a/2)").provisos == ()


@pytest.mark.parametrize("value", ["g - 1", "-1"])
def test_a_bound_in_given_says_nothing_of_the_value_of_a_binding(value):
    # The one equilibrium is g, which is negative at both values if g < 1.
    model = isl.Model("x' = g - x", points={"X": {"x": "x"}})
    assert model.verify(f"feasible(X, g = {value})", given="g >= 0").verdict == "refuted"


@pytest.mark.parametrize(
    ("given", "says", "verdict", "provisos"),
    [
        # abs(x - 1/2) has its corner at the point exactly if 2*d = b, and else the slope 1 or -1.
        (None, "at((d/b, 0), derivative(abs(x - 1/2), x)) != 0", "proved", 1),
        ("d = 1, b = 2", "at((d/b, 0), derivative(abs(x - 1/2), x)) = 0", "vacuous", 0),
        ("d = 1", "at((1, 0), derivative(abs(x - d), d)) = 0", "vacuous", 0),
        ("d = 2", "at((1, 0), derivative(abs(x - d), d)) = 1", "proved", 0),
        # The slope at 1 is -4, and X has x = 1/2 where 2*d = b.
        (None, "at((1, 0), derivative(1/(x - 1/2), x)) = 7 or at(X, x) != 1/2", "refuted", 0),
        # The slope is 1/(d - 1), and the logarithm is real only where that is positive.
        (None, "derivative(log(d - 1), d) > 0", "proved", 2),
        ("d < 1", "derivative(log(d - 1), d) < 0", "vacuous", 0),
    ],
)
def test_a_derivative_sets_aside_what_it_needs_where_it_is_taken(
    given, says, verdict, provisos, monkeypatch
):
    monkeypatch.setenv("ISL_CROSS_CHECK", "off")
    found = PREY.verify(says, given=given)
    assert found.verdict == verdict
    assert not found or len(found.provisos) == provisos


RING = isl.Model("x' = (1 - 2*N)*x", space={"diffusion": {"x": 1}, "ring": "N"})
BUDWORM = isl.Model("x' = r*x*(1 - x/K) - x^2/(1 + x^2)").fix(r=0.5, K=10)
CROSSING = isl.Model("x' = x*(1 - x) - x*y\ny' = y*(b*x - d)", points={"G": {"x": "d/b", "y": "y"}})


@pytest.mark.parametrize(
    ("model", "given", "says", "verdict"),
    [
        # These fail only between whole numbers, and the third at N = 3.
        (RING, "N > 1", "N >= 2", "undecided"),
        (RING, None, "trace(jacobian(0)) < 0", "undecided"),
        (RING, "N > 1", "N < 5/2", "refuted"),
        # tanh stays below 1, and (-1)^a is 1 at a = 2.
        (CUBIC, "a = 300", "floor(tanh(a)) = 0", "proved"),
        (CUBIC, None, "floor(tanh(300)) = 0", "proved"),
        (CUBIC, None, "(-1)^a = 1", "undecided"),
        (CUBIC, "abs(a - 1) < 2", "a > 0", "refuted"),
        (CUBIC, "abs(a - 3) < 2", "a > 0", "proved"),
        (TWINS, "not feasible(X)", "a < 1", "proved"),
        # The middle equilibrium x = 2 is unstable, so it falls as the growth rate rises.
        (BUDWORM, None, "derivative(at(E2, x), r) < 0", "proved"),
        (CROSSING, "b = 1, d = 1", "derivative(at(G, x), d) = 1/b", "proved"),
        (CUBIC, "a = 1", "derivative(heaviside(a - 1), a) = 0", "vacuous"),
        (LOGISTIC, None, "at([1], derivative(a*b, b), a = b) = 2*b", "proved"),
    ],
)
def test_whole_numbers_and_points_that_are_easily_confused(model, given, says, verdict):
    assert model.verify(says, given=given).verdict == verdict


def test_a_correction_says_where_its_implicit_point_must_exist():
    found = LOGISTIC.verify("unstable(U)").to_json()
    assert found["correction"]
    assert "the correction holds wherever U exists" in found["notes"]


@pytest.mark.parametrize(
    "says",
    [
        # Both fail at a = 1/2 and b = 1, where the root is not real and there is no U.
        "(a >= 1 and sqrt(a - 1) >= 0) or b > 100",
        "(a > b and stable(U)) or b > 100",
    ],
)
def test_a_conjunction_inside_or_is_restricted_part_by_part(says):
    assert LOGISTIC.verify(says).verdict == "refuted"


def test_a_binding_is_not_checked_where_the_assumptions_exclude_it():
    model = isl.Model("x' = -(1 + h)*x", assume="h >= 0")
    assert model.verify("stable(0, h = -h) implies h = 0").provisos
