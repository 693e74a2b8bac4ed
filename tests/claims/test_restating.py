"""A correction says something that the claim did not."""

import pytest

import symbolic_isl as isl

# By hand: the equilibria are the roots of x^3 + x = a, and y = K.
MODEL = isl.Model(
    "x' = a - x^3 - x\ny' = K - y",
    points={"X": {"x": "x", "y": "y"}, "P": {"x": 1, "y": "K"}},
)


@pytest.mark.parametrize(
    "says",
    ["K^2 > a", "2*K - 1 > 0", "X = (1, 1)", "at(X, x) = 1", "at(X, x) > 1", "at(X, x) ~ 1.0"],
)
def test_a_tautology_is_not_offered(says):
    verdict = MODEL.verify(says)
    assert verdict.verdict == "refuted"
    assert verdict.correction is None


@pytest.mark.parametrize("says", ["K^2 > K", "at(P, y) > 1", "P = (1, 2)"])
def test_what_takes_some_working_out_is_offered(says):
    # The first two hold exactly for K > 1, and P is (1, K).
    assert MODEL.verify(says).correction is not None
