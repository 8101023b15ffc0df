import contextlib
import multiprocessing
import sys
import threading

import pytest
from hypothesis import given
from hypothesis import strategies as st
from threadpoolctl import threadpool_limits

from texcore.runtime import blas
from texcore.runtime.threads import in_chunks, parallel_map, thread_count, together


@given(st.integers(0, 500), st.integers(1, 60))
def test_chunks_cover_everything_once(count, chunk):
    assert [item for part in in_chunks(range, count, chunk) for item in part] == list(range(count))


def test_a_helpers_failure_reaches_the_caller(monkeypatch):
    monkeypatch.setattr("texcore.runtime.threads.thread_count", lambda: 2)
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
