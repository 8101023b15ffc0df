#!/usr/bin/env python3
"""The papers' own comparisons.

python papers.py TEXTURES [--picture orders.png]
"""

import argparse
import time
from pathlib import Path

import numpy as np
from harness.shared import load, load_samples, row
from harness.texture_metrics import statistics_distance
from PIL import Image, ImageDraw
from scipy import ndimage

from texcore.engines import patch_sampling, pixelwise
from texcore.engines.patch_sampling import search
from texcore.imaging.matching.features import fit_projection, project

NO_WRAP = (False, False)


def features_of(sample):
    floats = np.ascontiguousarray(sample / np.float32(255))
    projection = fit_projection(floats.reshape(-1, 3))
    return project(floats, projection), projection.black


def seam_error(sample, origins):
    """The mean step across the cuts, relative to the sample's mean step."""
    y, x = np.moveaxis(origins, 2, 0)
    is_seam = (np.diff(x, axis=1) != 1) | (np.diff(y, axis=1) != 0)
    steps = np.abs(np.diff(sample[y, x].astype(float), axis=1)).mean(axis=2)
    return steps[is_seam].mean() / np.abs(np.diff(sample.astype(float), axis=1)).mean()


def search_speeds(samples):
    """Liang et al., Table I: 200² from 128², with the time to build trees apart. Then the same for a larger job."""
    build = search._Tree.__init__
    spent = []

    def timed_build(*arguments):
        start = time.perf_counter()
        build(*arguments)
        spent.append(time.perf_counter() - start)

    search._Tree.__init__ = timed_build
    for side, size, patch, overlap in ((128, 200, 32, 4), (256, 512, 32, 4)):
        print(f"\n{size}² from {side}²{'analysis':>12}{'synthesis':>12}{'speed-up':>12}{'seam':>12}{'statistics':>12}")
        slowest = None
        for method in ("exhaustive", "pyramid", "tree", "pca", "sparse"):
            rows = []
            for sample in [each[:side, :side] for each in samples if min(each.shape[:2]) >= side]:
                features, black = features_of(sample)
                settings = patch_sampling.Settings(patch, tolerance=0.02, method=method, overlap=overlap, black=black)
                for shape in ((2 * patch, 3 * patch), (size, size))[bool(rows) :]:  # the first call loads the kernels
                    spent.clear()
                    start = time.perf_counter()
                    quilt = patch_sampling.synthesize(
                        features, np.ones((side, side), bool), shape, NO_WRAP, settings, np.random.default_rng(0)
                    )
                rows.append(
                    (
                        sum(spent),
                        time.perf_counter() - start - sum(spent),
                        seam_error(sample, quilt.origins),
                        statistics_distance(sample[quilt.origins[..., 0], quilt.origins[..., 1]], sample),
                    )
                )
            analysis, synthesis, seam, statistics = np.mean(rows, axis=0)
            slowest = slowest or synthesis
            figures = (analysis, synthesis, slowest / synthesis, seam, statistics)
            print(f"{method:14}" + "".join(f"{figure:12.4f}" for figure in figures), flush=True)


def branching_sample(rng, side=128):
    """Light twigs that fork as they grow upwards, like the lichen of Harrison's Figure 2."""
    picture = Image.new("L", (4 * side, 4 * side), 40)
    twigs = [(x, y, -np.pi / 2, 0) for x, y in rng.uniform(0, 4.6 * side, (26, 2))]
    while twigs:
        x, y, angle, forks = twigs.pop()
        length = rng.uniform(26, 44)
        end = x + length * np.cos(angle), y + length * np.sin(angle)
        ImageDraw.Draw(picture).line([(x, y), end], fill=150 + 25 * forks, width=11 - 2 * forks)
        twigs += [(*end, angle + turn * rng.uniform(0.25, 0.6), forks + 1) for turn in (-1, 1) if forks < 2]
    grey = np.asarray(picture.resize((side, side), Image.Resampling.LANCZOS)) + rng.normal(0, 2, (side, side))
    return np.clip(grey[..., None] * (0.9, 1, 0.7), 0, 255).astype(np.uint8)


def in_order(sample, order, seed):
    origins = pixelwise.resynthesize(
        np.zeros((256, 256, 4), np.uint8),
        np.ones((256, 256), bool),
        features_of(sample)[0],
        np.ones(sample.shape[:2], bool),
        pixelwise.Settings(order, noise=0.3),
        np.random.default_rng(seed),
    )
    return sample[origins[..., 0], origins[..., 1]]


def pixel_orders(textures, picture):
    """Harrison, Figure 2. `twig` is the mean size of a connected twig, as a share of the sample's.

    The other columns are `statistics`: of those twigs, of photos of larches' branches, and of the given textures.
    """

    def twig_size(image):
        return (light := image[..., 1] > 110).sum() / max(ndimage.label(light, np.ones((3, 3)))[1], 1)

    forest = load(Path(__file__).parents[2] / "docs/samples/forest.jpg")
    sets = {
        "twigs": [branching_sample(np.random.default_rng(seed)) for seed in range(8)],
        "branches": [forest[y : y + 128, x : x + 128] for y in (140, 210) for x in (0, 70, 140, 300)],
        "textures": [each[:128, :128] for each in textures],
    }
    row("\norder", "twig", *sets)
    panels = []
    for order in ("entropy", "down", "up", "right", "left", "random"):
        pairs = {name: [(in_order(one, order, seed), one) for seed, one in enumerate(sets[name])] for name in sets}
        twig = np.mean([twig_size(output) / twig_size(sample) for output, sample in pairs["twigs"]])
        row(order, twig, *(np.mean([statistics_distance(*pair) for pair in pairs[name]]) for name in sets))
        panels.append(np.vstack([pairs["twigs"][0][0], pairs["branches"][2][0]]))
    if picture:
        Image.fromarray(np.hstack([np.pad(each, ((0, 0), (0, 4), (0, 0))) for each in panels])).save(picture)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("textures", type=Path)
    parser.add_argument("--picture", type=Path)
    flags = parser.parse_args()
    given = list(load_samples(flags.textures).values())
    search_speeds(given)
    pixel_orders(given, flags.picture)
