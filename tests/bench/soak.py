#!/usr/bin/env python3
"""Whether a worker grows: 500 jobs of every tool, as a host sends them, with previews, refusals and cancelling.

python soak.py PHOTOS

The project must be installed in this Python. Linux only.
"""

import itertools
import json
import os
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
import psutil
from harness.shared import load, row, run_parts

from texcore.tools import TOOLS

CHECKOUT = Path(__file__).parents[2]
sys.path.insert(0, str(CHECKOUT / "plugins"))
from common import installation  # noqa: E402
from common.catalogue import SAVE_AS, Tool  # noqa: E402
from common.sources import Inputs, Source, in_memory, mask_in_memory  # noqa: E402
from common.tasks import Task  # noqa: E402

JOBS = 500
ROUND = 100
MOST_GROWTH = 0.05  # from the second round to the last; the first loads the kernels and fills the caches
DEPTHS = {"u8": (np.uint8, 1), "u16": (np.uint16, 257), "f32": (np.float32, 1 / 255)}


def layer_of(photo, shape, rng, is_holed=False, wire_row=None):
    """A random crop, at a random depth."""
    top, left = rng.integers(np.subtract(photo.shape[:2], shape))
    alpha = np.full(shape, 255, np.uint8)
    alpha[: 30 * is_holed, :60] = 0
    depth = rng.choice(list(DEPTHS))
    dtype, scale = DEPTHS[depth]
    pixels = np.dstack([photo[top : top + shape[0], left : left + shape[1]], alpha])
    if wire_row is not None:
        pixels[wire_row : wire_row + 2, :, :3] = 255
    pixels = pixels.astype(dtype) * dtype(scale)
    box = 0, 0, shape[1], shape[0]
    return in_memory(Source(None, box, str(depth), "rgb", True, None, version=str(rng.random())), box, pixels.tobytes())


def job_of(tool, photos, folder, rng):
    """The form's values, and the layers."""
    is_retouching = not tool.makes_image
    shape = rng.integers(*((300, 560) if is_retouching else (90, 200)), 2).tolist()
    declared = TOOLS[tool.name]
    spot = (*rng.integers(60, 120, 2).tolist(), *rng.integers(20, 160, 2).tolist())
    wire_row = None
    if tool.name.endswith("wire"):
        spot = (*spot[:2], 160, 16)
        wire_row = spot[1] + 7

    def layer():
        return layer_of(photos[rng.integers(len(photos))], shape, rng, declared.fills_transparency, wire_row)

    values = tool.defaults() | {"seed": int(rng.integers(3))}
    values |= {field.name: int(rng.integers(24, 48)) for field in tool.fields() if field.name.endswith("depth")}
    values |= {name: int(rng.integers(48, 96)) for name in ("width", "height") if name in values}
    values |= {name: str(CHECKOUT / "tests/support/version-1.texcore") for name in tool.names_of("compaction")}
    values |= {SAVE_AS.name: str(folder / "kept.texcore")} if SAVE_AS.name in values else {}
    layers = tool.layers(values, layer())
    for each in declared.of_kind("picture"):
        if each.required or each.name == "target_guide":
            layers[each.name] = [layer() for _ in range(each.least)]
    if tool.name == "transfer":
        layers["source_guide"] = layers["source"]
    selection = mask_in_memory(spot, b"\xff" * (spot[2] * spot[3])) if declared.of_kind("selection") else None
    return values, Inputs(layers, selection, (0, 0, shape[1], shape[0]))


def outcome_of(task, is_cancelled):
    try:
        for turn in itertools.count():
            if task.pump(0.05) is not None:
                return "done"
            if is_cancelled and turn == 3:
                task.cancel()
    except installation.TexcoreError as error:
        if "failed" in str(error) or "worker" in str(error):
            raise
    return "cancelled" if is_cancelled else "refused"


def soak(folder, _):
    """The worker after each job of a round: the median and the most of its memory, and then its threads and files."""
    photos = [load(path) for path in sorted(folder.glob("*.jpg"))]
    tools = [Tool(json.loads(json.dumps(tool.described()))) for tool in TOOLS.values()]
    rng = np.random.default_rng(0)
    outcomes = Counter()
    sizes = []
    row("jobs", "median MB", "most MB", "threads", "files")
    with tempfile.TemporaryDirectory() as scratch:
        installation.FILE = Path(scratch, "installation.json")
        installation.FILE.write_text(json.dumps({"pythons": {"": sys.executable}, "remedy": "see above"}))
        for number, tool in zip(range(1, JOBS + 1), itertools.cycle(tools), strict=False):
            values, inputs = job_of(tool, photos, Path(scratch), rng)
            task = Task(tool, values, inputs, os.getpid(), preview_size=400 * (number % 3 == 0))
            outcomes[tool.name, outcome_of(task, is_cancelled=number % 10 == 0)] += 1
            [worker] = psutil.Process().children()
            sizes.append(worker.memory_info().rss / 2**20)
            if number % ROUND == 0:
                last = sizes[-ROUND:]
                row(str(number), np.median(last), max(last), str(worker.num_threads()), str(worker.num_fds()))
    for tool in tools:
        print(tool.name, {outcome: count for (name, outcome), count in outcomes.items() if name == tool.name})
    growth = np.median(sizes[-ROUND:]) / np.median(sizes[ROUND : 2 * ROUND]) - 1
    row("growth", growth, "met" if growth <= MOST_GROWTH else "MISSED")


if __name__ == "__main__":
    run_parts(__doc__, soak)
