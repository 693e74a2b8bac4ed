"""Implicit points: their existence, their derivatives, and `interior`.

Expected values are worked by hand, as the comment on each model says.
"""

import pytest

import symbolic_isl as isl

# An endemic I solves m*a*I^2 + b*I = m*(R0 - 1).
SIR = isl.Model(
    "S' = L - b*S*I/(1 + a*I^2) - m*S\nI' = b*S*I/(1 + a*I^2) - (m + g)*I\nR0 = b*L/(m*(m + g))",
    points={"DFE": {"S": "L/m", "I": 0}, "EE": {"S": "S", "I": "I", "where": "I > 0"}},
)
# x^3 + x = a has one real root, which is positive, with dx/da = 1/(3*x^2 + 1).
CUBIC = isl.Model("x' = a - x^3 - x", points={"X": {"x": "x"}, "Big": {"x": "x", "where": "x > 1"}})
# The same, with y = b*x.
CHAIN = isl.Model("x' = a - x^3 - x\ny' = b*x - y", points={"X": {"x": "x", "y": "y"}})
BARE_CUBIC = isl.Model("x' = a - x^3 - x")
BARE_CHAIN = isl.Model("x' = a - x^3 - x\ny' = b*x - y")
# x^3 + x = a - b has a root that is not negative exactly if a >= b.
SHIFTED = isl.Model("x' = a - b - x^3 - x")
# The one equilibrium, 1/(a - b)^2, is lost at a = b.
POLE = isl.Model("x' = 1 - (a - b)^2*x", points={"X": {"x": "x"}})
# x^3 - 3*x + a has positive roots exactly if a <= 2.
HUMP = isl.Model("x' = 3*x - x^3 - a", points={"X": {"x": "x"}})
# x*exp(x) = a has one root, between 0 and a.
LAMBERT = isl.Model("x' = a*exp(-x) - x", points={"X": {"x": "x"}})
# x = +-sqrt(a*d/(1 - d)), and y = x*(1 - x)/d.
HOLLING = isl.Model("x' = x*(1 - x) - x^2*y/(a + x^2)\ny' = y*(x^2/(a + x^2) - d)")
# x = +-sqrt(r - 1), with the eigenvalue -2*(r - 1).
FORK = isl.Model("x' = x*(r - 1 - x^2)")
SIGNED_FORK = isl.Model("x' = x*(r - 1 - x^2)", real=["x"])
# x^4 + x = a has a positive root, which is stable, and a negative one, which is unstable.
REPRESSOR = isl.Model("x' = a/(1 + x^3) - x")
# The interior points are a and b, of which the greater is stable.
ALLEE = isl.Model("x' = x*(x - a)*(b - x)")
# The only equilibrium is -a.
NEGATIVE = isl.Model("x' = -a - x")


@pytest.mark.parametrize(
    ("model", "given", "says", "verdict"),
    [
        (SIR, "R0 < 1", "not feasible(EE)", "proved"),
        (SIR, "R0 > 1", "not feasible(EE)", "refuted"),
        (SIR, "R0 > 1", "feasible(EE) and stable(EE)", "proved"),
        (SIR, None, "feasible(EE)", "refuted"),
        (SIR, None, "feasible(EE) iff R0 > 1", "proved"),
        (SIR, None, "feasible(EE) iff R0 > 1/2", "refuted"),
        (SIR, None, "feasible(EE) iff R0 > 2", "refuted"),
        (SIR, "R0 < 1", "feasible(EE) iff R0 > 1", "proved"),
        (SIR, None, "feasible(EE) or not unstable(DFE)", "proved"),
        (SIR, None, "feasible(EE) or unstable(DFE)", "refuted"),
        (SIR, None, "R0 <= 1 implies not feasible(EE)", "proved"),
        (SIR, "R0 < 1", "feasible(EE) implies stable(EE)", "vacuous"),
        (SIR, "a = 1, b = 1, g = 1, m = 1, L = 1", "feasible(EE)", "refuted"),
        (SIR, "a = 1, b = 1, g = 1, m = 1, L = 3", "feasible(EE)", "proved"),
        (SIR, "a = 1, b = 1, g = 1, m = 1, L = 1", "not equilibrium(EE)", "proved"),
        (CUBIC, None, "feasible(X)", "proved"),
        (BARE_CUBIC, None, "feasible(E1)", "proved"),
        (CUBIC, None, "feasible(Big) iff a > 2", "proved"),
        (CUBIC, None, "feasible(Big)", "refuted"),
        (BARE_CUBIC, "a = 1", "feasible(E1)", "proved"),
        (CHAIN, None, "feasible(interior)", "proved"),
        (BARE_CHAIN, None, "stable(E1) and y = b*x", "proved"),
        (CHAIN, None, "feasible((x, 0))", "refuted"),
        (SHIFTED, None, "feasible(E1) iff a >= b", "proved"),
        (SHIFTED, None, "feasible(E1)", "refuted"),
        (SHIFTED, None, "equilibrium(E1)", "proved"),
        (POLE, None, "feasible(X)", "refuted"),
        (POLE, "a != b", "feasible(X)", "proved"),
        (HUMP, None, "feasible(X)", "refuted"),
        (HUMP, "a = 1", "feasible(X)", "proved"),
        (HUMP, "a = 2", "feasible(X)", "proved"),
        (HUMP, "a < 2", "feasible(X)", "proved"),
        (HUMP, "a > 2", "not feasible(X)", "proved"),
        (LAMBERT, None, "feasible(X)", "proved"),
        (LAMBERT, "a = 1", "feasible(X)", "proved"),
    ],
)
def test_existence(model, given, says, verdict):
    assert model.verify(says, given=given).verdict == verdict


