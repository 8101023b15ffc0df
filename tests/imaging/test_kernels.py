import contextlib
import multiprocessing
import sys
import threading

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from threadpoolctl import threadpool_limits

from texcore.imaging import blas
from texcore.imaging.kernels import in_chunks, parallel_map, random_below, random_bits, thread_count, together
from texcore.imaging.vectors import convert, fold, load, maximum, minimum, paired_products, repeat, splat, store, tile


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


@given(st.integers(0, 500), st.integers(1, 60))
def test_chunks_cover_everything_once(count, chunk):
    assert [item for part in in_chunks(range, count, chunk) for item in part] == list(range(count))


def test_a_helpers_failure_reaches_the_caller(monkeypatch):
    monkeypatch.setattr("texcore.imaging.kernels.thread_count", lambda: 2)
    both_started = threading.Barrier(2)
    caller = threading.current_thread()

    def work(_):
        both_started.wait(10)
        if threading.current_thread() is not caller:
            raise KeyError("from the helper")

    with pytest.raises(KeyError, match="from the helper"):
        parallel_map(work, range(2))


@pytest.mark.skipif(thread_count() < 2, reason="needs two threads")
def test_a_thread_that_has_finished_helps_with_anothers_tasks():
    meeting = threading.Barrier(2, timeout=0.05)

    def meets(_):
        with contextlib.suppress(threading.BrokenBarrierError):
            return meeting.wait() >= 0

    def tries_to_share():
        for _ in range(200):
            meeting.reset()
            if all(parallel_map(meets, range(2))):
                return True

    assert together(tries_to_share, lambda: "at once") == [True, "at once"]


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_threads_work_again_after_a_fork():
    parallel_map(abs, range(-4, 0))
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(parallel_map, (abs, range(-4, 0))).get(30) == [4, 3, 2, 1]


def test_blas_stays_serial_until_the_last_of_two_jobs_ends():
    def threads():
        return {each["num_threads"] for each in blas._libraries().select(user_api="blas").info()}

    if not threads():
        pytest.skip("this BLAS has no threads to limit")
    with threadpool_limits(2, "blas"):
        first, second = blas.serial_products(), blas.serial_products()
        first.__enter__()
        with second:
            first.__exit__(None, None, None)
            assert threads() == {1}
        assert threads() == {2}
