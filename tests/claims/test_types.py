"""Values have types, and the sides of an equation may be swapped. Worked by hand."""

import pytest

import symbolic_isl as isl

# The Jacobian is diag(-a, -b), at the one equilibrium (0, 0).
DIAGONAL = isl.Model("x' = -a*x\ny' = -b*y")
# The equilibria are 0 and K, with the eigenvalues r and -r.
LOGISTIC = isl.Model("x' = r*x*(1 - x/K)", points={"Full": {"x": "K"}})
# The equilibria are (0, 0) and (d/c, a/b).
PREY = isl.Model("x' = a*x - b*x*y\ny' = c*x*y - d*y")


@pytest.mark.parametrize(
    ("model", "left", "right", "verdict"),
    [
        (
            DIAGONAL,
            "[entry(jacobian(E1), 1, 1), entry(jacobian(E1), 2, 2)]",
            "eigenvalues(E1)",
            "proved",
        ),
        (DIAGONAL, "[-trace(jacobian(E1)), det(jacobian(E1))]", "eigenvalues(E1)", "refuted"),
        (DIAGONAL, "at(E1, eigenvalues(state))", "[-a, -b]", "proved"),
        (DIAGONAL, "eigenvalues(E1)", "eigenvalues(E1, a = b, b = a)", "proved"),
        (PREY, "E2", "(d/c, a/b)", "proved"),
        (PREY, "E2", "(a/b, d/c)", "refuted"),
        (PREY, "interior", "(d/c, a/b)", "proved"),
        (PREY, "interior", "E2", "proved"),
        (PREY, "E1", "E2", "refuted"),
        (LOGISTIC, "Full", "(K)", "proved"),
        (LOGISTIC, "interior", "[K]", "proved"),
        (LOGISTIC, "eigenvalues(Full)", "-r", "proved"),
        (LOGISTIC, "jacobian(E1)", "r", "proved"),
    ],
)
def test_the_sides_of_an_equation_may_be_swapped(model, left, right, verdict):
    assert model.verify(f"{left} = {right}").verdict == verdict
    assert model.verify(f"{right} = {left}").verdict == verdict


@pytest.mark.parametrize(
    ("says", "words"),
    [
        ("coefficient(charpoly(E1, a), a, 2) = 1", "must be a new name"),
        ("charpoly(E1, x) = 1", "must be a new name"),
        ("charpoly(E1, E2) = 1", "needs the name"),
        ("coefficient(charpoly(E1, z), s, 1) = 0", "unknown name 's'"),
        ("charpoly(E1, z) = z^2 and derivative(a, z) = 0", "unknown name 'z'"),
        ("stable([[a, b]])", "a point is needed"),
        ("stable([[a], [b]])", "a point is needed"),
        ("stable([a, [b]])", "a list may hold only"),
        ("stable(eigenvalues(E1))", "a point is needed"),
        ("stable(E1, a = [1, 2])", "a single value"),
        ("stable(E1, a = x)", "holds a state"),
        ("stable(E1, a = 1, a = 2)", "bound twice"),
        ("hurwitz(E1, [1]) > 0", "a single value"),
        ("eigenvalues(E1) ~ 1.0", "a single value"),
        ("eigenvalues(E1) = 0", "cannot be compared"),
        ("jacobian(E1) != 0", "cannot be compared"),
        ("jacobian(E1) = [a, -d]", "cannot be compared"),
        ("eigenvalues(E1) = [[a, 0], [0, -d]]", "cannot be compared"),
        ("eigenvalues(E1) = E1", "cannot be compared"),
        ("det([eigenvalues(E1), eigenvalues(E2)]) = 0", "a list may hold only"),
        ("E2 = a", "cannot be compared"),
        ("E7 = (0, 0)", "no point 'E7'"),
        ("stable(E1) or E1^2 >= 0", "cannot be used in arithmetic"),
        ("a < 0 and stable(Q)", "no point 'Q'"),
    ],
)
def test_a_mismatch_is_an_input_error(says, words):
    with pytest.raises(isl.InputError, match=words):
        PREY.verify(says)
