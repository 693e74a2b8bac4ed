"""The signs of the states that a higher order or a recurrence adds."""

import pytest

import symbolic_isl as isl
from symbolic_isl._readers.load import parse_equations


@pytest.mark.parametrize(
    ("equations", "listed", "real"),
    [
        ("x'' + c*x' + x = 0", [], {"x_dot"}),
        ("x'' + c*x' + x = 0", ["x", "x_dot"], {"x", "x_dot"}),
        ("x''' = -x", ["x"], {"x", "x_dot", "x_ddot"}),
        ("x'' = x_dot - x", [], {"x_dot0"}),
        ("x[n+1] = x[n] - x[n-2]", [], set()),
        ("x[n+1] = x[n] - x[n-2]", ["x"], {"x", "x_prev", "x_prev2"}),
        ("x[n+1] = x[n] - x[n-1]", ["x", "x_prev"], {"x", "x_prev"}),
        ("x[n+1] = y[n-1]; y[n+1] = x[n-1]", ["y"], {"y", "y_prev"}),
    ],
)
def test_signs(equations, listed, real):
    """A derivative has either sign, and an earlier step has the range of its state."""
    assert {name.name for name in parse_equations(equations, real=listed).real} == real


def test_the_negative_fixed_point_of_henons_map_is_feasible():
    """By hand, 1.4x² + 0.7x - 1 = 0 has the roots -1.1314 and 0.6314."""
    henon = isl.Model("x[n+1] = 1 - 1.4*x[n]^2 + 0.3*x[n-1]", real=["x"])
    assert [bool(point.feasible) for point in henon.equilibria()] == [True, True]


def test_a_velocity_may_be_negative():
    """The energy changes at the rate -c*x_dot, which is positive wherever x_dot < 0."""
    block = isl.Model("x'' + x + c = 0", real=["x"])
    assert block.verify("x*rhs(x) + x_dot*rhs(x_dot) <= 0").verdict == "refuted"
