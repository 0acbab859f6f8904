"""Products, quotients and folds of matrix polynomials, against their definitions."""

import numpy as np
import pytest

from queuemodels.numerics.convolution import convolve, convolve_fast, renewal_sequence
from queuemodels.numerics.first_passage import evaluate, first_passage, fold
from queuemodels.numerics.jets import jet_of
from queuemodels.numerics.series import Series


def by_definition(left, right):
    product = np.zeros((len(left) + len(right) - 1, left.shape[1], right.shape[2]))
    for power, coefficient in enumerate(left):
        product[power : power + len(right)] += coefficient @ right
    return product


@pytest.mark.parametrize("lengths", [(1, 7), (5, 1), (3, 200), (200, 3), (450, 2300)])
@pytest.mark.parametrize("sizes", [(1, 1, 1), (1, 3, 2), (4, 4, 4), (1, 30, 30)])
def test_products(lengths, sizes):
    rng = np.random.default_rng(1)
    left, right = rng.random((lengths[0], *sizes[:2])), rng.random((lengths[1], *sizes[1:]))
    expected = by_definition(left, right)
    np.testing.assert_allclose(convolve(left, right), expected, rtol=1e-13)
    np.testing.assert_allclose(convolve_fast(left, right), expected, atol=1e-14 * expected.max())


@pytest.mark.parametrize(("size", "reach"), [(1, 1), (1, 900), (3, 2), (3, 150), (100, 5)])
def test_renewal_sequence(size, reach):
    rng = np.random.default_rng(2)
    feedback = rng.random((reach, size, size)) * 1.9 / (size * reach)
    feedback[0] = 0
    source = rng.random((9, 2, size))
    solution = renewal_sequence(source, feedback, 1000)
    again = by_definition(solution, feedback)[:1000]
    again[:9] += source
    np.testing.assert_allclose(solution, again, rtol=1e-12, atol=1e-300)


@pytest.mark.parametrize("length", [1, 2, 7, 16])
def test_fold(length):
    rng = np.random.default_rng(3)
    blocks, matrix = rng.random((length, 2, 3)), rng.random((3, 3)) / 2
    expected = [
        sum(block @ np.linalg.matrix_power(matrix, k) for k, block in enumerate(blocks[n:]))
        for n in range(length)
    ]
    np.testing.assert_allclose(fold(blocks, matrix), expected, rtol=1e-14)
    np.testing.assert_allclose(evaluate(blocks, matrix), expected[0], rtol=1e-14)


def test_a_cut_series_keeps_the_moments_of_its_tail():
    rng = np.random.default_rng(4)
    left, right = rng.random((12, 2, 2)), rng.random((9, 2, 2))
    product = Series.of(left, 6) @ Series.of(right, 6)
    whole = by_definition(left, right)
    np.testing.assert_allclose(product.dense(), whole[:6], rtol=1e-14)
    np.testing.assert_allclose(product.tail, jet_of(whole[6:], 6), rtol=1e-14)


@pytest.mark.parametrize("switching", [0.1, 1e-7])
def test_first_passage_of_a_walk_that_ignores_its_phase(switching):
    """G has the phase chain's eigenvectors, and for each the scalar walk's root."""
    flips = np.array([[1 - switching, switching], [switching, 1 - switching]])
    down, up, fading = 0.5005, 0.4995, 1 - 2 * switching
    root = (1 - np.sqrt(1 - 4 * down * up * fading**2)) / (2 * up * fading)
    passage = first_passage(np.array([down * flips, 0 * flips, up * flips]))
    assert passage.matrix[0, 1] == pytest.approx((1 - root) / 2, rel=1e-8)
