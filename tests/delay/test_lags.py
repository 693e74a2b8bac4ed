"""Lags that are not the delay itself, and the conditions under which a crossing is given."""

import numpy as np
import pytest
import sympy as sp
from support.lag_oracle import delay_abscissa, delay_roots

from symbolic_isl._api.model import Model
from symbolic_isl._errors import IslError

pi, (a, b) = sp.pi, sp.symbols("a b")
LOOP = "x' = -x(t - tau) + y(t - {0}*tau)/2\ny' = -y - x(t - {0}*tau)/2"
LOOP_MATRICES = [[[-1, 0], [0, 0]], [[0, 0.5], [-0.5, 0]]]


def model(text, *real, **options):
    return Model(text, real=[*(line[0] for line in text.splitlines()), *real], **options)


def test_a_high_multiple_of_the_delay():
    # The determinant holds 14 tau. The critical delay is checked by collocation.
    loop = model(LOOP.format(7))
    assert loop.verify("stable_at_every_delay([0, 0])").verdict == "refuted"
    assert loop.verify("1.306 < critical_delay([0, 0]) < 1.307").verdict == "proved"
    matrices = [[0, 0], [0, -1]], LOOP_MATRICES
    below, above = (delay_abscissa(*matrices, [lag, 7 * lag], 40) for lag in (1.306, 1.307))
    assert below < 0 < above


def test_a_multiple_too_high_is_not_taken_for_no_delay():
    # Collocation finds the point unstable at τ = 2.
    loop = model(LOOP.format(30))
    assert loop.verify("stable_at_every_delay([0, 0])").verdict == "refuted"
    assert delay_abscissa([[0, 0], [0, -1]], LOOP_MATRICES, [2, 60], 100) > 0
    assert loop.verify("critical_delay([0, 0]) > 0").verdict != "refuted"
    # Here the undelayed term outweighs the others.
    damped = model("x' = -3*x - x(t - tau) + x(t - 100*tau)")
    assert damped.verify("stable_at_every_delay([0])").verdict == "proved"


@pytest.mark.parametrize(
    ("lag", "critical", "stable"),
    [
        # z + exp(-zT) is stable for T < π/2, and has the roots ±i at T = π/2 + 2πk.
        ("2*tau", pi / 4, True),
        ("tau/2", pi, True),
        ("tau + 1", pi / 2 - 1, True),
        ("tau + 2", 5 * pi / 2 - 2, False),
    ],
)
def test_the_delay_is_its_parameter(lag, critical, stable):
    single = model(f"x' = -x(t - ({lag}))")
    delay = single.equilibria()[0].delay
    assert (delay.critical_delay, delay.stable_delays) == (critical, [(0, critical)] * stable)
    says = f"critical_delay([0]) = {critical}, threshold([0], tau) = {critical}"
    assert single.verify(says).verdict == "proved"


def test_a_lag_that_is_a_number_stays_as_it_is():
    # 1 < π/2, and the second equation is stable at every delay.
    both = model("x' = -x(t - 1)\ny' = -2*y - y(t - tau)")
    assert both.verify("stable_at_every_delay([0, 0])").verdict == "proved"
    # Here τ is not in the linearisation at all.
    assert model("x' = -a*x(t - 1) - x(t - tau)^3").equilibria()[0].delay.critical_delay == sp.oo


@pytest.mark.parametrize(
    ("text", "matrices"),
    [
        ("x' = y\ny' = -a*y - b*x(t - tau)", lambda a, b: ([[0, 1], [0, -a]], [[0, 0], [-b, 0]])),
        ("x' = -a*x - b*x(t - tau)", lambda a, b: ([[-a]], [[-b]])),
    ],
)
def test_a_crossing_holds_wherever_its_conditions_do(text, matrices):
    # Each has one frequency; the scalar equation has it exactly for |b| > |a|.
    delay = model(text, "a", *"b" * ("y" not in text)).equilibria()[0].delay
    for x, y in ((-1, 2), (1, 2), (0, 1), (-2, 1), (2, 1), (1, -2), (-1, -2)):
        if y < 0 and "y" in text:
            continue
        at, (present, delayed) = {a: x, b: y}, matrices(x, y)
        there = [crossing for crossing in delay.crossings if crossing.conditions.subs(at)]
        assert len(there) == ("y" in text or abs(y) > abs(x))
        assert delay.critical_delay.subs(at) == (there[0].value.subs(at) if there else sp.oo)
        for crossing in there:
            roots = delay_roots(present, [delayed], [float(crossing.value.subs(at))])
            assert abs(roots - 1j * float(crossing.frequency.subs(at))).min() < 1e-8


