#!/usr/bin/env python3
"""How much of a removal runs on one thread, and what that predicts for more cores.

python cores.py OBJECTS

Each removal is run on one thread while the tasks that could be shared are timed. Those are then dealt out to so many
imagined cores as `parallel_map` would, with no core for a task within a task. Memory's speed and the GIL are not
modelled, so compare the prediction for this machine's cores with what is measured on them.
"""

import heapq
import sys
from contextlib import ExitStack, contextmanager
from functools import partial
from unittest import mock

import numpy as np
from cases import load_cases
from scaling import disc
from shared import row, run_parts, timed

import texcore
from texcore.imaging import kernels

CORES = (2, 8, 16)
RUNS = 5


@contextmanager
def recorded_batches():
    """Everything stays on this thread. Gives a list with the seconds of each task, for each batch of two or more."""
    batches = []
    real = kernels.parallel_map
    is_within = False

    def one_by_one(work, items):
        nonlocal is_within
        items = list(items)
        if is_within or len(items) < 2:
            return [work(item) for item in items]
        is_within = True
        results, seconds = zip(*(timed(work, item) for item in items), strict=True)
        is_within = False
        batches.append(seconds)
        return list(results)

    with ExitStack() as stack:
        for name, module in list(sys.modules.items()):
            if name.startswith("texcore.") and vars(module).get("parallel_map") is real:
                stack.enter_context(mock.patch.object(module, "parallel_map", one_by_one))
        yield batches


def finishing_time(tasks, cores):
    ends = [0.0] * cores
    for seconds in tasks:
        heapq.heapreplace(ends, ends[0] + seconds)
    return max(ends)


def on_one_thread(job):
    """Its seconds, the share of them outside any batch, and the speed-up for each number of cores."""
    with recorded_batches() as batches:
        seconds = timed(job)[1]
    serial = seconds - sum(map(sum, batches))
    predicted = (serial + sum(finishing_time(tasks, cores) for tasks in batches) for cores in CORES)
    return seconds, serial / seconds, *(seconds / each for each in predicted)


def removals(folder, _):
    """Medians. The last four are speed-ups over one thread."""
    cases = {case.name: (case.photo, case.hole) for case in load_cases(folder)}
    largest = max((photo for photo, _ in cases.values()), key=np.size)
    cases["a hole of 2 MP"] = largest, disc(largest.shape, 800)
    row("", "seconds", "serial share", *(f"{cores} predicted" for cores in CORES), f"{kernels.thread_count()} measured")
    table = []
    for name, case in cases.items():
        job = partial(texcore.heal, *case)
        *figures, shared = np.median([(*on_one_thread(job), timed(job)[1]) for _ in range(RUNS)], axis=0)
        table.append((*figures, figures[0] / shared))
        row(name, *table[-1])
    row("mean", *np.mean(table, axis=0))


if __name__ == "__main__":
    run_parts(__doc__, removals)
