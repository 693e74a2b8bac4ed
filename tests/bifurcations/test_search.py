"""Kinds, side conditions and completeness. Expected values are derived in the comments."""

import pickle
from itertools import pairwise

import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import symbolic_isl as isl


def kinds(text, name="p", interval=None, **options):
    found = isl.Model(text, **options).bifurcations(name, interval)
    return [(b.kind, b.value, b.criticality) for b in found], found.complete


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x' = p - x^2", [("fold", 0, None)]),
        ("x' = p*x - x^2", [("transcritical", 0, None)]),
        ("x' = p*x - x^3", [("pitchfork", 0, "supercritical")]),
        ("x' = p*x + x^3", [("pitchfork", 0, "subcritical")]),
        ("x' = p*x - x^5", [("pitchfork", 0, "degenerate")]),
        ("x' = p*x - x^4", [("branch_point", 0, "degenerate")]),
        ("x' = p - x^3", [("fold", 0, "degenerate")]),
        ("x' = p^2*x - x^2", [("transcritical", 0, "degenerate")]),
        ("x' = x^2 - p^2", [("transcritical", 0, None)]),
        ("x' = (x - p)*(p - (x - p)^2)", [("pitchfork", 0, "supercritical")]),
        ("x' = p + 3*x - x^3", [("fold", -2, None), ("fold", 2, None)]),
        ("x[n+1] = p + x[n]^2", [("flip", -0.75, "supercritical"), ("fold", 0.25, None)]),
    ],
)
def test_the_normal_forms_themselves(text, expected):
    found, complete = kinds(text, real=["x", "p"])
    assert [(kind, float(value), word) for kind, value, word in found] == expected and complete


def test_a_neutral_saddle_is_not_a_hopf_point():
    # At p = 1 the trace vanishes, and the determinant is -3.
    assert kinds("x' = p*x + y\ny' = 2*x - y") == ([], True)
    assert kinds("x' = p*x + y\ny' = q*x - y") == ([], True)


def test_a_hopf_point_beside_a_mirrored_pair_of_real_eigenvalues():
    text = "x' = (p - 1)*x - y - x^3\ny' = x\nu' = v\nv' = 2*u"
    assert kinds(text)[0] == [("hopf", 1, "supercritical")]


def test_two_crossings_at_once_are_no_hopf_point():
    text = "x' = (p - 1)*x - y\ny' = x\nz' = (p - 1)*z - z^2"
    assert kinds(text) == ([("degenerate", 1, None)], True)


def test_a_centre_for_all_values_has_no_threshold():
    assert kinds("x' = p*x - x*y\ny' = x*y - y") == ([], True)


def test_a_crossing_that_is_not_transversal_says_so():
    (hopf,) = isl.Model("x' = -(p - 1)^2*x - y - x^3\ny' = x").bifurcations("p")
    assert hopf.transversality == 0 and "not transversal" in repr(hopf)


def test_points_where_the_model_is_undefined_or_infeasible_are_left_out():
    # The branch P = T = 1 - h reaches T = 0 at h = 1, where P/T is undefined.
    assert kinds("P' = 2*P*(1 - P/T)\nT' = T*(1 - T) - h*P", "h", (0, 1.2)) == ([], True)
    found = isl.Model("x' = p - (x + 1)^2 - 1").bifurcations("p")
    assert not found and "x < 0" in repr(found)


def test_the_interval_is_closed_and_replaces_the_default_sign():
    assert kinds("x' = p + 1 - x^2") == ([], True)
    assert kinds("x' = p + 1 - x^2", interval=(-1, 0))[0] == [("fold", -1, None)]


def test_crossings_closer_than_floats_can_tell_are_both_found():
    text = "x' = (p - 1)*(p - 1 - 1e-20)*x - y - x^3\ny' = x"
    found, complete = kinds(text, interval=(0, 2))
    assert [value - 1 for _, value, _ in found] == [0, sp.Rational(1, 10**20)] and complete


