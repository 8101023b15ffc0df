#!/usr/bin/env python3
"""How much of a removal runs on one thread, and what that predicts for more cores.

python cores.py OBJECTS

Each removal is run on one thread while the tasks that could be shared are timed. "Serial" is the share of that time in
which no second thread would have work. The tasks are then dealt out to imagined cores. Memory's speed, the GIL and
waking a thread are not modelled, so the last two columns have what this machine's cores really give: for the removal,
and for as many whole removals at once, each on one thread.
"""

import heapq
import sys
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import partial
from unittest import mock

import numpy as np
from harness.cases import load_cases
from harness.shared import row, run_parts, timed
from scaling import disc

import texcore
from texcore.runtime import threads

CORES = (2, 8, 16)
RUNS = 5


@dataclass
class Task:
    seconds: float = 0.0
    batches: list[list["Task"]] = field(default_factory=list)  # what it could have shared

    def own_seconds(self):
        return self.seconds - sum(task.seconds for batch in self.batches for task in batch)

    def serial_seconds(self):
        """The time with work for only one thread. In a batch, that begins once the second longest task has ended."""
        total = self.own_seconds()
        for batch in self.batches:
            longest, second = heapq.nlargest(2, batch, key=lambda task: task.seconds)
            total += longest.serial_seconds() * (1 - second.seconds / longest.seconds)
        return total

    def seconds_on(self, cores):
        """The time if tasks go in order to the first free core. A long one has a share of the cores for its batches."""
        total = self.own_seconds()
        for batch in self.batches:
            work = sum(task.seconds for task in batch)
            ends = [0.0] * cores
            for task in batch:
                heapq.heapreplace(ends, ends[0] + task.seconds_on(max(int(cores * task.seconds / work), 1)))
            total += max(ends)
        return total


def recorded(job):
    """The job's tree of timed tasks, from running it on this thread alone."""
    running = []
    real = threads.parallel_map

    def as_task(batch, work, *arguments):
        running.append(Task())
        result, running[-1].seconds = timed(work, *arguments)
        batch.append(running.pop())
        return result

    def one_by_one(work, items):
        items = list(items)
        if len(items) < 2:
            return [work(item) for item in items]
        running[-1].batches.append(batch := [])
        return [as_task(batch, work, item) for item in items]

    with ExitStack() as stack:
        for name, module in list(sys.modules.items()):
            if name.startswith("texcore.") and vars(module).get("parallel_map") is real:
                stack.enter_context(mock.patch.object(module, "parallel_map", one_by_one))
        as_task(whole := [], job)
    return whole[0]


def figures_of(job):
    task = recorded(job)
    cores = threads.thread_count()
    shared = timed(job)[1]
    side_by_side = timed(threads.together, *[job] * cores)[1] / cores
    times = *(task.seconds_on(cores) for cores in CORES), shared, side_by_side
    return task.seconds, task.serial_seconds() / task.seconds, *(task.seconds / each for each in times)


def removals(folder, _):
    """Print the medians for each removal. The last five are speed-ups over one thread."""
    cases = {case.name: (case.photo, case.hole) for case in load_cases(folder)}
    largest = max((photo for photo, _ in cases.values()), key=np.size)
    cases["a hole of 2 MP"] = largest, disc(largest.shape, 800)
    row("", "seconds", "serial", *(f"{cores} cores" for cores in CORES), "measured", "at best")
    table = []
    for name, case in cases.items():
        table.append(np.median([figures_of(partial(texcore.heal, *case)) for _ in range(RUNS)], axis=0))
        row(name, *table[-1])
    row("mean", *np.mean(table, axis=0))


if __name__ == "__main__":
    run_parts(__doc__, removals)
