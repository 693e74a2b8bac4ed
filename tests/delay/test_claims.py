"""Claims on delay equations. The truths are Hayes's (1950) and Hutchinson's (1948)."""

import numpy as np
import pytest
from support.lag_oracle import delay_roots

from symbolic_isl._api.model import Model
from symbolic_isl._errors import InputError

MODELS = {
    "logistic": Model("x' = r*x*(1 - x(t - tau)/K)", points={"E": {"x": "K"}, "Z": {"x": "0"}}),
    "hayes": Model("x' = -a*x - b*x(t - tau)", points={"E": {"x": "0"}}),
    "two": Model("x' = -a*x + b*x(t - s) - c*x(t - r)", points={"E": {"x": "0"}}),
    "switch": Model("x' = y\ny' = -x - y/10 - x(t - tau)/4", points={"E": {"x": "0", "y": "0"}}),
    "cubic": Model(
        "x' = -x + y\ny' = -y + z\nz' = -a*z - b*x(t - tau)",
        points={"E": {"x": "0", "y": "0", "z": "0"}},
    ),
    "blowfly": Model(
        "x' = p*x(t - tau)*exp(-x(t - tau)) - d*x", points={"E": {"x": "log(p/d)"}, "Z": {"x": "0"}}
    ),
}


@pytest.mark.parametrize(
    ("model", "given", "says", "verdict"),
    [
        ("logistic", None, "stable(E) iff r*tau < pi/2", "proved"),
        ("logistic", None, "unstable(E) iff r*tau > pi/2", "proved"),
        ("logistic", None, "stable(E) iff r*tau <= pi/2", "refuted"),
        ("logistic", "r*tau < 1.57", "stable(E)", "proved"),
        ("logistic", "r*tau < 1.571", "stable(E)", "refuted"),
        ("logistic", None, "stable(E)", "refuted"),
        ("logistic", None, "unstable(Z)", "proved"),
        ("logistic", None, "charpoly(E, z) = z + r*exp(-z*tau)", "proved"),
        ("logistic", None, "charpoly(E, z) = z - r*exp(-z*tau)", "refuted"),
        ("logistic", None, "delayed(E, tau) = [[-r]] and present(E) = [[0]]", "proved"),
        ("logistic", None, "critical_delay(E) = pi/(2*r) and crossing_frequency(E) = r", "proved"),
        ("logistic", None, "threshold(E, tau) = pi/(2*r)", "proved"),
        ("logistic", "r*tau = pi/2", "hopf(E) and supercritical(E) and frequency(E) = r", "proved"),
        ("logistic", "r = 1, K = 1, tau = pi/2", "l1(E) ~ -0.214131", "proved"),
        ("logistic", "r = 1, tau = 1.5707", "hopf(E)", "refuted"),
        ("logistic", "r = 1, tau = 5*pi/2", "hopf(E) and unstable(E)", "proved"),
        ("logistic", "r = 1, tau = 1", "supercritical(E) or degenerate(E)", "refuted"),
        ("hayes", "b <= a", "stable(E)", "proved"),
        ("hayes", "b < 1.001*a", "stable(E)", "refuted"),
        ("hayes", None, "stable_at_every_delay(E) iff b <= a", "proved"),
        ("hayes", None, "stable_at_every_delay(E) iff b < a", "refuted"),
        ("hayes", "b > a", "stable(E) iff tau < acos(-a/b)/sqrt(b^2 - a^2)", "proved"),
        ("hayes", "b*tau <= 1", "stable(E)", "proved"),
        ("hayes", "b*tau <= 2", "stable(E)", "refuted"),
        ("two", "b + c < a", "stable(E)", "proved"),
        ("two", "b > a + c", "unstable(E)", "proved"),
        ("two", "b < a + c", "stable(E)", "refuted"),
        ("switch", "3.2 < tau < 6", "stable(E)", "proved"),
        ("switch", "tau > 1", "unstable(E)", "refuted"),
        ("switch", "tau > 12", "unstable(E)", "proved"),
        ("cubic", "b <= a", "stable(E)", "proved"),
        ("cubic", None, "stable_at_every_delay(E) iff b <= a", "proved"),
        ("cubic", "b < 2*a", "stable(E)", "refuted"),
        ("blowfly", "d < p < exp(2)*d", "stable(E)", "proved"),
        ("blowfly", "d < p", "stable(E)", "refuted"),
        ("blowfly", None, "(stable(Z) iff p < d) and (p > d implies unstable(Z))", "proved"),
    ],
)
def test_verdicts(model, given, says, verdict):
    assert MODELS[model].verify(says, given=given, timeout=20)._record.verdict == verdict


