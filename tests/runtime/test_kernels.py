import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis.extra.numpy import arrays

from texcore.runtime.randomness import random_below, random_bits
from texcore.runtime.vectors import convert, fold, load, maximum, minimum, paired_products, repeat, splat, store, tile


@numba.njit
def _vector_samples(first, second, words, floats):
    a, b = convert(load(first, 0, 16), np.int16), convert(load(second, 0, 16), np.int16)
    store(words, 0, paired_products(a - b, a + b))
    store(words, 8, tile(fold(convert(minimum(a, b), np.int32), 4), 2))
    store(words, 16, repeat(fold(convert(maximum(a, b), np.int32), 4), 2))
    store(floats, 0, convert(a - b, np.float32) / splat(np.float32(4), 16))


@given(arrays(np.uint8, 16), arrays(np.uint8, 16))
def test_vectors_agree_with_numpy(first, second):
    words = np.empty(24, np.int32)
    floats = np.empty(16, np.float32)
    a = first.astype(int)
    b = second.astype(int)
    _vector_samples(first, second, words, floats)
    np.testing.assert_array_equal(words[:8], (a * a - b * b).reshape(8, 2).sum(axis=1))
    np.testing.assert_array_equal(words[8:16], np.tile(np.minimum(a, b).reshape(4, 4).sum(axis=0), 2))
    np.testing.assert_array_equal(words[16:], np.repeat(np.maximum(a, b).reshape(4, 4).sum(axis=0), 2))
    np.testing.assert_array_equal(floats, (a - b) / 4)


def test_bounds_checks_reach_vector_loads():
    last = numba.njit(boundscheck=True)(lambda array, at: load(array, at, 4)[3])
    assert last(np.arange(8), 4) == 7
    with pytest.raises(IndexError):
        last(np.arange(8), 5)


def test_random_numbers_are_even():
    draw = numba.njit(lambda: [random_below(random_bits(5, counter), 10) for counter in range(20000)])
    assert np.bincount(draw()) == pytest.approx([2000] * 10, rel=0.08)
