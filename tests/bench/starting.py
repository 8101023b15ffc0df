#!/usr/bin/env python3
"""The README's first removal from the command, beside importing the libraries. Medians of processes that take turns."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from harness.shared import row, timed

SAMPLES = Path(__file__).parents[2] / "docs/samples"

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        heal = ["heal", SAMPLES / "porch.jpg", "--mask", SAMPLES / "porch.mask.png", "-o", f"{folder}/a.jpg"]
        commands = {
            "the command": ["-m", "texcore", *heal, "--overwrite"],
            "the same, with --compare": ["-m", "texcore", *heal, "--overwrite", "--compare"],
            "importing": ["-c", "import numba, scipy.ndimage, PIL.Image"],
        }
        seconds = [
            [
                timed(subprocess.run, [sys.executable, *each], check=True, capture_output=True)[1]
                for each in commands.values()
            ]
            for _ in range(12)
        ]
    medians = np.median(seconds[1:], axis=0)
    row("", "seconds", "ratio")
    for name, median in zip(commands, medians, strict=True):
        row(name, median, median / medians[-1])
