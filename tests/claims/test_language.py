"""What claims mean. Expected verdicts are worked by hand."""

import pytest
import sympy as sp

import symbolic_isl as isl

ISLAND = isl.Model(
    "P' = a*P*(1 - P/T)\nT' = b*T*(1 - T/M) - h*P",
    points={
        "O": {"P": 0, "T": 0},
        "F": {"P": 0, "T": "M"},
        "C": {"P": "M*(1 - h/b)", "T": "M*(1 - h/b)"},
        "W": {"P": "M*(1 + h/b)", "T": "M*(1 + h/b)"},
    },
)
FOLD = isl.Model("x' = m - x^2", real=["m", "x"], points={"U": {"x": "sqrt(m)"}})
HILL = isl.Model("x' = b/(1 + x^n) - d", points={"X": {"x": "(b/d - 1)^(1/n)"}})
BLOWFLY = isl.Model("x' = p*x*exp(-x) - d*x", points={"X": {"x": "log(p/d)"}})
CUBIC = isl.Model("x' = a + 3*x - x^3", real=["x"], points={"X": {"x": "x"}, "U": {"x": "u"}})
ROTATION = isl.Model("x' = -w*y\ny' = w*x", real=["x", "y"], points={"O": {"x": 0, "y": 0}})
TWO = isl.Model("x' = (a - x)*(x - b)*(x^2 + x + 1)")
POWER = isl.Model("x' = x^(1 - n) - x", points={"O": {"x": 0}, "U": {"x": 1}})
ROOT = isl.Model("x' = x^(1/n) - c", real=["c"], points={"X": {"x": "c^n"}})
LEAKY = isl.Model("S' = -b*S*I + g*I\nI' = b*S*I - h*I", points={"X": {"S": 1, "I": 0}})
SOLOW = isl.Model("k' = s*k^a - d*k", points={"U": {"k": "(s/d)^(1/(1 - a))"}})
SIS = isl.Model("S' = -b*S*I + g*I\nI' = b*S*I - g*I", points={"X": {"S": "g/b", "I": "i"}})


@pytest.mark.parametrize(
    ("model", "given", "says", "verdict"),
    [
        (ISLAND, None, "equilibrium(O)", "refuted"),
        (ISLAND, None, "not stable(W) and not unstable(W)", "proved"),
        (ISLAND, "h = b", "stable(C)", "vacuous"),
        (ISLAND, "b = 1, h = 1", "stable(C)", "vacuous"),
        (isl.Model("x' = 1 - (a - b)*x"), "a = 1, b = 1", "stable(E1)", "vacuous"),
        (ISLAND, "h < b, b < h", "stable(C)", "vacuous"),
        (ISLAND, "h < b, 2*h = a + b", "not stable(C) and not unstable(C)", "proved"),
        (ISLAND, "h = 0", "stable(C)", "proved"),
        (ISLAND, "a = -1", "stable(F)", "proved"),
        (ISLAND, None, "stable(F, a = -1)", "proved"),
        (ISLAND, None, "eigenvalues(F) = [-b, a]", "proved"),
        (ISLAND, None, "eigenvalues(F) = [a]", "refuted"),
        (ISLAND, None, "jacobian(W) = jacobian(W)", "refuted"),
        (ISLAND, None, "only(F)", "refuted"),
        (ISLAND, None, "feasible(interior) iff h < b", "proved"),
        (ISLAND, "a = 1, b = 3, h = 1, M = 1", "at(C, P) ~ 0.667", "proved"),
        (ISLAND, "a = 1, b = 3, h = 1, M = 1", "at(C, P) ~ 0.6660", "refuted"),
        (ISLAND, "a = 1, b = 3, h = 1, M = 1", "abscissa(C) = -1, hurwitz(C, 2) = 4", "proved"),
        (FOLD, None, "feasible(U)", "refuted"),
        (FOLD, None, "feasible(U) iff m >= 0", "proved"),
        (FOLD, None, "equilibrium(U)", "proved"),
        (FOLD, None, "stable(U) iff m > 0", "proved"),
        (FOLD, "m = -1", "not feasible(U)", "proved"),
        (HILL, None, "feasible(X)", "refuted"),
        (HILL, "b > d", "feasible(X) and stable(X)", "proved"),
        (BLOWFLY, None, "stable(X) iff p > d", "proved"),
        (BLOWFLY, None, "stable(X) iff p > 2*d", "refuted"),
        (CUBIC, None, "stable(X) iff x^2 > 1", "proved"),
        (CUBIC, None, "stable(X)", "refuted"),
        (CUBIC, "a > 2", "stable(X)", "proved"),
        (CUBIC, "u^3 = a + 3*u", "stable(U)", "proved"),
        (CUBIC, None, "equilibrium(X)", "proved"),
        (CUBIC, None, "feasible(X) iff a > 0", "proved"),
        (TWO, "a > b", "stable(E2)", "proved"),
        (TWO, "a = 2, b = 1", "stable(E2)", "proved"),
        (POWER, "n < 1", "equilibrium(O)", "proved"),
        (POWER, "n > 1", "not feasible(O)", "proved"),
        (POWER, "n < 1", "only(U)", "refuted"),
        (POWER, "n > 1", "x > 0 or x^(n - 1) = 5", "refuted"),
        (ROOT, None, "feasible(X)", "refuted"),
        (SOLOW, "a < 1", "stable(U)", "proved"),
        (FOLD, None, "equilibrium(state)", "refuted"),
        (FOLD, None, "sin(m)^2 + cos(m)^2 = 1", "proved"),
        (CUBIC, None, "a < 0 implies feasible(X)", "vacuous"),
        (ROOT, "c > 0", "equilibrium(X)", "proved"),
        (ROTATION, None, "eigenvalues(O) = [w*sqrt(-1), -w*sqrt(-1)]", "proved"),
        (ROTATION, None, "eigenvalues(O) = [sqrt(-w^2), -sqrt(-w^2)]", "proved"),
        (ROTATION, None, "eigenvalues(O) = [sqrt(-w), -sqrt(-w)]", "refuted"),
        (ROTATION, None, "eigenvalues(O) = [w*sqrt(-1), w*sqrt(-1)]", "refuted"),
        (LEAKY, "g = 2, h = 2, b = 1", "stable(X)", "refuted"),
        (POWER, "n < 1", "stable(O)", "undecided"),
        (SIS, None, "stable(X)", "proved"),
    ],
)
def test_verdicts(model, given, says, verdict):
    assert model.verify(says, given=given).verdict == verdict


