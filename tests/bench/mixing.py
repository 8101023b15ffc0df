#!/usr/bin/env python3
"""Mix Textures and Solid Texture.

python mixing.py TEXTURES [--sheets OUT]
"""

from functools import partial

import numpy as np
from harness.shared import load_samples, row, run_parts, save_row, timed
from harness.texture_metrics import statistics_distance
from scipy import ndimage

import texcore
from texcore.engines import multisource
from texcore.tools.textures.mix import _SETTINGS


def contrast(picture):
    """The mean deviation of brightness within 15×15 pixels."""
    grey = picture.mean(axis=2)
    return np.sqrt(np.maximum(ndimage.uniform_filter(grey**2, 15) - ndimage.uniform_filter(grey, 15) ** 2, 0)).mean()


def pairs_in(folder):
    samples = list(load_samples(folder).items())
    for (first, one), (second, other) in zip(samples, samples[3:] + samples[:3], strict=True):
        yield f"{first}+{second}", [one, other]


def ramps(folder, sheets):
    """Contrast midway, as a share of the sources' mean; then how far each end's statistics are from its source's."""
    row("", "matched", "plain", "cross-fade", "left end", "right end")
    for name, pair in pairs_in(folder):
        merge = partial(texcore.mix, pair, (256, 1280), ramp="horizontal", interlock=False)
        ramp, plain = merge(), merge(update="plain")
        side = min(min(each.shape[:2]) for each in pair)
        middles = ramp[:, 590:690], plain[:, 590:690], np.mean([each[:side, :side] for each in pair], axis=0)
        ends = statistics_distance(ramp[:, :128], pair[0]), statistics_distance(ramp[:, -128:], pair[1])
        row(name, *(contrast(each) / np.mean(list(map(contrast, pair))) for each in middles), *ends)
        save_row([ramp], sheets, name)


def solids(folder, sheets):
    """The contrast of slices of a 96³ solid along each axis, as a share of the view's, and their statistics."""
    row("", "front", "top", "side", "statistics", "seconds")
    for name, view in load_samples(folder).items():
        volume, seconds = timed(texcore.solid, view, (96, 96, 96))
        cuts = [np.moveaxis(volume, axis, 0)[::12] for axis in range(3)]
        shares = [np.mean(list(map(contrast, each))) / contrast(view) for each in cuts]
        row(name, *shares, statistics_distance(np.hstack([np.vstack(each[:3]) for each in cuts]), view), seconds)
        save_row([view, *(np.tile(each[0], (2, 2, 1)) for each in cuts), texcore.preview_volume(volume)], sheets, name)


def exhaustive(folder, sheets):
    """96² from two whole samples: the speed and Equation 1 of each quality, beside a search of every pixel."""
    row("", "seconds", "balanced", "energy ratio", "best", "energy ratio")
    table = []
    weights = np.ones((2, 96, 96, 1), np.uint8)
    for name, pair in pairs_in(folder):
        samples = [multisource.Sample.of(each / np.float32(255), np.ones(each.shape[:2], bool)) for each in pair]
        sources = [
            multisource.Source(features, sample.usable, multisource.suggested_footprint(features))
            for sample, features in zip(samples, multisource.feature_images(samples, normalised=True), strict=True)
        ]
        (full, slow), *ours = (
            timed(multisource.synthesize, sources, weights, (True,) * 3, settings, np.random.default_rng(0))
            for settings in (
                _SETTINGS["balanced"]._replace(is_exhaustive=True),
                _SETTINGS["balanced"],
                _SETTINGS["best"],
            )
        )
        table.append(
            [slow, *(figure for result, fast in ours for figure in (slow / fast, result.energy / full.energy))]
        )
        row(name, *table[-1])
    row("geometric mean", *np.exp(np.log(table).mean(axis=0)))


if __name__ == "__main__":
    run_parts(__doc__, ramps, solids, exhaustive)
