"""Crowded points, eigenvalues that only touch, and ends of ranges. The eigenvalues are read off
the triangular or planar Jacobians by hand, as the comments say."""

import pytest
import sympy as sp

import symbolic_isl as isl

a, b = sp.symbols("a b")


def real(text, **options):
    """The model with states of either sign."""
    return isl.Model(text, real=[line[0] for line in text.splitlines()], **options)


# The origin has the eigenvalues p - a and p - b.
TWINS = "x' = x*(p - a - x)\ny' = y*(p - b - y)"
# At the origin the eigenvalues are +-sqrt(p - 1).
HOOP = real("x' = y\ny' = sin(x)*(p*cos(x) - 1)")


def listed(text, interval=None, **options):
    found = real(text, **options).bifurcations("p", interval)
    return [(point.kind, point.value, point.criticality) for point in found], found.complete


@pytest.mark.parametrize("assume", ["a = b", "a <= b, b <= a", "a*b = b^2"])
def test_an_assumed_equality_makes_a_double_eigenvalue(assume):
    found, complete = listed(TWINS, assume=assume)
    assert {kind for kind, *_ in found} == {"degenerate"}
    assert complete or assume == "a*b = b^2"


def test_an_assumed_equality_enters_the_normal_form():
    # The quadratic term vanishes, and x' = (p - a)*x - x^3 is left.
    found = listed("x' = (p - a)*x + (a - b)*x^2 - x^3", assume="a = b")
    assert found == ([("pitchfork", a, "supercritical")], True)


def test_an_equality_that_cannot_be_solved_leaves_the_list_incomplete():
    assert not listed(TWINS, assume="a^2 + b^2 = 1")[1]


def test_a_point_that_is_crowded_for_a_whole_range_of_the_rest_is_listed():
    # Beside the eigenvalue p - 1 there is the pair +-sqrt(1 - a).
    model = real("x' = x*(p - 1 - x)\nu' = v\nv' = (1 - a)*u")
    found = {point.kind: point.conditions for point in model.bifurcations("p")}
    assert found["degenerate"].subs(a, 2) and not found["degenerate"].subs(a, sp.S.Half)
    assert found["transcritical"].subs(a, sp.S.Half)


def test_two_factors_may_host_the_pair_in_turn():
    # Both traces are p - 1, and the determinants are a - 1 and 1 - a.
    text = "x' = y\ny' = (1 - a)*x + (p - 1)*y\nu' = v\nv' = (a - 1)*u + (p - 1)*v"
    found = real(text).bifurcations("p")
    for value in (2, sp.S.Half):
        assert [point.kind for point in found if point.conditions.subs(a, value)] == ["hopf"]


def test_a_pair_beside_a_neutral_saddle_of_its_own_factor_is_a_hopf_point():
    # At p = 1 the polynomial is z^4 + z^2 - a, with one negative and one positive z^2.
    found, _ = listed("x' = y\ny' = u\nu' = v\nv' = a*x - u - (p - 1)*v")
    assert found == [("hopf", 1, None)]


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        # The critical real part, or modulus less 1, is p^2 or -p^2: it has one sign on both sides.
        ("x' = p^2*x - x^3", "degenerate"),
        ("x' = -p^2*x - a*x^3", "degenerate"),
        ("x[n+1] = (1 + p^2)*x[n] - x[n]^3", "degenerate"),
        ("x' = p^2*x - x^2", "transcritical"),
        ("x' = p^2*x - y - x^3\ny' = x", "hopf"),
        ("x' = p^2*x - a*y - x^3\ny' = x", "hopf"),
        ("x[n+1] = -(1 + p^2)*x[n] + x[n]^3", "flip"),
        ("x[n+1] = y[n]\ny[n+1] = y[n]/2 - (1 + p^2)*x[n] + y[n]^3", "neimark_sacker"),
    ],
)
def test_an_eigenvalue_that_only_touches_the_boundary_has_no_criticality(text, kind):
    found, _ = listed(text, (sp.Rational(-1, 4), sp.Rational(1, 4)))
    assert {point for point in found if point[1] == 0} == {(kind, 0, "degenerate")}


@pytest.mark.parametrize("interval", [(1, 2), (0, 1)])
@pytest.mark.parametrize("bend", ["x^3", "sinh(x)^3 + x^5"])
def test_a_range_includes_its_ends_in_either_search(bend, interval):
    # The trace at the origin is p - 1, and the determinant 1.
    model = real(f"x' = (p - 1)*x - y - {bend}\ny' = x + (exp(y) - 1 - y)/9")
    found = [float(point.value) for point in model.bifurcations("p", interval) if point.frequency]
    assert found == pytest.approx([1])


