#!/usr/bin/env python3
"""The tools that cut graphs, with PyMaxflow and with the fallback. Needs a Python for which PyMaxflow has a wheel.

python cuts.py docs/samples
"""

from unittest import mock

import numpy as np
from harness.shared import load, row, run_parts, timed

import texcore
from texcore.imaging import min_cut

MOST_SLOWDOWN = 1.5


def fallback(folder, _):
    """The best of three times, in seconds, and whether the results are the same."""
    if min_cut.maxflow is None:
        raise SystemExit("PyMaxflow is not installed.")
    forest, boulder = (load(folder / f"{name}.jpg") for name in ("forest", "boulder"))
    box = load(folder / "boulder.mask.png")[..., 0]
    jobs = {
        "Make Compaction": lambda: texcore.compact(forest).texture,
        "Select Object": lambda: texcore.select_object(boulder, box, method="graphcut"),
    }
    row("", "PyMaxflow", "fallback", "ratio", "same", "target")
    for name, job in jobs.items():
        theirs = []
        ours = []
        for _ in range(3):
            theirs.append(timed(job))
            with mock.patch.object(min_cut, "maxflow", None):
                ours.append(timed(job))
        their_time, our_time = (min(seconds for _, seconds in runs) for runs in (theirs, ours))
        is_same = np.array_equal(theirs[0][0], ours[0][0])
        ratio = our_time / their_time
        row(name, their_time, our_time, ratio, str(is_same), "met" if is_same and ratio <= MOST_SLOWDOWN else "MISSED")


if __name__ == "__main__":
    run_parts(__doc__, fallback)