def test_a_conserved_total_is_a_parameter():
    text = "S' = -b*S*I + g*I\nI' = b*S*I - g*I"
    g, total = sp.symbols("g total")
    assert kinds(text, "b") == ([("transcritical", g / total, None)], True)
    model = isl.Model(text, initial={"S": 9, "I": 1}).fix(g=2)
    assert [b.value for b in model.bifurcations("b", (0, 1))] == [sp.Rational(1, 5)]


def test_a_family_is_asked_for_its_own_points_only():
    model = isl.Model("S' = -b*S*I + I*I + I\nI' = b*S*I - I*I - I\nx' = p - x^2 - S")
    healthy = next(e for e in model.fix(b=1).equilibria() if e.point[sp.Symbol("I")] == 0)
    assert healthy.fold("p").value == sp.Symbol("total")


def test_a_family_makes_the_list_incomplete():
    assert not kinds("S' = -p*S*I\nI' = p*S*I - I")[1]


def test_sharmas_food_chain_is_proved_to_have_no_hopf_point():
    text = """
    N' = r*N*(1 - N/k) - a1*N*P/(1 + b*E)
    P' = b1*N*P/(1 + b*E) - a2*P*E/(1 + beta*E) - d1*P
    E' = b2*P*E/(1 + beta*E) - d2*E
    """
    model = isl.Model(text)
    data = model.bifurcations("d2").to_json()
    assert {"kind": "hopf", "equilibrium": model.equilibria().interior.name} in data["absent"]
    assert "hopf" not in [entry["kind"] for entry in data["bifurcations"]]


def test_continuation_takes_up_the_branch_of_a_pitchfork():
    # Near 0, tanh(px) - x = (p - 1)x - x^3/3 + ...
    found = isl.Model("x' = tanh(p*x) - x", real=["x"]).bifurcations("p", (0, 3))
    assert [(b.kind, b.value, b.coefficient) for b in found] == [
        ("pitchfork", 1, -sp.Rational(1, 3))
    ]
    tips = {round(line.get_ydata().max(), 2) for line in found.diagram().axes[0].lines[:-1]}
    assert 0.99 in tips


def test_continuation_goes_round_a_closed_branch():
    # The branch is a closed curve, which turns at x = 0, where (p - 2)^2 = 1.
    found = isl.Model("x' = 2 - (p - 2)^2 - cosh(x) - x^2", real=["x"]).bifurcations("p", (0, 4))
    assert [(b.kind, b.value) for b in found] == [("fold", 1), ("fold", 3)]


def test_an_angle_is_searched_over_one_turn():
    # sin(x) = p has a double root at x = ±π/2.
    found = isl.Model("x' = p - sin(x)", real=["x"]).bifurcations("p", (-2, 2))
    assert [(b.kind, round(float(b.value), 12)) for b in found] == [("fold", -1), ("fold", 1)]


def test_a_biquadratic_threshold_is_solved():
    """Sel'kov's model has its Hopf points at b^2 = (1 - 2a ± sqrt(1 - 8a))/2."""
    found = isl.Model("x' = -x + a*y + x^2*y\ny' = b - a*y - x^2*y").bifurcations("b")
    squares = sorted(float(b.value.subs("a", 0.08) ** 2) for b in found)
    assert squares == pytest.approx([0.12, 0.72])


def test_a_fold_is_not_claimed_where_its_coefficient_vanishes():
    # The folds of x' = p + (b - 1)x - x^3 merge in a cusp at b = 1.
    for fold in isl.Model("x' = p + (b - 1)*x - x^3", real=["x", "p"]).bifurcations("p"):
        assert [bool(fold.conditions.subs("b", b)) for b in (1, 2)] == [False, True]


