"""The parts of a claim are judged each on its own, and a verdict says what it presupposes.

Expected values are worked by hand, as the comment on each model says.
"""

import pytest
import sympy as sp

import symbolic_isl as isl

# With R0 = b*L/(m*(m + g)): DFE has the eigenvalues -m and (m + g)*(R0 - 1). An endemic I solves
# m*a*I^2 + b*I = m*(R0 - 1), which has a positive root exactly if R0 > 1.
SIR = isl.Model(
    "S' = L - b*S*I/(1 + a*I^2) - m*S\nI' = b*S*I/(1 + a*I^2) - (m + g)*I\nR0 = b*L/(m*(m + g))",
    points={"DFE": {"S": "L/m", "I": 0}, "EE": {"S": "S", "I": "I", "where": "I > 0"}},
)
# E1 and E2 are K/2*(1 -+ sqrt(1 - 4*H/(r*K))): real, and then positive, exactly if 4*H <= r*K.
HARVEST = isl.Model("x' = r*x*(1 - x/K) - H")
# At W, S' is -2*mu*(mu + g)/beta. V is the true endemic point.
SLIP = isl.Model(
    "S' = L - mu*S - beta*S*I\nI' = beta*S*I - (mu + g)*I",
    points={
        "D": {"S": "L/mu", "I": 0},
        "W": {"S": "(mu + g)/beta", "I": "L/(mu + g) + mu/beta"},
        "V": {"S": "(mu + g)/beta", "I": "L/(mu + g) - mu/beta"},
    },
)
# The eigenvalue at 0 is -g.
DECAY = isl.Model("x' = -g*x")
# The equilibrium 1/(a - b) has the eigenvalue b - a.
POLE = isl.Model("x' = 1 - (a - b)*x", points={"X": {"x": "x"}})


@pytest.mark.parametrize(
    ("model", "given", "says", "verdict"),
    [
        (SIR, None, "(stable(DFE) iff R0 < 1/2) and (stable(EE) iff R0 > 1/2)", "refuted"),
        (SIR, None, "unstable(DFE) and stable(EE)", "refuted"),
        (SIR, None, "not (stable(DFE) or unstable(EE))", "refuted"),
        (SIR, None, "a < 1 implies (stable(EE) and R0 > 1)", "refuted"),
        (SIR, None, "I > 0 and stable(EE)", "proved"),
        (SIR, None, "(stable(DFE) iff R0 < 1) and stable(EE)", "proved"),
        (SIR, "R0 < 1", "stable(EE)", "vacuous"),
        (SIR, "R0 < 1", "stable(DFE) and stable(EE)", "vacuous"),
        (SIR, "feasible(EE)", "unstable(DFE)", "proved"),
        (HARVEST, None, "feasible(E1) and at(E1, x) > 0", "refuted"),
        (HARVEST, None, "at(E1, x) > 0", "refuted"),
        (HARVEST, None, "at(E1, x) > 0 iff 4*H <= r*K", "proved"),
        (HARVEST, None, "sqrt(at(E2, x)) > 0", "refuted"),
        (HARVEST, None, "trace(jacobian(E2)) <= 0", "refuted"),
        (HARVEST, None, "feasible(E1) and sqrt(r*K - 4*H) >= 0", "refuted"),
        (HARVEST, "r = 1, K = 1, H = 1", "at(E1, x) > 0", "refuted"),
        (HARVEST, "r = 1, K = 1, H = 1", "not at(E1, x) < 0", "proved"),
        (HARVEST, "r = 1, K = 1, H = 1", "at(E1, x) ~ 0.5", "refuted"),
        (HARVEST, "r = 1, K = 1, H = 1", "sqrt(r*K - 4*H) > 0", "vacuous"),
        (HARVEST, "r = 1, K = 1, H = 1", "max(at(E1, x), 0) >= 0", "refuted"),
        (HARVEST, None, "abscissa(E2) <= 0", "refuted"),
        (HARVEST, None, "equilibrium(E1) and E1 = K/2*(1 - sqrt(1 - 4*H/(r*K)))", "proved"),
        (POLE, None, "a != b and (a - b)^2/(a - b)^4 > 0", "refuted"),
        (POLE, "a = 1, b = 1", "a > 1 and 1/(a - b) > 0", "refuted"),
        (SLIP, None, "feasible(W) implies stable(W)", "vacuous"),
        (SLIP, None, "feasible(W) implies unstable(W)", "vacuous"),
        (SLIP, None, "feasible(V) implies not unstable(V)", "proved"),
        (SLIP, None, "feasible(W) iff L < 0", "proved"),
        (SLIP, None, "feasible(D) and (stable(W) implies unstable(D))", "vacuous"),
        (SLIP, None, "mu > 1 implies (mu < 1 implies stable(D))", "vacuous"),
        (DECAY, "g >= 0", "stable(E1)", "refuted"),
        (DECAY, "0 <= g", "not unstable(E1)", "proved"),
        (DECAY, "-1 < g < 1", "not unstable(E1)", "refuted"),
        (DECAY, "g = 0 or g = 1", "stable(E1)", "refuted"),
        (DECAY, "g < 0", "unstable(E1)", "proved"),
        (DECAY, "g <= 0", "unstable(E1)", "refuted"),
        (DECAY, "not g > 0", "not stable(E1)", "proved"),
        (DECAY, "2*g + 1 > 0", "stable(E1)", "refuted"),
        (DECAY, "abs(g) < 1", "stable(E1)", "refuted"),
        (DECAY, "g < 1", "stable(E1)", "proved"),
        (DECAY, "g != 0", "stable(E1)", "proved"),
        (DECAY, "-1 < x < 1", "rhs(x) <= 0", "refuted"),
        (POLE, "-b < a < b", "a > 0", "refuted"),
        # E2 is named with g > 0, where it is x = g; the root is -g once g is negative.
        (isl.Model("x' = x*(sqrt(g^2) - x)"), "g < 0", "at(E2, x) < 0 and stable(E2)", "refuted"),
    ],
)
def test_verdicts(model, given, says, verdict):
    assert model.verify(says, given=given).verdict == verdict