def test_a_claim_of_existence_or_absence_presupposes_no_point():
    assert not any("wherever" in p for p in SIR.verify("feasible(EE) iff R0 > 1").provisos)


@pytest.mark.parametrize(
    ("model", "given", "says", "verdict"),
    [
        (BARE_CUBIC, None, "derivative(at(E1, x), a) > 0", "proved"),
        (BARE_CUBIC, None, "derivative(at(E1, x), a) = 0", "refuted"),
        (CUBIC, None, "derivative(at(X, a*x), a) = x + a/(3*x^2 + 1)", "proved"),
        (CUBIC, None, "derivative(derivative(at(X, x), a), a) < 0", "proved"),
        (CUBIC, None, "stable(X) and derivative(x, a) > 0", "proved"),
        (CUBIC, None, "stable(X) and derivative(rhs(x), a) = 1", "proved"),
        (CUBIC, None, "at(X, derivative(a*x, a)) = x", "proved"),
        (CUBIC, None, "derivative(trace(jacobian(X)), a) < 0", "proved"),
        (CUBIC, None, "at([1], at(X, x) - x) = at(X, x) - 1", "proved"),
        (CUBIC, "a = 2", "derivative(at(X, x), a) = 1/4 and at(X, x) = 1", "proved"),
        (BARE_CUBIC, "a = 2", "derivative(at(E1, x), a)*(3*at(E1, x)^2 + 1) = 1", "proved"),
        (CUBIC, None, "derivative(at(X, x), a, a = 2) = 1/4", "proved"),
        (CUBIC, None, "derivative(at(X, x, a = 2), a) = 0", "proved"),
        (CHAIN, None, "derivative(at(X, y), b) = x and derivative(at(X, y), a) > 0", "proved"),
        (CHAIN, "b = 3", "derivative(at(X, y), b) < derivative(at(X, y), a) + x", "proved"),
        (CHAIN, "a = 2, b = 3", "derivative(derivative(at(X, y), b), a) = 1/4", "proved"),
        (CHAIN, "a = 2, b = 3", "derivative(at(interior, y), a) = 3/4", "proved"),
        (SIR, None, "derivative(at(EE, I), L) > 0 and derivative(at(EE, I), a) < 0", "proved"),
        (SIGNED_FORK, None, "derivative(at(interior, x^2), r) = 1", "proved"),
        (LAMBERT, None, "derivative(at(X, x), a) > 0", "proved"),
    ],
)
def test_a_derivative_follows_the_branch(model, given, says, verdict):
    assert model.verify(says, given=given).verdict == verdict


def test_a_family_of_equilibria_has_no_derivative():
    family = isl.Model("S' = -b*S*I + g*I\nI' = b*S*I - g*I", points={"X": {"S": "S", "I": "I"}})
    assert family.verify("derivative(at(X, S), b) = 0").verdict == "undecided"


@pytest.mark.parametrize(
    ("model", "given", "says", "verdict"),
    [
        (HOLLING, "d < 1/(1 + a)", "feasible(interior)", "proved"),
        (HOLLING, "d < 1", "at(interior, x) > 0", "proved"),
        (HOLLING, "a = 1, d = 1/5", "interior = (1/2, 5/4)", "proved"),
        (HOLLING, "a = 1, d = 4/5", "interior = (2, -5/2)", "proved"),
        (FORK, None, "stable(interior) iff r > 1/2", "refuted"),
        (FORK, None, "stable(interior) iff r > 1", "proved"),
        (FORK, "r = 3/4", "stable(interior) iff r > 1/2", "refuted"),
        (SIGNED_FORK, None, "feasible(interior) iff r > 1", "proved"),
        (SIGNED_FORK, None, "at(interior, x) > 0", "refuted"),
        (REPRESSOR, None, "stable(interior) and feasible(interior)", "proved"),
        (REPRESSOR, "a = 2", "stable(interior) and x = 1", "proved"),
        (REPRESSOR, "a = 2", "abscissa(interior) = -5/2", "proved"),
        (ALLEE, "a < b", "stable(interior)", "refuted"),
        (ALLEE, "a < b", "stable(interior) iff x = b", "proved"),
        (SHIFTED, None, "feasible(interior) iff a > b", "proved"),
        (SHIFTED, "a = 1, b = 1", "feasible(interior) iff a > b", "proved"),
        (NEGATIVE, None, "feasible(interior)", "refuted"),
        (NEGATIVE, None, "not feasible(interior)", "proved"),
        (NEGATIVE, None, "stable(interior)", "vacuous"),
        # Of the infinitely many roots of sin(x) = 1/2 no list is whole, and 5*pi/6 is stable.
        (isl.Model("x' = sin(x) - 1/2"), None, "unstable(interior)", "not proved"),
    ],
)
def test_interior(model, given, says, verdict):
    found = model.verify(says, given=given, timeout=20 if verdict == "not proved" else 60).verdict
    assert found != "proved" if verdict == "not proved" else found == verdict


def test_the_analysis_means_the_same_by_interior():
    assert FORK.equilibria().interior.name == "E3"
    with pytest.raises(isl.InputError, match="0 interior"):
        NEGATIVE.equilibria().interior  # noqa: B018