def test_two_pairs_that_collide_are_not_taken_for_absent():
    # z^4 + p z^2 + a has its roots on the axis for p^2 > 4a, and off it below.
    assert not listed("x' = y\ny' = u\nu' = v\nv' = -a*x - p*u")[1]


def test_a_pole_in_the_parameter_is_named():
    found = isl.Model("x' = (1 - x)/(p - 1)").bifurcations("p", (0, 2))
    told = " ".join(repr(found).split())
    assert not list(found) and "no bifurcation." in told and "undefined at" in told


@pytest.mark.parametrize(
    ("model", "given", "says", "verdict"),
    [
        (HOOP, None, "threshold((0, 0), p) = 1, fold_threshold((0, 0), p) = 1", "proved"),
        (HOOP, None, "threshold((0, 0), p) = 2", "refuted"),
        (HOOP, None, "hopf_threshold((0, 0), p) = 1", "refuted"),
        (HOOP, None, "fold_coefficient((0, 0), p) = 0", "undecided"),
        (isl.Model(TWINS.replace("b", "a")), None, "threshold((0, 0), p) = a", "proved"),
        (isl.Model(TWINS, assume="a = b"), None, "threshold((0, 0), p) = b", "proved"),
        (isl.Model(TWINS), "a = b", "threshold((0, 0), p) = b", "proved"),
        # The double eigenvalue at p = 1 comes before the simple one at p = 2.
        (
            isl.Model("x' = x*(p - 1 - x)\ny' = y*(p - 1 - y)\nz' = z*(p - 2 - z)"),
            None,
            "threshold((0, 0, 0), p, 1) = 1, threshold((0, 0, 0), p, 2) = 2",
            "proved",
        ),
        # It is the threshold at b = 1 too, where the other eigenvalue is 0.
        (
            isl.Model("x' = x*(p - a - x)\ny' = y*(b - 1 - y)"),
            None,
            "threshold((0, 0), p) = a",
            "proved",
        ),
        # At a = 1 the trace vanishes for every p.
        (
            real("x' = (a - 1)*(p - 1)*x - y\ny' = x"),
            "a >= 1",
            "threshold((0, 0), p) = 1",
            "refuted",
        ),
    ],
)
def test_a_threshold_counts_whatever_else_is_critical_there(model, given, says, verdict):
    assert model.verify(says, given=given).verdict == verdict


@pytest.mark.parametrize("first", ["1", "sqrt(2)"])
def test_thresholds_that_agree_to_many_digits_stay_apart(first):
    # The eigenvalue at the origin is the product, and its zeros are the thresholds.
    text = f"x' = (p - {first})*(p - {first} - 10^(-60))*(p - 2)*x - x^3"
    low = sp.sympify(first)
    found, complete = listed(text, (0, 3))
    assert complete
    gaps = [sp.N(value - low, 100) for _, value, _ in found]
    assert [float(gap) for gap in gaps] == pytest.approx([0, 1e-60, float(2 - low)], abs=1e-70)
    assert real(text).verify("threshold(0, p, 3) = 2")


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        # Beside the critical eigenvalues 0 or +-i there is one more, of a very different size.
        ("x' = p*x - x^3\ny' = -y/10^60", "pitchfork"),
        ("x' = p*x - y - x^3\ny' = x + p*y\nz' = -10^60*z", "hopf"),
    ],
)
def test_a_stiff_model_keeps_its_points(text, kind):
    assert listed(text, (-1, 1)) == ([(kind, 0, "supercritical")], True)


@pytest.mark.parametrize("order", [2, 3, 4, 5])
def test_a_multiple_eigenvalue_is_seen_on_the_boundary(order):
    # The companion matrix of (z + 1)^order + p, whose multipliers are all -1 at p = 0.
    x, p = sp.symbols(f"x:{order}"), sp.Symbol("p")
    last = -p * x[0] - sum(sp.binomial(order, k) * x[k] for k in range(order))
    model = isl.Model(dict(zip(x, (*x[1:], last), strict=True)), kind="map", real=x)
    found = model.bifurcations("p", (-0.001, 0.001))
    assert ("degenerate", 0) in [(point.kind, point.value) for point in found]
