"""Not in the paper: from the real colours of samples to the features that are compared."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...imaging.matching.features import LANES, NEUTRAL, fit_projection, project
from ...imaging.pixels import sample_of

_FEATURE_DEVIATION = 36  # of normalised features: 3.5 of these fit to each side of NEUTRAL
_MEASURED_SIDE = 512
_SHORT_SIDE, _LONG_SIDE = 5, 7  # of a neighbourhood


class Sample(NamedTuple):
    """An input texture."""

    colours: np.ndarray  # (rows, columns, channels) float32
    usable: np.ndarray  # (rows, columns) bool
    mean: np.ndarray  # (channels,) float32
    deviation: np.float32  # over all channels

    @staticmethod
    def of(colours: np.ndarray, usable: np.ndarray) -> "Sample":
        some = sample_of(colours, usable, count=30_000).astype(float)
        deviation = np.float32(max(np.sqrt(some.var(axis=0).sum()), 1e-6))
        return Sample(colours, usable, some.mean(axis=0).astype(np.float32), deviation)


def feature_images(samples: Sequence[Sample], *, normalised: bool) -> list[np.ndarray]:
    """Each sample as (rows, columns, LANES) uint8, all by one projection.

    Normalised samples are compared apart from their mean colour and contrast, so that their shapes line up. Their
    features have the mean NEUTRAL, and equal deviations.
    """
    images = [(one.colours - one.mean) / one.deviation if normalised else one.colours for one in samples]
    some = [sample_of(image, sample.usable) for image, sample in zip(images, samples, strict=True)]
    projection = fit_projection(np.concatenate(some))
    if normalised:
        lengths = np.maximum(np.linalg.norm(projection.forward, axis=0), np.float32(1e-20))
        forward = projection.forward * (_FEATURE_DEVIATION / lengths)
        projection = projection._replace(forward=forward, offset=np.full(LANES, NEUTRAL + 0.5, np.float32))
    return [project(image, projection) for image in images]


def suggested_footprint(features: np.ndarray) -> np.ndarray:
    """A neighbourhood N_i that is longer in the direction in which the sample changes slowly."""
    light = features[:_MEASURED_SIDE, :_MEASURED_SIDE, 0].astype(np.float32)
    sides = []
    for lines in (light, light.T):
        is_slow = len(lines) > 2 and np.mean(np.square(lines[2:] - lines[:-2]), dtype=float) < light.var()
        sides.append(_LONG_SIDE if is_slow else _SHORT_SIDE)
    return np.ones(sides, bool)
