"""Materials that keep their own colours, and meet along their own features, as grass does between stones.

Each is grown over the whole result, and laid over the finer ones. As its weight falls it gives way first in its
joints, and then stone by stone.
"""

from collections.abc import Sequence

import numpy as np
from scipy import ndimage

from ...imaging.boxes import Wrap
from ...imaging.conversions import common_format, converted
from ...imaging.pixels import Picture
from ...imaging.pyramids import blur_wrapped
from ...imaging.wrapping import padded_across_joins
from ...runtime import progress
from ..inputs import part_to_sample
from .growing import Recipe, grow_texture
from .relief import JOINT_DEPTH, Relief
from .sample_sets import SampleSet

_STONE_REACH = 14  # scales: a piece that is wider is no single stone
_CLUMP = 2.0  # scales, within which the stones fare alike
_SMALLEST_CLUMP = 7.0  # pixels
_JOINT_WEIGHT = 1.3
_HEIGHT_WEIGHT = 0.15
_FRINGE_WEIGHT = 0.12
_LEAST_FRAYING = 0.05
_QUANTILES = np.linspace(0, 1, 129)


def interlocked(
    pictures: Sequence[Picture], weights: np.ndarray, wrap: Wrap, quality: str, rng: np.random.Generator
) -> np.ndarray:
    """Return the texture in the common format. Each gets its share of (pictures, rows, columns) uint8 `weights`."""
    like = common_format(pictures)
    shape = weights.shape[1], weights.shape[2]
    usable = [part_to_sample(picture) for picture in pictures]
    reliefs = [Relief.of(_light(picture), mask) for picture, mask in zip(pictures, usable, strict=True)]
    finest_first = sorted(np.flatnonzero(weights.any(axis=(1, 2))).tolist(), key=lambda number: reliefs[number].scale)
    result = np.zeros((*shape, like.pixels.shape[2]), like.pixels.dtype)
    heights_beneath = np.zeros(shape, np.float32)
    total = np.zeros(shape, np.float32)
    for number in progress.steps(finest_first):
        picture = pictures[number]
        given = SampleSet.of([[picture]], [usable[number]], keeps_palette=True)
        with progress.span(0, 0.6):
            [pixels] = grow_texture(given, shape, wrap, Recipe(quality=quality), rng)
        grown = Picture(pixels, picture.has_alpha, picture.is_flat, picture.name)
        heights = reliefs[number].heights(_light(grown), wrap)
        total += weights[number]
        shares = weights[number] / np.maximum(total, 1)
        is_on_top = shares >= 1
        if number != finest_first[0]:
            firmness = _firmness(heights, heights_beneath, reliefs[number].scale, wrap, rng)
            is_on_top |= _ranks(firmness) > 1 - shares
        np.copyto(result, converted(grown, like).pixels, where=is_on_top[..., None])
        np.copyto(heights_beneath, heights, where=is_on_top)
    return like.shaped(result)


def _light(picture: Picture) -> np.ndarray:
    return np.asarray(picture.decode(picture.pixels)[..., : picture.colours].mean(axis=2, keepdims=True))


def _firmness(
    heights: np.ndarray, beneath: np.ndarray, scale: float, wrap: Wrap, rng: np.random.Generator
) -> np.ndarray:
    """How long each pixel stays: at random, but alike all over a stone, and less long in a joint.

    Outside the stones, the heights of what lies `beneath` fray the border.
    """
    clump = max(_CLUMP * scale, _SMALLEST_CLUMP)
    noise = blur_wrapped(rng.standard_normal((*heights.shape, 1), np.float32), clump, wrap)[..., 0]
    noise /= noise.std() + np.float32(1e-12)
    is_single = np.zeros(heights.shape, bool)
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
    fraying = np.where(is_single, np.maximum(joints, _LEAST_FRAYING), 1) * _FRINGE_WEIGHT
    return np.asarray(noise - (_JOINT_WEIGHT - _HEIGHT_WEIGHT * heights) * joints - fraying * beneath)


def _ranks(values: np.ndarray) -> np.ndarray:
    """Return each value's rank, spread evenly from 0 to 1."""
    return np.asarray(np.interp(values, np.quantile(values[::3, ::3], _QUANTILES), _QUANTILES), np.float32)
