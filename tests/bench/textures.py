#!/usr/bin/env python3
"""Score texture synthesis beside its peers, and draw the results side by side.

    python textures.py TEXTURES texcore:synthesize resynthesizer gmic tiling --sheets OUT

`statistics` is a distance, so lower is better. `used` is the share of the sample that appears in the output.
`verbatim` is the largest unbroken copy, as a share of the sample. Figures are geometric means.
"""

import argparse
import time
from pathlib import Path

import numpy as np
from harness.methods import _silenced_stderr, find_method, run_resynthesizer
from harness.shared import load_samples
from harness.texture_metrics import measure
from PIL import Image, ImageDraw

from texcore.worker.warm_up import warm_up


def resynthesizer(sample, shape):
    """Render Texture's settings: 9 neighbours, 200 probes and no context, with the sample below the target."""
    pixels = np.zeros((shape[0] + len(sample), max(shape[1], sample.shape[1]), 4), np.uint8)
    mask = np.zeros(pixels.shape[:2], np.uint8)
    pixels[shape[0] :, : sample.shape[1], :3] = sample
    pixels[shape[0] :, : sample.shape[1], 3] = 255
    mask[: shape[0], : shape[1]] = pixels[: shape[0], : shape[1], 3] = 255

    run_resynthesizer(pixels, mask, 0, 9, 200)
    return pixels[: shape[0], : shape[1], :3]


def gmic(sample, shape):
    """`syntexturize_matchpatch` with its defaults."""
    import gmic as api

    layers = api.ImageList([api.Image(np.ascontiguousarray(sample.transpose(1, 0, 2)[:, :, None], np.float32))])
    with _silenced_stderr():
        api.run(f"srand 0 syntexturize_matchpatch {shape[1]},{shape[0]}", layers)
    return np.asarray(layers[0])[:, :, 0].transpose(1, 0, 2).round().clip(0, 255).astype(np.uint8)


def tiling(sample, shape):
    """A control."""
    return np.tile(sample, (shape[0] // len(sample) + 1, shape[1] // sample.shape[1] + 1, 1))[: shape[0], : shape[1]]


PEERS = {method.__name__: method for method in (resynthesizer, gmic, tiling)}


def draw_sheet(panels, path):
    sheet = Image.new("RGB", (516 * 3, 516 * -(-len(panels) // 3)))
    for number, (label, pixels) in enumerate(panels.items()):
        panel = Image.fromarray(pixels[:512, :512])
        ImageDraw.Draw(panel).text((3, 2), label, fill="white", stroke_width=2, stroke_fill="black")
        sheet.paste(panel, (number % 3 * 516, number // 3 * 516))
    path.parent.mkdir(parents=True, exist_ok=True)
    sheet.save(path)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("textures", type=Path)
    parser.add_argument("methods", nargs="*", default=["texcore:synthesize", *PEERS])
    parser.add_argument("--only", default="")
    parser.add_argument("--side", type=int, default=1024)
    parser.add_argument("--sheets", type=Path)
    flags = parser.parse_args()
    samples = load_samples(flags.textures, flags.only)
    methods = {name: PEERS.get(name) or find_method(name) for name in flags.methods}
    table = {name: [] for name in methods}
    warm_up()
    for method in methods.values():
        method(next(iter(samples.values())), (128, 128))
    for title, sample in samples.items():
        panels = {"sample": sample}
        for name, method in methods.items():
            start = time.perf_counter()
            panels[name] = method(sample, (flags.side, flags.side))
            table[name].append({"seconds": time.perf_counter() - start} | measure(panels[name], sample))
        print(
            f"{title:10}",
            " | ".join(" ".join(f"{v:.3f}" for v in rows[-1].values()) for rows in table.values()),
            flush=True,
        )
        if flags.sheets:
            draw_sheet(panels, flags.sheets / f"{title}.png")
    print(f"\n{'':40}" + "".join(f"{key:>11}" for key in next(iter(table.values()))[0]))
    for name, rows in table.items():
        print(f"{name:40}" + "".join(f"{np.exp(np.mean([np.log(row[key]) for row in rows])):11.3f}" for key in rows[0]))


if __name__ == "__main__":
    main()
