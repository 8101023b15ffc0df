#!/usr/bin/env python3
"""How time and memory grow, and how soon a cancel takes effect.

    python scaling.py OBJECTS TEXTURES

Each case runs in a process of its own, so that the peak memory is that case's. Linux only.
"""

import argparse
import multiprocessing
import time
from functools import partial
from pathlib import Path

import numpy as np
from guided import sketch_of
from harness.shared import load, megabytes
from PIL import Image

import texcore
from texcore.worker.warm_up import warm_up


def disc(shape, radius):
    mask = np.zeros(shape[:2], bool)
    y, x = np.ogrid[-radius:radius, -radius:radius]
    mask[shape[0] // 2 - radius : shape[0] // 2 + radius, shape[1] // 2 - radius : shape[1] // 2 + radius] = (
        np.hypot(y, x) < radius
    )
    return mask


def huge_photo(flags, radius):
    image = np.ascontiguousarray(np.tile(load(flags.objects / "conifer.jpg"), (5, 4, 1))[:10000, :10000])
    return partial(texcore.heal, image, disc(image.shape, radius))


def bird(flags):
    return partial(
        texcore.heal, load(flags.objects / "bird.jpg"), np.asarray(Image.open(flags.objects / "bird.mask.png"))
    )


def hole(flags, radius):
    image = load(flags.objects / "rocks.jpg")
    return partial(texcore.heal, image, disc(image.shape, radius))


def texture(flags, side, method):
    return partial(texcore.synthesize, load(flags.textures / "rock.png"), (side, side), method=method)


def by_numbers(flags, side):
    regions = texcore.transfer(source := load(flags.textures / "varying-forest.png"))
    return partial(texcore.transfer, source, regions, sketch_of(regions, (side, side)))


def mixture(flags, side):
    samples = [load(flags.textures / f"{name}.png") for name in ("meadow", "rock")]
    return partial(texcore.mix, samples, (side, side), interlock=False)


def volume(flags, side):
    return partial(texcore.solid, load(flags.textures / "rock.png"), (side,) * 3)


def compaction(flags):
    return partial(texcore.compact, load(flags.textures / "varying-forest.png"), shape=(128, 128))


CASES = {
    "heal 50 px in 100 MP": partial(huge_photo, radius=25),
    "heal bird, 20 MP": bird,
    **{f"heal {3.1416 * radius**2 / 1e6:.3f} MP hole": partial(hole, radius=radius) for radius in (80, 253, 800)},
    **{
        f"{method} {side}²": partial(texture, side=side, method=method)
        for method, sides in (("patches", (1024, 4096)), ("optimize", (1024, 4096)), ("pixels", (1024, 4096)))
        for side in sides
    },
    **{f"by numbers {side}²": partial(by_numbers, side=side) for side in (512, 2000)},
    **{f"mix {side}²": partial(mixture, side=side) for side in (1024, 2048)},
    **{f"solid {side}³": partial(volume, side=side) for side in (64, 128)},
    "compact to 128²": compaction,
}


def run(name, flags):
    warm_up()
    work = CASES[name](flags)
    Path("/proc/self/clear_refs").write_text("5")  # the peak starts again from here
    before = megabytes("VmRSS")
    calls = [time.perf_counter()]
    result = work(progress=lambda _: calls.append(time.perf_counter()))
    peak = megabytes("VmHWM")
    extra = peak - before - getattr(result, "nbytes", 0) / 2**20
    print(f"{name:24}{calls[-1] - calls[0]:9.2f}{peak:9.0f}{extra:9.0f}{np.diff(calls).max():9.2f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("objects", type=Path)
    parser.add_argument("textures", type=Path)
    parser.add_argument("--only", default="")
    arguments = parser.parse_args()
    print(f"{'':24}{'seconds':>9}{'peak MB':>9}{'extra MB':>9}{'cancel s':>9}", flush=True)
    for case in (name for name in CASES if arguments.only in name):
        process = multiprocessing.get_context("spawn").Process(target=run, args=(case, arguments))
        process.start()
        process.join()
