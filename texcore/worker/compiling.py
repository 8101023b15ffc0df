"""The warm-up, with a process for each feature, since numba compiles on one thread and keeps what it makes on disk."""

import gc
import multiprocessing
import os
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from itertools import count

from ..runtime.errors import InputError
from ..runtime.threads import thread_count
from .warm_up import exercises

_ONE_THREAD = {"NUMBA_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
_YOUNG_OBJECTS = 200_000  # between two collections; compiling makes millions, and frees few


def compile_kernels() -> None:
    """Run every exercise, announcing each as “2/14 Its Label”, from which the installer shows progress.

    A feature's exercises run in turn, as they need much the same kernels. Call it in a process that does nothing else.
    """
    known = exercises()
    filling, *others = dict.fromkeys(exercise.feature for exercise in known)
    features = [filling, *reversed(others)]  # the next in the catalogue use the fill, and would compile it too
    helpers = min(thread_count(), len(features))
    os.environ.update(_ONE_THREAD)
    begun = count()

    def run_feature(feature: str) -> None:
        for number, exercise in enumerate(known):
            if exercise.feature == feature:
                print(f"{next(begun)}/{len(known)} {exercise.label}\n", end="")  # one write, so that lines never mix
                processes.submit(_run, number).result()

    processes = ProcessPoolExecutor(helpers, multiprocessing.get_context("spawn"), _prepare_helper)
    try:
        with ThreadPoolExecutor(helpers) as threads, processes:
            list(threads.map(run_feature, features))
    except BrokenProcessPool as error:
        raise InputError("a compiling process ended early; close other programs if memory is short.") from error


def _run(number: int) -> None:
    exercises()[number].run()


def _prepare_helper() -> None:
    threading.Thread(target=_end_with_parent, daemon=True).start()
    gc.freeze()
    gc.set_threshold(_YOUNG_OBJECTS)


def _end_with_parent() -> None:
    """A cancelled installation kills only the parent, and then deletes the files that this process has open."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
