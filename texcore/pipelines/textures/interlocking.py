"""Materials that keep their own colours, and meet along their own features, as grass does between stones.

Each is grown over the whole result, and laid over the finer ones. As its weight falls it gives way first in its
joints, and then stone by stone.
"""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from ...engines import relief
from ...imaging.appearance import Appearance
from ...imaging.boxes import Wrap
from ...imaging.conversions import as_data, in_format
from ...imaging.materials.names import MapName
from ...imaging.pixels import Picture
from ...imaging.pyramids import blur_wrapped
from ...imaging.wrapping import padded_across_joins
from ...runtime import progress
from .contacts import Contact
from .growing import Recipe, grow_texture
from .relief import JOINT_DEPTH, Relief
from .sample_sets import SampleSet, heights_among

_STONE_REACH = 14  # scales: a piece that is wider is no single stone
_CLUMP = 2.0  # scales, within which the stones fare alike
_SMALLEST_CLUMP = 7.0  # pixels
_JOINT_WEIGHT = 1.3
_HEIGHT_WEIGHT = 0.15
_FRINGE = 2.5  # pixels
_FRAYING = 0.6
_QUANTILES = np.linspace(0, 1, 129)


def interlocked(
    given: SampleSet, weights: np.ndarray, wrap: Wrap, quality: str, rng: np.random.Generator
) -> tuple[list[np.ndarray], np.ndarray]:
    """Return each group's texture in its format, and how much of each pixel each sample covers, like `weights`.

    Each gets its share of those, which are (samples, rows, columns) uint8.
    """
    count = len(given.groups)
    with progress.span(0, 0.02):
        given = given if given.heights else _with_heights(given)
    formats = given.formats
    shape = weights.shape[1], weights.shape[2]
    reliefs = [
        Relief.of(_plane(each), usable, is_height=True)
        for each, usable in zip(given.heights, given.usable, strict=True)
    ]
    finest_first = sorted(np.flatnonzero(weights.any(axis=(1, 2))).tolist(), key=lambda number: reliefs[number].scale)
    results: list[Picture] = []
    covers = np.zeros(weights.shape, np.float32)
    total = np.zeros(shape, np.float32)
    for number in progress.steps(finest_first):
        own = given.only(number)
        with progress.span(0, 0.6):
            textures = grow_texture(own, shape, wrap, Recipe(quality=quality), rng)
        grown = [replace(like, pixels=pixels) for like, pixels in zip(own.formats, textures, strict=True)]
        [shown] = heights_among([[each] for each in grown])
        heights = reliefs[number].heights(_plane(shown), wrap)
        grown = list(map(in_format, grown[:count], formats))
        total += weights[number]
        if not results:
            results, heights_beneath, covers[number] = grown, heights, 1
            continue
        shares = weights[number] / np.maximum(total, 1)
        firmness = _firmness(heights, reliefs[number].scale, wrap, rng)
        is_on_top = (shares >= 1) | ((shares > 0) & _frayed(_ranks(firmness) > 1 - shares, heights_beneath, wrap))
        contact = Contact.of(is_on_top, reliefs[number].scale, wrap, is_drawn=given.is_drawn)
        contact.lay(grown, results)
        covers *= 1 - contact.cover
        covers[number] = contact.cover
        np.copyto(heights_beneath, heights, where=is_on_top)
    return [each.pixels for each in results], np.rint(covers * 255).astype(np.uint8)


def _with_heights(given: SampleSet) -> SampleSet:
    """The set with a last companion that holds the heights which the samples seem to have."""
    heights = [
        relief.find_heights(Appearance.of(each).bytes(each.pixels), (False, False), is_rough=True)
        for each in given.groups[0]
    ]
    group = [replace(as_data(each[..., None]), map_name=MapName("", "height")) for each in heights]
    return replace(given, groups=[*given.groups, group], palettes=[*given.palettes, None])


def _plane(heights: Picture) -> np.ndarray:
    return heights.decode(heights.pixels[..., :1])


def _frayed(is_on_top: np.ndarray, beneath: np.ndarray, wrap: Wrap) -> np.ndarray:
    """The mask without its crumbs, and with its border pushed back where what lies `beneath` stands high."""
    inside = blur_wrapped(is_on_top[..., None].astype(np.float32), _FRINGE, wrap)[..., 0]
    return np.asarray(inside > 0.5 + 0.45 * np.tanh(_FRAYING * beneath))


def _firmness(heights: np.ndarray, scale: float, wrap: Wrap, rng: np.random.Generator) -> np.ndarray:
    """How long each pixel stays: at random, but alike all over a stone, and longer the higher it is."""
    clump = max(_CLUMP * scale, _SMALLEST_CLUMP)
    noise = blur_wrapped(rng.standard_normal((*heights.shape, 1), np.float32), clump, wrap)[..., 0]
    noise /= noise.std() + np.float32(1e-12)
    reach = int(_STONE_REACH * scale)
    wide_noise, inner = padded_across_joins(noise, reach, wrap)
    is_stone, _ = padded_across_joins(heights > -JOINT_DEPTH, reach, wrap)
    cores, count = ndimage.label(ndimage.minimum_filter(is_stone, int(scale / 3) * 2 + 1))
    if count:
        stones = cores[*ndimage.distance_transform_cdt(cores == 0, return_distances=False, return_indices=True)]
        areas = np.bincount(stones.ravel())
        means = np.bincount(stones.ravel(), wide_noise.ravel()) / np.maximum(areas, 1)
        stones = stones[inner]
        is_single = (areas < (_STONE_REACH * scale) ** 2 / 4)[stones]
        noise = np.where(is_single, means.astype(np.float32)[stones], noise)
    joints = np.clip(-heights / np.float32(JOINT_DEPTH) - 0.5, 0, 1)
    return np.asarray(noise + _HEIGHT_WEIGHT * heights - _JOINT_WEIGHT * joints)


def _ranks(values: np.ndarray) -> np.ndarray:
    """Return each value's rank, spread evenly from 0 to 1."""
    return np.asarray(np.interp(values, np.quantile(values[::3, ::3], _QUANTILES), _QUANTILES), np.float32)
