"""Points at which the delay puts more roots on the imaginary axis than a normal form allows."""

import pytest
import sympy as sp

from symbolic_isl._api.model import Model
from symbolic_isl._logic.evaluate import truth


def steady(text, parameter="p", interval=None):
    states = [line[0] for line in text.splitlines()]
    found = Model(text, real=states).bifurcations(parameter, interval)
    return [point._record for point in found if point.frequency is None]


@pytest.mark.parametrize(
    ("text", "interval", "value"),
    [
        # z - 1 + exp(-z) = z²/2 + ...
        ("x' = x - p*x(t - 1) - x^2", None, 1),
        ("x' = x - p*x(t - 1) - x^3", None, 1),
        ("x' = p + x - x(t - 1) - x^2", (-1, 1), 0),
        ("x' = a*x - p*x(t - 1/a) - x^2", None, sp.Symbol("a")),
        # z - 1 + exp(-zp) has the root 0 for every p, with the slope 1 - p.
        ("x' = x - x(t - p) - x^3", None, 1),
        # z + r exp(-zπ/2r) has the roots ±ir.
        ("x' = (p - 1)*x - x^2\ny' = -y(t - pi/2) - y^3", None, 1),
        ("x' = (p - 1)*x - x^2\ny' = -r*y(t - pi/(2*r)) - y^3", None, 1),
    ],
)
def test_a_root_zero_that_is_not_alone(text, interval, value):
    (point,) = steady(text, interval=interval)
    assert (point.kind, point.value, point.coefficient) == ("degenerate", value, None)


def test_a_simple_root_zero_is_among_the_conditions():
    # The slope of z - 1 + exp(-zτ) at 0 is 1 - τ.
    (point,) = steady("x' = x - p*x(t - tau) - x^2")
    holds = [truth(point.conditions, {sp.Symbol("tau"): sp.S(k) / 2}) for k in (1, 2, 3)]
    assert (point.kind, holds) == ("transcritical", [True, False, True])


@pytest.mark.parametrize(("lag", "stable"), [("1/2", True), ("2", False)])
def test_the_side_of_the_other_roots(lag, stable):
    # With a negative slope at 0, z - 1 + exp(-zτ) has a positive root.
    (point,) = steady(f"x' = x - p*x(t - {lag}) - x^2")
    assert (point.kind, truth(point.others_stable)) == ("transcritical", stable)


def test_a_slow_root_is_not_on_the_axis():
    (point,) = steady("x' = (p - 1)*x - x^2\ny' = -y(t - 1)/10^12")
    assert point.kind == "transcritical"


@pytest.mark.parametrize("other", ["y' = -y^3", "y' = z\nz' = -w*y"])
def test_a_pair_in_closed_form_that_is_not_alone(other):
    found = Model(f"x' = -r*x(t - p) - x^3\n{other}", real=["x", "y"]).bifurcations("p")
    assert [(point.kind, point.criticality) for point in found] == [("degenerate", None)]


@pytest.mark.parametrize(
    ("other", "says"),
    [
        # Both equations cross at τ = π/2, with the frequencies 1 and 5.
        ("y' = -5*y(t - tau/5)", "crossing_frequency([0, 0]) = 1"),
        ("y' = -5*y(t - tau/5)", "l1([0, 0], tau) < 0"),
        ("y' = -y^3", "hopf_threshold([0, 0], tau) = pi/2"),
    ],
)
def test_no_hopf_term_is_read_off_a_crowded_axis(other, says):
    model = Model(f"x' = -x(t - tau) - x^3\n{other}", real=["x", "y"])
    assert model.verify(says, timeout=10).verdict != "proved"
