"""Eigenvalues of matrices of balls."""

from math import comb

import pytest

from symbolic_isl._algebra.computed import rough_eigenvalues
from symbolic_isl._algebra.enclosure import precision
from symbolic_isl._algebra.roots import Ball


@pytest.mark.parametrize("bits", [256, 1024])
@pytest.mark.parametrize("size", [3, 4, 6])
def test_a_defective_eigenvalue_is_as_accurate_as_the_precision_allows(size, bits):
    """The companion of (z - 1)^n is one Jordan block, whose eigenvalue moves by eps^(1/n)."""
    rows = [[Ball(int(i == j + 1)) for j in range(size)] for i in range(size)]
    rows[0] = [Ball((-1) ** j * comb(size, j + 1)) for j in range(size)]
    with precision(bits):
        assert all(abs(z - 1) < Ball(2) ** (8 - bits // size) for z in rough_eigenvalues(rows))
