"""Onsets at the ends of a range and at an infinite wavenumber, from determinants worked by hand."""

import pytest
import sympy as sp

import symbolic_isl as isl

# J = [[3, 4], [-4, -4]], so the mode C has the determinant D C^2 + (4 - 3 D) C + 4.
BRUSSELATOR = "u' = 2 - 5*u + u^2*v\nv' = 4*u - u^2*v"
# v = 2u and p = u + u^3. With a = 1 - 3u^2, J = [[a, -1], [4, -2]].
NAGUMO = "u' = u - u^3 - v + p\nv' = 4*u - 2*v"


def onsets(text, diffusion, name, interval, ring=None, **options):
    space = {"diffusion": diffusion, **({"ring": ring} if ring else {"line": True})}
    found = isl.Model(text, space=space, **options).bifurcations(name, interval)
    assert found.complete
    return [float(point.value) for point in found if point.kind == "turing"]


@pytest.mark.parametrize("interval", [(4, 10), (1, 4), (0, 4)])
@pytest.mark.parametrize("ring", [None, 6])
def test_a_range_includes_its_ends(ring, interval):
    # At D = 4 it is 4 (C - 1)^2, and a ring of 6 has the mode C = 1.
    assert onsets(BRUSSELATOR, {"u": 1, "v": "D"}, "D", interval, ring) == [4]


@pytest.mark.parametrize("assume", ["D >= 4", "D <= 4"])
def test_so_does_an_assumed_bound(assume):
    assert onsets(BRUSSELATOR, {"u": 1, "v": "D"}, "D", None, assume=assume) == [4]


def test_a_strict_bound_does_not():
    assert onsets(BRUSSELATOR, {"u": 1, "v": "D"}, "D", None, assume="D > 4") == []


def test_an_implicit_branch_has_onsets_at_an_infinite_wavenumber():
    # The determinant is 4 - 2a - aC, which is negative for large C exactly if a > 0.
    edge = float(4 / (3 * sp.sqrt(3)))
    assert onsets(NAGUMO, {"v": 1}, "p", (-2, 2), real=["u", "v"]) == pytest.approx([-edge, edge])


@pytest.mark.parametrize("interval", [(0, 1), (-1, 0)])
@pytest.mark.parametrize("options", [{}, {"assume": "-1 <= p, p <= 0"}])
def test_an_implicit_branch_has_onsets_at_the_ends(interval, options):
    # v = 2u and p = 2u + u^2 + u^3. The coefficient of C is 2u + 3u^2, which changes sign at p = 0.
    text = "u' = p - u^2 - u^3 - v\nv' = 4*u - 2*v"
    found = onsets(text, {"v": 1}, "p", interval, real=["u", "v", "p"], **options)
    assert [value for value in found if value >= 0] == [0]


def test_a_jump_in_the_diffusion_leaves_the_list_incomplete():
    # It takes D past 4.
    space = {"diffusion": {"u": 1, "v": "piecewise(1, p < 2, 9)"}, "line": True}
    assert not isl.Model(BRUSSELATOR, space=space).bifurcations("p", (0, 5)).complete


def test_backward_diffusion_beyond_the_range_makes_no_onset():
    assert onsets(NAGUMO.replace("p", "2"), {"u": "D", "v": 1}, "D", (0, 1), real=["u", "v"]) == []
