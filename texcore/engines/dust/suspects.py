"""Telling dust from a picture's own small things, on one level."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ...imaging import progress
from ...imaging.boxes import expand
from ...imaging.masks import Part, coordinates_of
from .residuals import BLOCK, Level, beyond

_EDGE = 0.4  # of the thresholds: how far a suspect is followed outwards
_CIRCLE = np.rint(6 * np.array([[np.sin(turn), np.cos(turn)] for turn in np.arange(12) * np.pi / 6])).astype(np.int32)
_MOST_SUSPECTS = 6000
_THIN = 3.0  # a suspect is a line if it is this many times as long as it is wide
_EYE_REACHES = np.array([2, 3, 4.5, 7, 10, 15, 22])  # times a highlight's radius


class Thresholds(NamedTuple):
    grain: float  # how many deviations of the grain dust must stand out by
    contrast: float  # and by how much of the range
    unrest: float  # how much its surroundings may vary, as a share of its contrast


class Suspect(NamedTuple):
    part: Part
    contrast: float  # negative if it is dark
    length: float
    width: float

    @property
    def is_line(self) -> bool:
        return self.length > _THIN * max(self.width, 2)


def suspects_on(level: Level, thresholds: Thresholds) -> Iterator[Suspect]:
    """Connected pixels that all stand out in one direction, from surroundings that are calm at first sight."""
    limits = np.maximum(thresholds.grain * level.grain, np.float32(thresholds.contrast))
    for sign in (-1, 1):
        signed = level.residual if sign > 0 else -level.residual
        seeds = _calm(level, coordinates_of(beyond(signed, limits)), thresholds.unrest)
        if not len(seeds):
            continue
        labels, count = ndimage.label(beyond(signed, _EDGE * limits), np.ones((3, 3)))
        peaks = np.zeros(count + 1, np.float32)
        np.maximum.at(peaks, labels[*seeds.T], signed[*seeds.T] / limits[*(seeds // BLOCK).T])
        chosen = np.argsort(-peaks, kind="stable")[: min(np.count_nonzero(peaks), _MOST_SUSPECTS)]
        numbers = np.zeros(count + 1, np.int32)
        numbers[chosen] = np.arange(1, len(chosen) + 1)
        labels = numbers[labels]
        for number, box in enumerate(ndimage.find_objects(labels), 1):
            progress.poll()
            mask = labels[box] == number
            length = float(np.hypot(*mask.shape))
            yield Suspect(
                Part(box, mask), sign * float(np.percentile(signed[box][mask], 90)), length, mask.sum() / length
            )


def _calm(level: Level, seeds: np.ndarray, unrest: float) -> np.ndarray:
    """Those seeds with most of a circle round them at the background's light. A hair crosses it twice."""
    last = np.subtract(level.light.shape, 1)
    contrasts = level.residual[*seeds.T]
    backgrounds = level.light[*seeds.T] - contrasts
    strays = np.zeros(len(seeds), np.int8)
    for step in _CIRCLE:
        strays += np.abs(level.light[*(seeds + step).clip(0, last).T] - backgrounds) > 1.3 * unrest * np.abs(contrasts)
    return seeds[strays <= 3]


def stands_alone(level: Level, suspect: Suspect, unrest: float) -> bool:
    """Whether its close surroundings are smooth all round, and the wider ones mostly."""
    reach = 14 + int(3 * suspect.width)
    window = expand(suspect.part.box, reach, level.light.shape)
    mask = suspect.part.seen_in(window)
    away = ndimage.distance_transform_cdt(~mask)
    light = level.light[window]
    # The median follows an edge, and its mean does not; neither minds a gradient.
    unevenness = np.abs(light - _mean_of(light - level.residual[window]))
    close = unevenness[(away >= 3) & (away <= 6)]
    wide = unevenness[(away > 6) & (away <= reach)]
    if not (close.size and wide.size):
        return False
    limit = unrest * abs(suspect.contrast)
    return bool(np.mean(close > limit) < 0.08 and np.mean(wide > limit) < 0.15)


def _mean_of(light: np.ndarray) -> np.ndarray:
    return np.asarray(ndimage.uniform_filter(np.pad(light, 5, "reflect", reflect_type="odd"), 11)[5:-5, 5:-5])


def is_highlight(level: Level, suspect: Suspect) -> bool:
    """Whether it shines in something small and dark, as in a pupil: most ways out lead to something much lighter."""
    if suspect.contrast < 0 or suspect.is_line:
        return False
    middle = np.array([(side.start + side.stop) // 2 for side in suspect.part.box])
    radius = max(suspect.length / 2, 2)
    places = middle + np.rint(_CIRCLE[:, None] / 6 * radius * _EYE_REACHES[:, None]).astype(int)
    rays = level.light[*np.moveaxis(places.clip(0, np.subtract(level.light.shape, 1)), 2, 0)]
    ground = np.median(rays[:, 0])
    return bool(ground < 0.4 and np.mean(rays.max(axis=1) > ground + 0.12) >= 0.7)
