"""A value, from `given` or from `fix`, never freezes a parameter that a term varies.

Each claim is true for all values, by the formula in the comment on its model, so it must be proved
in general and at each value.
"""

import pytest
import sympy as sp

import symbolic_isl as isl

# x = a/m.
LINEAR = isl.Model("x' = a - m*x\nlevel = a/m", points={"X": {"x": "level"}})
# z + exp(-2*tau*z) is stable exactly for 2*tau < pi/2, where z = i.
LAG = isl.Model("x' = -x(t - 2*tau)", real=["x"])
# The Brusselator has the trace b - 1 - a^2 and the determinant a^2.
BRUSSELATOR = isl.Model("x' = a - (b + 1)*x + x^2*y\ny' = b*x - x^2*y")
# x = +-sqrt(m) meet at m = 0.
FOLD = isl.Model("x' = m - k*x^2", real=["m", "x"])
# The multiplier is 1 - k*h/(1 + h), which reaches -1 where the denominator h/(1 + h) is 2/k.
SCHEME = isl.Model("x' = -k*x").discretize("nonstandard", step="h", denominator="h/(1 + h)")
# x^3 + x = a.
CUBIC = isl.Model("x' = a - x^3 - x")
# Mode 4 has the determinant (3 - 2)*(-4 - 4*D) + 16, which vanishes at D = 3.
RING = isl.Model(
    "u' = 2 - 5*u + u^2*v\nv' = 4*u - u^2*v", space={"diffusion": {"u": "1/2", "v": "D"}, "ring": 2}
)

TRUE_CLAIMS = [
    (LINEAR, "at(X, m*x, m = 2) = a", {"m": 1}),
    (LINEAR, "at(X, level*m, m = 2) = a", {"m": 1, "a": 3}),
    (LINEAR, "at(X, rhs(x) + m, m = 2*m) = 2*m", {"m": 3}),
    (LINEAR, "derivative(at(X, x), m) = -a/m^2", {"m": 2}),
    (LINEAR, "derivative(level, a) = 1/m", {"m": 2, "a": 2}),
    (LINEAR, "derivative(at(X, x), m, a = m^2) = 1", {"m": 2}),
    (LINEAR, "coefficient(rhs(x), m, 1) = -x", {"m": 2}),
    (LAG, "stable(E1) iff tau < critical_delay(E1)", {"tau": 1}),
    (LAG, "critical_delay(E1) = pi/4 and crossing_frequency(E1) = 1", {"tau": 1}),
    (LAG, "threshold(E1, tau) = pi/4", {"tau": 3}),
    (LAG, "critical_delay(E1) = pi/4 and not stable_at_every_delay(E1)", {"tau": 0}),
    (LAG, "critical_delay(E1, tau = 5) = pi/4", {"tau": 1}),
    (BRUSSELATOR, "threshold(E1, b) = 1 + a^2", {"b": 7}),
    (BRUSSELATOR, "stable(E1) iff b < hopf_threshold(E1, b)", {"a": 1, "b": 1}),
    (BRUSSELATOR, "frequency(E1, b) = a", {"a": 2, "b": 2}),
    (BRUSSELATOR, "b = 1 + a^2 implies transversality(E1, b) = 1/2", {"a": 1, "b": 2}),
    (FOLD, "fold([0], m) iff m = 0", {"m": 0, "k": 1}),
    (SCHEME, "step_bound(E1) = 2/k", {"h": 5, "k": 3}),
    (CUBIC, "derivative(at(E1, x), a) = 1/(3*at(E1, x)^2 + 1)", {"a": 2}),
    (CUBIC, "derivative(at(interior, x), a) > 0", {"a": 1}),
    (RING, "onset(E1, D) = 3", {"D": 20}),
]


@pytest.mark.parametrize(("model", "says", "values"), TRUE_CLAIMS)
def test_a_claim_that_is_true_in_general_is_true_at_a_value(model, says, values):
    given = ", ".join(f"{name} = {value}" for name, value in values.items())
    found = [model.verify(says), model.verify(says, given=given), model.fix(values).verify(says)]
    assert [each.verdict for each in found] == ["proved"] * 3
    assert all(isl.check(each.certificate) for each in found[1:])


def test_a_coefficient_that_depends_on_the_delay_varies_with_it():
    # The point is unstable for 1.670 < tau < 4.055, by collocation, and stable at tau = 10.
    model = isl.Model("x' = 20*exp(-tau/5)*x(t - tau)*exp(-x(t - tau)) - x")
    says = "stable_at_every_delay(interior)"
    assert model.verify(says, given="tau = 10").verdict == "refuted"
    assert model.fix(tau=10).verify(says).verdict == "refuted"


def test_of_two_delays_the_one_that_is_not_zero_varies():
    # With s = 0, z + 1 + 2*exp(-2*tau*z) has the root i*sqrt(3) at 2*tau*sqrt(3) = 2*pi/3.
    model = isl.Model("x' = -x(t - s) - 2*x(t - 2*tau)", real=["x"])
    assert model.verify("critical_delay(E1) = pi/(3*sqrt(3))", given="s = 0, tau = 1")


def test_what_the_model_itself_fixes_is_not_varied():
    x, a, tau = sp.symbols("x a tau")
    model = isl.Model({x: -a * isl.delayed(x, 2 * tau)}, real=[x], assume="tau = 1, a = 1")
    assert model.verify("critical_delay(E1) = pi/2").verdict == "undecided"
    with pytest.raises(isl.InputError, match="needs the name"):
        model.verify("derivative(a^2, a) = 0")


def test_a_derivative_is_taken_at_a_value_beyond_the_default_sign():
    assert LINEAR.verify("derivative(at(X, abs(a)), a) = -1", given="a = -1")
    assert LINEAR.verify("derivative(abs(a - 1), a) = 0", given="a = 1").verdict == "vacuous"


def test_a_formula_that_is_set_moves_with_its_parameters():
    # With c = b*m the equilibrium is b, whatever m is.
    model = isl.Model("x' = c - m*x", points={"X": {"x": "c/m"}, "Y": {"x": "b"}})
    tied = model.fix(c="b*m")
    assert tied.verify("derivative(at(X, x), m) = 0 and derivative(c, m) = b", given="m = 1")
    assert tied.verify("derivative(c, m) = 0").verdict == "refuted"
    assert tied.fix(m=1).verify("derivative(c, m) = b").verdict == "undecided"


@pytest.mark.parametrize(
    "says", ["max(0, b - log(a)/log(2)) = 0", "piecewise(1, log(a)/log(2) > b, 0) = 0"]
)
def test_a_tie_that_sympy_cannot_see_is_not_undefined(says):
    # log(4)/log(2) is exactly 2.
    assert isl.Model("x' = a - b*x").verify(says, given="a = 4, b = 2")
