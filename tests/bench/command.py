#!/usr/bin/env python3
"""How well the command uses the cores on a folder.

    python command.py OBJECTS [--beside CHECKOUT ...]

OBJECTS holds NAME.jpg and NAME.mask.png. The target: a folder of 12 MP JPEGs keeps two cores 85 % busy.
Not for Windows, which does not give a child's times.
"""

import argparse
import itertools
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from PIL import Image, ImageOps

CHECKOUT = Path(__file__).resolve().parents[2]
SIZE = (4000, 3000)


class Usage(NamedTuple):
    seconds: float
    processor_seconds: float
    megabytes: float


def measured(words, folder):
    """Return the usage of Python with these words, in a folder whose `texcore` it then finds first."""
    start = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, *map(str, words)], cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    ) as child:
        errors = child.stderr.read()
        _, ending, usage = os.wait4(child.pid, 0)
    seconds = time.perf_counter() - start
    if os.waitstatus_to_exitcode(ending):
        sys.exit(f"{words} failed in {folder}:\n{errors}")
    peak = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Usage(seconds, usage.ru_utime + usage.ru_stime, peak)


def make_folder(objects, folder, count):
    folder.mkdir()
    masks = sorted(objects.glob("*.mask.png"))
    if not masks:
        sys.exit(f"{objects} holds no NAME.mask.png.")
    for number, mask in zip(range(count), itertools.cycle(masks)):
        photo = Image.open(mask.with_name(mask.name.replace(".mask.png", ".jpg"))).convert("RGB")
        ImageOps.fit(photo, SIZE, Image.Resampling.LANCZOS).save(folder / f"{number:03}.jpg", quality=92)
        marked = Image.open(mask).convert("L")
        ImageOps.fit(marked, SIZE, Image.Resampling.NEAREST).save(folder / f"{number:03}.mask.png")


def compare_folders(checkouts, objects, count, runs, scratch):
    photos = scratch / "photos"
    make_folder(objects, photos, count)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    print(f"\n{count} JPEGs of 12 MP on {cores} cores, starting the command included")
    print(f"{'Seconds each':>14}{'Processor':>11}{'Busy':>7}{'Peak MB':>9}")
    for number, checkout in enumerate(checkouts):
        command = ["-m", "texcore", "heal", photos, "--mask", photos, "-o", scratch / f"healed-{number}"]
        measured(command, checkout)  # compiles the kernels
        usages = [measured(command, checkout) for _ in range(runs)]
        seconds, processor_seconds, peak = map(statistics.median, zip(*usages, strict=True))
        busy = processor_seconds / seconds / cores
        print(f"{seconds / count:14.2f}{processor_seconds / count:11.2f}{busy:7.0%}{peak:9.0f}  {checkout}", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("objects", type=Path)
    parser.add_argument("--beside", type=Path, nargs="+", default=[], metavar="CHECKOUT", help="Measure these too.")
    parser.add_argument("--pictures", type=int, default=24)
    parser.add_argument("--runs", type=int, default=3)
    flags = parser.parse_args()
    checkouts = [CHECKOUT, *(path.resolve() for path in flags.beside)]
    for checkout in checkouts:
        if not (checkout / "texcore").is_dir():
            parser.error(f"{checkout} is no checkout of Texcore")
    with tempfile.TemporaryDirectory() as scratch:
        compare_folders(checkouts, flags.objects, flags.pictures, flags.runs, Path(scratch))


if __name__ == "__main__":
    main()