@pytest.mark.parametrize(
    ("given", "says", "correction", "words"),
    [
        ("h < b", "stable(C)", "stable(C) iff 2*h < a + b", "missing hypothesis"),
        ("h < b", "stable(C) iff h < (a + b)/3", "stable(C) iff h < (a + b)/2", ""),
        ("a < h < b, h = (a + b)/3", "hopf(C)", "hopf(C) iff h = (a + b)/2", "threshold"),
        (None, "stable(F)", "unstable(F)", ""),
        (
            None,
            "jacobian(F) = [[a, 0], [h, -b]]",
            "jacobian(F) = [[a, 0], [-h, -b]]",
            "Entry (2, 1)",
        ),
        (
            None,
            "charpoly(F, z) = z^2 + (a + b)*z - a*b",
            "charpoly(F, z) = (z - a)*(z + b)",
            "coefficient of z",
        ),
        (None, "equilibrium(W)", "equilibrium([M*(b - h)/b, M*(b - h)/b])", "equation of T"),
        ("a = 1, b = 3, h = 1, M = 1", "at(C, P) ~ 0.666", "at(C, P) ~ 0.667", "0.66666"),
    ],
)
def test_a_refutation_comes_with_its_correction(given, says, correction, words):
    found = ISLAND.verify(says, given=given)
    assert not found
    assert set(found.counterexample) == set(ISLAND.parameters)
    assert found.correction == correction
    assert words in (found.to_json()["explanation"] or "")


def test_a_counterexample_is_small_and_comes_with_the_eigenvalues():
    found = ISLAND.verify("stable(C)", given="h < b")
    assert all(value.p < 20 and value.q < 20 for value in found.counterexample.values())
    a, b, h = (found.counterexample[sp.Symbol(name)] for name in "abh")
    total = sum(z["re"] for z in found.to_json()["eigenvalues"]["C"])
    assert total == pytest.approx(float(2 * h - a - b))
    assert total > 0


def test_an_implicit_point_with_a_large_jacobian_may_lie_on_the_boundary():
    model = isl.Model(
        "u = 1/(1 + b*x + c*y)\nv = y/(1 + b*x^2 + c*y^2)\nw = y^2/(1 + k*x^3 + c*y^2)\n"
        "x' = r*x*(1 - x/K) - x*y*(a*u + q*v + p*w)\ny' = x*y*(e*u + f*v + g*w) - d*y",
        points={"X": {"x": "x", "y": "y"}},
    )
    assert model.verify("unstable(X) implies x != 0 or y != 0", timeout=8).verdict != "proved"


def test_what_is_set_aside_is_listed():
    assert ISLAND.verify("equilibrium(C)").provisos == ("b - h != 0",)
    assert ISLAND.verify("equilibrium(C)", given="h < b").provisos == ()
    assert "level set" in repr(SIS.verify("stable(X)"))


@pytest.mark.parametrize(
    ("says", "words"),
    [
        ("stable(Q)", "no point 'Q'"),
        ("stable(F, C)", "Write stable"),
        ("jacobian(F)", "a value, not a condition"),
        ("stable(F) = 1", "a condition, not a value"),
        ("jacobian(F) < 0", "cannot be compared"),
        ("2*jacobian(F) = 0", "arithmetic"),
        ("entry(jacobian(F), 3, 1) = 0", "out of range"),
        ("q > 0", "unknown name"),
        ("conserved(H)", "unknown name 'H'"),
        ("at(C, Q) > 0", "unknown name 'Q'"),
        ("derivative(a*b, q) = 0", "unknown name 'q'"),
    ],
)
def test_a_malformed_claim_is_an_error(says, words):
    with pytest.raises(isl.InputError, match=words):
        ISLAND.verify(says)