def test_a_premise_that_never_holds_has_its_cause():
    assert "W is not an equilibrium" in SLIP.verify("feasible(W) implies stable(W)").reason
    assert "there is no point EE" in SIR.verify("stable(EE)", given="R0 < 1").reason


def test_a_proof_says_that_its_point_must_exist():
    found = SIR.verify("stable(EE)")
    (proviso,) = (p for p in found.provisos if p.startswith("wherever EE exists"))
    assert proviso in repr(found).splitlines()[0]
    assert proviso in found.to_json()["provisos"]
    assert proviso in found.certificate["provisos"]
    assert SIR.verify(f"({proviso.partition('which is where ')[2]}) iff R0 > 1")


@pytest.mark.parametrize(
    ("model", "given", "says", "satisfied"),
    [
        (SIR, None, "stable(EE)", "R0 > 1"),
        (SIR, "R0 < 1", "not feasible(EE)", "R0 < 1"),
        (SIR, "a = 3", "R0 > 5 implies unstable(DFE)", "a = 3, R0 > 5"),
        (HARVEST, "feasible(E1), K^2 = 2*r", "feasible(E2)", "4*H <= r*K, K^2 = 2*r"),
        (DECAY, "g < 0", "unstable(E1)", "g < 0"),
    ],
)
def test_a_proof_comes_with_values_that_satisfy_the_hypotheses(model, given, says, satisfied):
    found = model.verify(says, given=given)
    assert set(model.parameters) <= set(found.example)
    values = found.to_json()["example"]
    assert model.verify(
        satisfied, given=", ".join(f"{p} = {values[p.name]}" for p in model.parameters)
    )


def test_the_example_of_a_ring_has_a_whole_number_of_patches():
    ring = isl.Model("x' = a - x", space={"diffusion": {"x": "d"}, "ring": "N"})
    assert ring.verify("stable(E1)", given="2*N > 5").example[sp.Symbol("N")].is_Integer


def test_the_example_solves_an_equation_for_a_constant():
    # z + exp(-tau*z) has the root i at tau = pi/2.
    model = isl.Model("x' = -x(t - tau)", real=["x"])
    found = model.verify("tau = critical_delay(E1) implies hopf(E1)")
    assert found.example == {sp.Symbol("tau"): sp.pi / 2}


def test_where_no_values_are_found_a_note_says_so():
    found = DECAY.verify("stable(E1)", given="exp(g) = 3 - g", timeout=20)
    assert found and found.example is None
    assert "no values were found that satisfy the hypotheses" in found.to_json()["notes"]


@pytest.mark.parametrize(
    ("says", "noted"),
    [
        ("abscissa(E1) < 0", True),
        ("only(E1)", True),
        ("hurwitz(E1, 1) > 0", True),
        ("trace(jacobian(E1)) < 0", True),
        ("coefficient(charpoly(E1, z), z, 0) > 0", True),
        ("unstable(E1)", False),
        ("turing(E1) and at(E1, u) = 2", False),
    ],
)
def test_a_term_of_one_patch_says_so(says, noted):
    # One patch has the trace -1 and the determinant 4; the ring of two has the eigenvalue 0.811.
    ring = isl.Model(
        "u' = 2 - 5*u + u^2*v\nv' = 4*u - u^2*v",
        space={"diffusion": {"u": "1/2", "v": "20"}, "ring": 2},
    )
    found = ring.verify(says)
    assert found
    assert any("one patch" in note for note in found.to_json()["notes"]) == noted


@pytest.mark.parametrize("assume", ["g >= 0", "-1 < g < 1", "g < 0", "g = 0 or g = 1"])
def test_a_bound_in_assume_lifts_the_default_sign_too(assume):
    # The eigenvalue is -g, and each of these allows a value of g that is not positive.
    x, g = sp.symbols("x g")
    for model in (isl.Model("x' = -g*x", assume=assume), isl.Model({x: -g * x}, assume=assume)):
        assert model.verify("stable([0])").verdict == "refuted"
        assert model.equilibria()[0].verdict != "stable"


def test_a_sign_declared_in_sympy_does_not_simplify_a_claim_that_lifts_it():
    x, g = sp.symbols("x g", positive=True)
    model = isl.Model({x: -g * x})
    assert model.verify("abs(g) = g")
    assert model.verify("unstable([0])", given="g < 0")
    with pytest.raises(isl.InputError, match="no assumption"):
        model.verify("abs(g) = g", given="g < 0")
