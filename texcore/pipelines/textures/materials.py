"""The maps of a material, from its colours alone."""

from typing import NamedTuple

import numpy as np

from ...engines import relief
from ...imaging.appearance import Appearance
from ...imaging.boxes import Wrap
from ...imaging.conversions import as_data
from ...imaging.materials.normals import Normals
from ...imaging.pixels import Picture, sample_of
from ...imaging.pyramids import blur_wrapped
from ...imaging.wrapping import slopes_of
from ...runtime import progress

_CLIPPED = 0.05  # per cent of the heights, at each end
_HOLLOWS = (1 / 400, 1 / 130, 1 / 45)  # of the side: the reaches within which higher ground keeps light away
_DARKENING = 1.1
_ROUGHER_IN_HOLLOWS, _ROUGHER_WITH_GRAIN = 0.045, 0.035  # for each deviation


class Material(NamedTuple):
    """A texture and its maps, all of one size."""

    colour: np.ndarray
    height: np.ndarray
    normal: np.ndarray
    roughness: np.ndarray
    occlusion: np.ndarray


class Finish(NamedTuple):
    """Make Material's options."""

    depth: float  # multiplies the slopes, and inverts them if it is negative
    roughness: float
    is_directx: bool


def material_of(colour: Picture, wrap: Wrap, finish: Finish) -> Material:
    """The maps have the colours' type, but for an integer height, which needs 16 bits not to show its steps."""
    seen = Appearance.of(colour).bytes(colour.pixels)
    with progress.span(0, 0.8):
        heights = relief.find_heights(seen, wrap)[..., None] * np.float32(finish.depth)
    slopes = slopes_of(heights[..., 0], wrap)
    side = np.sqrt(heights.size)
    reaches = [max(share * side, 1) for share in _HOLLOWS]
    hollows = [(blur_wrapped(heights, reach, wrap) - heights) / np.float32(reach) for reach in reaches]
    progress.report(0.9)
    grain = blur_wrapped(np.abs(hollows[0]), reaches[0], wrap)
    roughness = _ROUGHER_IN_HOLLOWS * _deviations(hollows[1]) + _ROUGHER_WITH_GRAIN * _deviations(grain)
    low, high = np.percentile(sample_of(heights, count=100_000), (_CLIPPED, 100 - _CLIPPED)).astype(np.float32)
    like = as_data(colour.pixels)
    deep = as_data(np.empty((0, 0, 1), np.uint16)) if colour.pixels.dtype.kind == "u" else like
    return Material(
        colour.shaped(colour.pixels),
        deep.encode(((heights - (low + high) / 2) / max(high - low, np.float32(1e-3)) + 0.5).clip(0, 1))[..., 0],
        like.encode(Normals(finish.is_directx).with_slopes(np.zeros((*colour.shape, 3), np.float32), slopes)),
        like.encode((roughness + np.float32(finish.roughness)).clip(0, 1))[..., 0],
        like.encode(1 / (1 + np.float32(_DARKENING) * np.clip(hollows, 0, None).sum(axis=0)))[..., 0],
    )


def _deviations(values: np.ndarray) -> np.ndarray:
    some = sample_of(values, count=20_000)
    return np.asarray(((values - some.mean()) / (some.std() + np.float32(1e-4))).clip(-3, 3))
