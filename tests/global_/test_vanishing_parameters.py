"""Parameters that may be 0. Each expected value is derived by hand, in its comment."""

import pytest

import symbolic_isl as isl

UNBOUNDED_AT_ZERO = [
    # At b = 0 it is linear, with the eigenvalue sqrt(2) - 1.
    "x' = 2*y/(1 + b*y) - x\ny' = 1 + x - y",
    # At b = 0, x' + x grows as exp(t).
    "x' = 1/(b + y) - x\ny' = -y",
    # At b = 0, y tends to 2 and x grows as exp(t).
    "x' = x*y - x\ny' = 2 - y - b*x*y",
]


@pytest.mark.parametrize("equations", UNBOUNDED_AT_ZERO)
def test_no_bound_divides_by_a_parameter_that_may_vanish(equations):
    model = isl.Model(equations)
    assert model.verify("dissipative(x, y)")
    assert not model.verify("dissipative(x, y)", given="b >= 0", timeout=3)
    found = isl.Model(equations, assume="b >= 0").global_arguments().found
    assert "bounds" not in [argument["kind"] for argument in found]


def test_a_bound_may_divide_by_what_the_model_does():
    # x tends to 1/b^2 wherever the model is defined.
    assert isl.Model("x' = 1/b^2 - x", real=["b"]).verify("eventually_below(x, 1/b^2)")


@pytest.mark.parametrize(("damping", "given"), [("a", "a >= 0"), ("(a - 1)^2", None)])
def test_a_centre_has_no_strict_lyapunov_function(damping, given):
    # Without damping every orbit is a circle.
    model = isl.Model(f"x' = y\ny' = -x - {damping}*y", real=["x", "y"])
    assert not model.verify("lyapunov((0, 0))", given=given, timeout=3)
    assert model.verify("lyapunov((0, 0))", given="a > 1")


def test_positivity_sets_aside_a_face_on_which_the_model_is_undefined():
    # At c = 0 the harvest is constant, and takes a small x to 0.
    model = isl.Model("x' = x*(1 - x) - h*x/(c + x)")
    assert model.verify("positive(x)", given="c >= 0").provisos == ("c != 0",)
    assert model.verify("positive(x)").provisos == ()
