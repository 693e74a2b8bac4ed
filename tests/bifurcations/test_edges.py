"""Thresholds at the end of a range that `assume` allows."""

import sympy as sp

import symbolic_isl as isl


def test_a_crossing_is_listed_where_its_quadratic_term_vanishes():
    # The origin has the eigenvalue r for every a, and the quadratic term is a*x^2.
    model = isl.Model("x' = x*(r + a*x - x^2)", assume="a >= 0", real=["r"])
    found = model.bifurcations("r")
    (a,) = (name for name in model.parameters if name.name == "a")
    assert found.complete
    for value, kinds in ((0, ["branch_point"]), (1, ["fold", "transcritical"])):
        assert sorted(p.kind for p in found if p.conditions.subs(a, value)) == kinds


def test_a_threshold_at_infinity_is_not_listed():
    # With no handling time the trace is -x/K, so there is no Hopf point.
    model = isl.Model("x' = x*(1 - x/K) - x*y/(1 + h*x); y' = y*(x/(1 + h*x) - 1)", assume="h >= 0")
    (hopf,) = (point for point in model.bifurcations("K") if point.kind == "hopf")
    (h,) = hopf.value.free_symbols
    assert not hopf.conditions.subs(h, 0)
    assert hopf.conditions.subs(h, sp.Rational(1, 2))


def test_ends_with_a_delay():
    # The origin has the root r - 1 for every a. The point (r - 1)/a needs a > 0.
    model = isl.Model("x' = x*(r - 1 - a*x(t - 1))", assume="a >= 0")
    found = model.bifurcations("r")
    (a,) = (name for name in model.parameters if name.name == "a")
    assert found.complete
    for value, kinds in ((0, ["branch_point"]), (1, ["hopf", "transcritical"])):
        assert sorted(p.kind for p in found if p.conditions.subs(a, value)) == kinds