def test_coefficients_that_move_with_the_delay_give_no_direction():
    # Stability is lost and then regained, through the one formula.
    delay = model("x' = -x - 6*exp(-tau/2)*x(t - tau)").equilibria()[0].delay
    assert [crossing.direction for crossing in delay.crossings] == [None]
    with pytest.raises(IslError, match="depends on the delay"):
        _ = delay.critical_delay


def test_an_assumption_on_the_delay_is_not_forgotten():
    # The gain τ is below 1 only by assumption; at τ = 3 the point is unstable.
    point = model("x' = -x - tau*x(t - tau)", assume="tau < 1").equilibria()[0]
    assert "assumptions" in " ".join(point.to_json()["notes"])
    with pytest.raises(IslError):
        _ = point.delay.stable_delays


def test_a_pair_that_starts_on_the_axis():
    # z² + 1 + exp(-zτ) has the roots ±i√2 at τ = 0, and they move to the right.
    oscillator = model("x' = y\ny' = -x - x(t - tau)", "tau", assume="tau >= 0")
    assert oscillator.verify("unstable([0, 0])", given="tau < 1").verdict == "refuted"
    assert oscillator.verify("unstable([0, 0])", given="0 < tau < 1").verdict == "proved"


def test_an_absence_holds_beyond_the_range_and_the_parameter():
    # Hayes's curve has b = 2.26; and the first equation has a Hopf point at τ = π/2.
    assert not model("x' = -x - b*x(t - 1)").bifurcations("b", (0, 1)).to_json()["absent"]
    both = model("x' = -x(t - tau)\ny' = -(c + 1)*y - c*y(t - tau)")
    assert not both.bifurcations("c").to_json()["absent"]


def test_every_crossing_with_survival_through_the_delay():
    # z + 1 + g exp(-zτ) has a root iω where (ωτ - θ)/2π is whole, with ω² = g² - 1.
    blowfly = Model("x' = 80*exp(-tau/5)*x(t - tau)*exp(-x(t - tau)) - x")
    found = [point for point in blowfly.bifurcations("tau", (0, 25)) if point.kind == "hopf"]
    delays = np.linspace(0, 25, 250_001)
    gains = {"E1": -80 * np.exp(-delays / 5), "E2": np.log(80) - delays / 5 - 1}
    for name, gain in gains.items():
        lags, gain = delays[abs(gain) > 1], gain[abs(gain) > 1]
        omega = np.sqrt(gain**2 - 1)
        turns = np.floor((omega * lags + np.angle(-(1 + 1j * omega) / gain)) / (2 * np.pi))
        beside = np.diff(lags) < 1e-3
        expected = lags[:-1][(np.diff(turns) != 0) & beside & (lags[:-1] < 5 * np.log(80))]
        values = [float(point.value) for point in found if point.equilibrium == name]
        assert values == pytest.approx(list(expected), abs=2e-4)
    ways = [point.to_json()["direction"] for point in found if point.equilibrium == "E2"]
    assert ways == ["destabilising"] * 2 + ["stabilising"] * 2


@pytest.mark.parametrize("interval", [(1, pi**2 / 4), (pi**2 / 4, 3)])
def test_a_followed_crossing_at_an_end_of_the_range(interval):
    # At x = sqrt(a) the equation is z + 2 sqrt(a) exp(-z/2).
    (point,) = Model("x' = a - x(t - 1/2)^2").bifurcations("a", interval)
    assert float(point.value) == pytest.approx(np.pi**2 / 4)
