"""Telling dust from a picture's own small things, on one level."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import ndimage

from ...imaging.boxes import expand
from ...imaging.masks import Part, coordinates_of
from ...runtime import progress
from .residuals import BLOCK, Level, beyond

_EDGE = 0.4  # of the thresholds: how far a candidate is followed outwards
_CIRCLE = np.rint(6 * np.array([[np.sin(turn), np.cos(turn)] for turn in np.arange(12) * np.pi / 6])).astype(np.int32)
_MOST_CANDIDATES = 6000
_ATTACHED = 0.7  # of its contrast: anything as strong just beside a candidate is more of the same thing
_MEAN_REACH = 3
_THIN = 3.0  # a candidate is a line if it is this many times as long as it is wide
_STRAIGHT = 0.05  # of its length: how far a straight line strays
_EYE_REACHES = np.array([2, 3, 4.5, 7, 10, 15, 22])  # times a highlight's radius


class Thresholds(NamedTuple):
    grain: float  # how many deviations of the grain dust must stand out by
    contrast: float  # and by how much of the range
    variation: float  # how much its surroundings may vary, as a share of its contrast
    smoothness: float  # and at the most
    reach: int  # pixels of those surroundings

    def allowed(self, contrast: Any) -> Any:
        return np.minimum(self.variation * np.abs(contrast), self.smoothness)


class Candidate(NamedTuple):
    part: Part
    contrast: float  # negative if it is dark
    length: float
    width: float
    core_width: float  # at half its contrast, which leaves out a soft one's halo

    @property
    def is_line(self) -> bool:
        return self.length > _THIN * max(self.width, 4)

    @property
    def is_straight(self) -> bool:
        across, along = np.linalg.eigvalsh(np.cov(coordinates_of(self.part.mask).T))
        return bool(across < _STRAIGHT**2 * along)


def candidates_on(level: Level, thresholds: Thresholds) -> Iterator[Candidate]:
    """Groups of connected pixels that all stand out in one direction, from surroundings that look smooth."""
    limits = np.maximum(thresholds.grain * level.grain, np.float32(thresholds.contrast))
    for sign in (-1, 1):
        signed = level.residual if sign > 0 else -level.residual
        seeds = _on_smooth_background(level, coordinates_of(beyond(signed, limits)), thresholds)
        if not len(seeds):
            continue
        labels, count = ndimage.label(beyond(signed, _EDGE * limits), np.ones((3, 3)))
        peaks = np.zeros(count + 1, np.float32)
        np.maximum.at(peaks, labels[*seeds.T], signed[*seeds.T] / limits[*(seeds // BLOCK).T])
        chosen = np.argsort(-peaks, kind="stable")[: min(np.count_nonzero(peaks), _MOST_CANDIDATES)]
        numbers = np.zeros(count + 1, np.int32)
        numbers[chosen] = np.arange(1, len(chosen) + 1)
        labels = numbers[labels]
        for number, box in enumerate(ndimage.find_objects(labels), 1):
            progress.poll()
            mask = labels[box] == number
            length = float(np.hypot(*mask.shape))
            contrast = sign * float(np.percentile(signed[box][mask], 90))
            core = np.count_nonzero(signed[box][mask] > abs(contrast) / 2)
            yield Candidate(Part(box, mask), contrast, length, mask.sum() / length, core / length)


def _on_smooth_background(level: Level, seeds: np.ndarray, thresholds: Thresholds) -> np.ndarray:
    """The seeds that have the background's light to both sides, in every direction but along a hair."""
    last = np.subtract(level.light.shape, 1)
    contrasts = level.residual[*seeds.T]
    backgrounds = level.light[*seeds.T] - contrasts
    strays = np.zeros(len(seeds), np.int8)
    for step in _CIRCLE[: len(_CIRCLE) // 2]:
        pair = level.light[*(seeds + step).clip(0, last).T] + level.light[*(seeds - step).clip(0, last).T]
        strays += np.abs(pair / 2 - backgrounds) > 1.3 * thresholds.allowed(contrasts)
    return seeds[strays <= 2]


def stands_alone(level: Level, candidate: Candidate, thresholds: Thresholds) -> bool:
    """Whether its close surroundings are smooth all round, and the wider ones mostly."""
    reach = thresholds.reach + int(candidate.width)
    window = expand(candidate.part.box, reach + _MEAN_REACH, level.light.shape)
    away = ndimage.distance_transform_cdt(~candidate.part.seen_in(window))
    light = level.light[window]
    # The median follows an edge, and its mean does not; neither minds a gradient.
    unevenness = np.abs(light - _mean_of(light - level.residual[window]))
    close = unevenness[(away >= 2) & (away <= 4)]
    wide = unevenness[(away > 4) & (away <= reach)]
    if not (close.size and wide.size):
        return False
    limit = thresholds.allowed(candidate.contrast)
    is_attached = np.count_nonzero(close > max(_ATTACHED * abs(candidate.contrast), 1.5 * limit)) > close.size // 200
    return bool(not is_attached and np.mean(close > limit) < 0.15 and np.mean(wide > limit) < 0.1)


def _mean_of(light: np.ndarray) -> np.ndarray:
    padded = np.pad(light, _MEAN_REACH, "reflect", reflect_type="odd")
    return np.asarray(ndimage.uniform_filter(padded, 2 * _MEAN_REACH + 1)[(slice(_MEAN_REACH, -_MEAN_REACH),) * 2])


def is_highlight(level: Level, candidate: Candidate) -> bool:
    """Whether it shines in something small and dark, as in a pupil: most ways out lead to something much lighter."""
    if candidate.contrast < 0 or candidate.is_line:
        return False
    middle = np.array([(side.start + side.stop) // 2 for side in candidate.part.box])
    radius = max(candidate.length / 2, 2)
    places = middle + np.rint(_CIRCLE[:, None] / 6 * radius * _EYE_REACHES[:, None]).astype(int)
    rays = level.light[*np.moveaxis(places.clip(0, np.subtract(level.light.shape, 1)), 2, 0)]
    ground = np.median(rays[:, 0])
    return bool(ground < 0.4 and np.mean(rays.max(axis=1) > ground + 0.12) >= 0.7)
