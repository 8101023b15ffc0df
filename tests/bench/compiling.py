#!/usr/bin/env python3
"""The installer's warm-up from an empty cache: in one process, and shared among the cores.

python compiling.py
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from harness.shared import row, timed

LEAST_SPEED_UP = 1.6
WAYS = {
    "one process": ("-c", "from texcore.worker.warm_up import warm_up; warm_up()"),
    "shared": ("-m", "texcore.worker", "warm-up"),
}


def seconds_of(arguments, cache):
    variables = os.environ | {"NUMBA_CACHE_DIR": cache}
    return timed(subprocess.run, [sys.executable, *arguments], env=variables, check=True, stdout=subprocess.DEVNULL)[1]


if __name__ == "__main__":
    row("", "seconds", "once more", "kernels")
    cold = []
    for name, arguments in WAYS.items():
        with tempfile.TemporaryDirectory() as cache:
            cold.append(seconds_of(arguments, cache))
            row(name, cold[-1], seconds_of(arguments, cache), str(len(list(Path(cache).rglob("*.nbc")))))
    row("speed-up", cold[0] / cold[1], "met" if cold[0] / cold[1] >= LEAST_SPEED_UP else "MISSED")