@settings(max_examples=6)
@given(st.lists(st.integers(1, 6), min_size=4, max_size=4), st.booleans())
def test_every_change_of_stability_on_a_grid_has_its_threshold(numbers, disc):
    """The oracle counts the unstable eigenvalues of each equilibrium with NumPy."""
    a, b, c, d = (sp.Rational(k, 4) for k in numbers)
    x, y, p = sp.symbols("x y p")
    sides = {x: p + a * x - x**3 - y, y: b * (c * x - d * y)}
    sides = {state: state + side for state, side in sides.items()} if disc else sides
    found = isl.Model(sides, kind="map" if disc else "ode", real=[x, y]).bifurcations(p, (-2, 2))

    def census(value):
        roots = np.roots([-1, 0, float(a - c / d), value])
        counts = []
        for root in sorted(roots[abs(roots.imag) < 1e-9].real):
            z = np.linalg.eigvals(np.array([[a - 3 * root**2, -1], [b * c, -b * d]], dtype=float))
            counts.append(int(np.sum(abs(1 + z) > 1 if disc else z.real > 0)))
        return counts

    values = np.array([float(point.value) for point in found])
    grid = np.linspace(-2, 2, 81) + 1e-5
    for low, high in pairwise(grid[:-1]):
        assert census(low) == census(high) or np.any((low < values) & (values < high))
    for point in found:
        if point.transversality and point.criticality != "degenerate":
            assert census(float(point.value) - 1e-7) != census(float(point.value) + 1e-7)
    assert found.complete


@pytest.mark.parametrize(
    ("text", "samples"),
    [
        ("x' = 2*x*(1 - x) - x*y - p\ny' = y*(x - a)", ["1/20", "2/5", "3/4", "2"]),
        ("x' = -x + a*y + x^2*y\ny' = p - a*y - x^2*y", ["1/20", "1/4"]),
        ("x[n+1] = p*x[n]*(1 - x[n]) - x[n]*y[n]\ny[n+1] = x[n]*y[n]/a", ["3/10", "7/10", "2"]),
    ],
)
def test_the_conditions_of_the_formulas_select_the_points_that_numbers_give(text, samples):
    """The search with numbers reads its kinds and side conditions from the eigenvalues."""
    model = isl.Model(text)
    general = model.bifurcations("p")
    for a in map(sp.Rational, samples):
        selected = [b for b in general if b.conditions.subs("a", a)]
        expected = [(b.kind, round(float(b.value), 10)) for b in model.fix(a=a).bifurcations("p")]
        assert {(b.kind, round(float(b.value.subs("a", a)), 10)) for b in selected} == set(expected)
        assert all(b.criticality != "degenerate" for b in selected)


def test_results_hold_the_users_symbols_and_pickle():
    x, y, a, b = sp.symbols("x y a b", positive=True)
    model = isl.Model({x: a - (b + 1) * x + x**2 * y, y: b * x - x**2 * y})
    hopf = pickle.loads(pickle.dumps(model.equilibria().interior.hopf(b)))
    assert hopf.value.subs(a, 2) == 5 and hopf.supercritical is sp.true


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda m: m.bifurcations("q"), "not a parameter"),
        (lambda m: m.bifurcations("x"), "a state"),
        (lambda m: m.bifurcations("r", (2, 1)), "not a range"),
        (lambda m: m.bifurcations("r", 3), "not a range"),
        (lambda m: m.bifurcations("r").diagram(), "needs a range"),
        (lambda m: m.equilibria().interior.hopf("r"), "neimark_sacker"),
        (lambda m: m.equilibria().interior.fold("r"), "no feasible fold"),
    ],
)
def test_bad_input(call, words):
    with pytest.raises(isl.InputError, match=words):
        call(isl.Model("x[n+1] = r*x[n]*(1 - x[n])"))


def test_a_crossing_is_exact_where_a_total_is_conserved_at_that_value_alone():
    # In Haldane's chemostat (S + x)' = D*(1 - S - x), so -D is an eigenvalue on every branch.
    # It vanishes at D = 0, where the branch with growth = D and S + x = 1 reaches (0, 1).
    model = isl.Model("g = 3*S/(1/5 + S + S^2); S' = D*(1 - S) - g*x; x' = (g - D)*x")
    found = [(b.value, *b.point.values()) for b in model.bifurcations("D", (0, 2))]
    assert (0, 0, 1) in found
