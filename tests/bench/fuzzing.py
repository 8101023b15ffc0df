"""Damages files of every format for so many seconds. Only an InputError may come out, and soon.

NUMBA_BOUNDSCHECK=1 NUMBA_CACHE_DIR=$(mktemp -d) python tests/bench/fuzzing.py SECONDS [SEED]

After a crash, the file that caused it is in the folder that is printed first.
"""

import itertools
import sys
import tempfile
import time
import traceback
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))

from support.damage import damaged_file, read_and_write
from support.made_files import of_every_kind

from texcore.cli.messages import libraries_muted

SLOW = 5  # seconds


def main(seconds, seed=0):
    folder = Path(tempfile.mkdtemp())
    print(folder, flush=True)
    rng = np.random.default_rng(seed)
    for name, data in of_every_kind().items():  # which also compiles the kernels
        (folder / name).write_bytes(data)
        assert not read_and_write(folder / name)
    end = time.monotonic() + seconds
    refused = faults = 0
    for count, (name, data) in enumerate(itertools.cycle(of_every_kind().items())):
        if (start := time.monotonic()) > end:
            print(f"{count} files: {refused} refused, {faults} faults")
            return bool(faults)
        (path := folder / name).write_bytes(damaged_file(data, rng))
        try:
            with libraries_muted():
                refused += bool(read_and_write(path, [rng.choice([".tif", ".png", ".jpg", ".psd"])]))
            fault = "slow" * (time.monotonic() - start > SLOW)
        except Exception:
            fault = traceback.format_exc(limit=-2)
        if fault:
            faults += 1
            print(path.rename(folder / f"{count}-{name}"), fault, flush=True)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
