"""What the benchmarks share."""

import argparse
import time
from pathlib import Path

import numpy as np
from PIL import Image

from texcore.worker.warm_up import warm_up


def load(path):
    return np.asarray(Image.open(path).convert("RGB"))


def load_samples(folder, only="", varying=False):
    """Textures that are not the same all over are named varying-*."""
    paths = sorted(path for path in folder.glob("*.png") if only in path.stem)
    return {path.stem: load(path) for path in paths if path.stem.startswith("varying") == varying}


def timed(function, *arguments, **options):
    start = time.perf_counter()
    result = function(*arguments, **options)
    return result, time.perf_counter() - start


def megabytes(field):
    """Of this process, on Linux."""
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if field in line) / 1024


def resized(picture, shape, method=Image.Resampling.LANCZOS):
    return np.asarray(Image.fromarray(picture).resize(shape[::-1], method))


def row(label, *cells):
    print(
        f"{label:24}" + "".join(f"{cell:>13}" if isinstance(cell, str) else f"{cell:13.3f}" for cell in cells),
        flush=True,
    )


def save_row(pictures, folder, name):
    if folder:
        rows = max(map(len, pictures))
        padded = [np.pad(each, ((0, rows - len(each)), (0, 4), (0, 0)), constant_values=255) for each in pictures]
        folder.mkdir(parents=True, exist_ok=True)
        Image.fromarray(np.hstack(padded)).save(folder / f"{name}.png")


def run_parts(description, *parts):
    """Each part takes a folder of pictures, and one for the pictures that it makes."""
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", default="", help="parts whose name contains this")
    parser.add_argument("--sheets", type=Path, help="folder for the pictures")
    flags = parser.parse_args()
    warm_up()
    for part in (part for part in parts if flags.only in part.__name__):
        print(f"\n{part.__doc__}")
        part(flags.folder, flags.sheets)
