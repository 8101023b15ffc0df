#!/usr/bin/env python3
"""Texture by Numbers, Map Style and Enlarge with Detail.

python guided.py TEXTURES [--sheets OUT]
"""

import sys
from pathlib import Path
from unittest import mock

import numpy as np
from harness.metrics import measure
from harness.shared import load, load_samples, resized, row, run_parts, save_row, timed
from harness.texture_metrics import statistics_distance
from PIL import Image, ImageOps
from scipy import ndimage

import texcore
from texcore.engines import constrained
from texcore.pipelines.guided import analogies
from texcore.pipelines.guided.constraints import ConstrainedSynthesis

sys.path.append(str(Path(__file__).parents[1]))
from support.artistic_filters import FILTERS


def sketch_of(regions, shape):
    """The source's layout mirrored, stretched and bent."""
    y, x = np.indices(shape) / np.reshape(shape, (2, 1, 1))
    rows = np.clip(y + 0.12 * np.sin(7 * x), 0, 0.999) * regions.shape[0]
    return regions[rows.astype(int), (np.clip(1 - x + 0.1 * np.sin(5 * y), 0, 0.999) * regions.shape[1]).astype(int)]


def by_numbers(folder, sheets):
    """Seconds, and the final energy for each pixel."""
    row("", "graphcut", "energy", "pixels", "energy")
    for name, source in load_samples(folder, varying=True).items():
        regions = texcore.transfer(source)
        for shape in ((433, 350), (512, 512), (2000, 2000)):
            figures = []
            pictures = [sketch := sketch_of(regions, shape)]
            for method in ("graphcut", "pixels")[: 1 + (shape[0] < 1000)]:
                with mock.patch.object(
                    ConstrainedSynthesis, "blended", autospec=True, side_effect=ConstrainedSynthesis.blended
                ) as spy:
                    result, seconds = timed(texcore.transfer, source, regions, sketch, method=method)
                (_, problem, *_), origins = spy.call_args.args
                figures += [
                    seconds,
                    constrained.energy(problem, constrained.labeling_of(problem, origins)) / sketch[..., 0].size,
                ]
                pictures.append(result)
            row(f"{name[8:]} {shape[1]}×{shape[0]}", *figures)
            save_row(pictures, sheets, f"{name}-{shape[1]}")


def styles(folder, sheets):
    """The README's dog in each style: its correlation with the photo and distance from the style, also unshaded."""

    def likeness(result):
        return np.corrcoef(*(ndimage.gaussian_filter(each.mean(axis=2), 2).ravel() for each in (photo, result)))[0, 1]

    photo = load(Path(__file__).parents[2] / "docs/samples/porch.jpg")
    row("", "correlation", "statistics", "unshaded", "", "seconds")
    for name, style in load_samples(folder).items():
        result, seconds = timed(texcore.stylize, photo, style)
        both = result, texcore.stylize(photo, style, shading=0)
        row(name, *(figure for each in both for figure in (likeness(each), statistics_distance(each, style))), seconds)
        save_row([style, result], sheets, f"style-{name}")


def filters(folder, sheets):
    """The texture gap to the truly filtered picture, over the unfiltered one's, for each photo learnt from the next.

    The floor is that of the filter itself, run again with other random numbers. `plain` is the paper's method.
    """
    photos = [
        np.asarray(ImageOps.fit(Image.fromarray(each), (400, 272)))
        for each in load_samples(folder, varying=True).values()
    ]
    everywhere = np.ones(photos[0].shape[:2], bool)
    rng = np.random.default_rng(0)
    row("", "ratio", "worst", "plain", "floor")
    for artistic in FILTERS:
        ratios = []
        for number, (before, target) in enumerate(zip(photos, photos[1:] + photos[:1], strict=True)):
            after, right = artistic(before, rng), artistic(target, rng)
            with mock.patch.object(analogies, "learn_filter", return_value=None):
                plain = texcore.transfer(after, before, target)
            results = texcore.transfer(after, before, target), plain, artistic(target, rng), target
            gaps = np.array([measure(each, right, everywhere)["texture"] for each in results])
            ratios.append(gaps[:3] / gaps[3])
            save_row([right, *results[:2]], sheets, f"{artistic.__name__}-{number}")
        ours, plain, floor = np.mean(ratios, axis=0)
        row(artistic.__name__, ours, np.max(ratios, axis=0)[0], plain, floor)


def enlarge(folder, sheets):
    """The left half is shrunk 4 times and enlarged with detail from the right half."""
    row("", "texture", "Lanczos", "ratio", "dB back", "seconds")
    ratios = []
    for name, sample in load_samples(folder).items():
        rows = len(sample) // 4 * 4
        half = sample.shape[1] // 8 * 4
        truth = sample[:rows, :half]
        everywhere = np.ones((rows, half), bool)
        small = resized(truth, (rows // 4, half // 4))
        result, seconds = timed(texcore.enlarge, small, 4, detail=sample[:, half:])
        plain = resized(small, (rows, half))
        ours, theirs = (measure(each, truth, everywhere)["texture"] for each in (result, plain))
        error = np.mean((resized(result, small.shape[:2], Image.Resampling.LANCZOS) - small.astype(float)) ** 2)
        row(name, ours, theirs, ours / theirs, 10 * np.log10(255**2 / error), seconds)
        ratios.append(ours / theirs)
        save_row([truth, plain, result], sheets, f"enlarge-{name}")
    row("geometric mean", "", "", np.exp(np.mean(np.log(ratios))))


if __name__ == "__main__":
    run_parts(__doc__, by_numbers, filters, styles, enlarge)