def test_the_delay_of_a_matrix_must_be_named():
    with pytest.raises(InputError, match="not named"):
        MODELS["two"].verify("delayed(E) = [[b]]")


@pytest.mark.parametrize(
    ("given", "says"),
    [
        (None, "hopf(E) implies supercritical(E)"),
        ("r*tau < 7", "hopf(E) iff r*tau = pi/2"),
        (None, "hopf_threshold(E, tau) = pi/(2*r), frequency(E, tau) = r"),
        # Wright's coefficient, at ω = π/2.
        ("K = 1", "l1(E, tau) = (1 - 3*pi/2)/(5*(1 + pi^2/4))"),
    ],
)
def test_hutchinson_at_its_thresholds(given, says):
    assert MODELS["logistic"].verify(says, given=given).verdict == "proved"


def test_a_pitchfork_is_not_denied_its_criticality():
    # The branches ±sqrt(p - 1) are stable.
    model = Model("x' = p*x(t - 1) - x - x^3", real=["x"])
    assert model.verify("supercritical([0])", given="p = 1").verdict != "refuted"


def test_a_counterexample_is_not_a_rounded_critical_delay():
    found = MODELS["switch"].verify("stable(E)", timeout=4)
    (tau,) = found.counterexample.values()
    present, delayed = np.array([[0, 1], [-1, -0.1]]), np.array([[0, 0], [-0.25, 0]])
    assert tau.is_Rational and max(delay_roots(present, [delayed], [float(tau)]).real) > 0


def test_matrices_at_the_general_state():
    says = "present(state) = [[r - r*x/K]], delayed(state) = [[-r*x/K]]"
    assert MODELS["logistic"].verify(says).verdict == "proved"


def test_a_simple_pair_that_touches_the_axis_is_a_hopf_point():
    # For z^2 + z + 1 + b*exp(-z*tau), F = u^2 - u + 1 - b^2 has a double root 1/2 at b^2 = 3/4.
    # There cos(w*tau) = -1/sqrt(3), and the derivative in z is not 0.
    model = Model("x' = y\ny' = -y - x - b*x(t - tau)", points={"E": {"x": "0", "y": "0"}})
    delay = "tau = sqrt(2)*acos(-1/sqrt(3))"
    assert model.verify("hopf(E)", given=f"b = sqrt(3)/2, {delay}").verdict == "proved"


@pytest.mark.parametrize("says", ["stable(0)", "supercritical(0)", "present(0) = [[0]]"])
def test_a_corner_at_the_point_does_not_make_the_hypotheses_false(says):
    model = Model("x' = -x(t - tau) + x*abs(x)", real=["x"])
    assert model.verify(says, given="tau = pi/2").verdict == "undecided"


def test_hypotheses_that_leave_only_corners_are_not_vacuous():
    assert Model("x' = -x(t - 1) + x^n").verify("stable(0)", given="n <= 1").verdict == "undecided"


def test_a_very_slow_root_is_not_on_the_axis():
    # The roots are those of z + exp(-z*tau), with a pair on the axis at pi/2, and -10^-20.
    model = Model("x' = -x(t - tau) - x^3\ny' = -y/10^20", real=["x", "y"])
    assert [point.kind for point in model.bifurcations("tau", (1, 2))] == ["hopf"]


@pytest.mark.parametrize(("cubic", "interval"), [("1", (0, 15)), ("1", None), ("c", None)])
def test_a_pair_that_turns_back_has_no_criticality(cubic, interval):
    # F = (u - 1/2)^2 has a double root, so the real part of the pair has the speed 0.
    model = Model(f"x' = y\ny' = -y - x - sqrt(3)/2*x(t - tau) - {cubic}*x^3", real=["x", "y"])
    found = model.bifurcations("tau", interval)
    assert {(p.kind, p.criticality, p.transversality) for p in found} == {("hopf", "degenerate", 0)}


def test_a_correction_says_that_its_critical_delay_is_rounded():
    # The equilibrium is the root of x^3 + x = 1, which has no form in square roots.
    found = Model("x' = 1 - x - x(t - tau)^3").verify("stable(interior)").to_json()
    assert "tau <" in found["correction"]
    assert any("shown rounded" in note and "correction" in note for note in found["notes"])
