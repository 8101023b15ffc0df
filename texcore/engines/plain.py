"""Ours: where a hole's rim is plain, so is the hole.

A patch sees beyond the rim. In a speech bubble or on a signboard, it would bring in the scenery from behind.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..imaging.matching.features import COLOUR_LANES, LANES
from ..imaging.priors.prior import Prior
from ..imaging.priors.scenes import Scene, band
from ..imaging.priors.spreading import spread
from ..runtime.kernels import kernel

_LEVEL = 3  # on which the rim is summed up and spread
_BIN = 1 << _LEVEL
_WIDE = 2 * _BIN
_SUMS = 4 + COLOUR_LANES  # of a piece of the rim: its count, rows, columns, colours and squared deviations
_RIM_WIDTH = 2
_SWELL_WIDTH = 32.0  # over which the rim's colour is averaged, to see how it swells
_GRAIN_PEAKS = 3.0  # deviations
# Of a node and a piece of the rim. Only specks all over a large photo have more, and they need no membrane.
_MOST_PAIRS = 2e8


class Settings(NamedTuple):
    variance: float = 12.0  # over the colour lanes, at which a piece of the rim is half busy
    busiest: float = 0.3  # the mean of that round a place, beyond which the prior has no weight there
    swell: float = 2.5  # the fill may leave the membrane by so many times what the rim leaves its mean, as clouds do


def continue_plain(scene: Scene, settings: Settings) -> list[Prior]:
    """A list of at most one prior: a membrane over the rim, with weight where all the rim nearby is plain."""
    places, means, variances, counts = _bins(scene)
    busy = variances**2 / (variances**2 + settings.variance**2)
    is_plain = busy < settings.busiest
    if not is_plain.any():
        return []
    rows, columns = (slice(side.start // _BIN, side.stop // _BIN + 2) for side in scene.box)
    nodes = np.mgrid[rows, columns].reshape(2, -1).T * _BIN + (_BIN - 1) / 2
    if len(nodes) * len(places) > _MOST_PAIRS:
        return []
    weights = np.column_stack([counts * (1 - busy)] * COLOUR_LANES + [counts])
    plane = _fit_plane(places, means, weights[:, 0])
    means = means - plane(places)  # spreading would bend an even gradient
    values = spread(places, np.column_stack([means, busy]), weights, nodes, _BIN / 2)
    values[:, :-1] = np.clip(values[:, :-1] + plane(nodes), 0, 255)
    values[:, -1] = np.clip(3 * (1 - values[:, -1] / settings.busiest), 0, 1)
    if not values[:, -1].any():
        return []
    values[:, :-1] *= values[:, -1:]
    values = values.reshape(rows.stop - rows.start, -1, LANES)

    grain = float(np.median(variances[is_plain]))
    broad = spread(places, means, weights[:, :-1], places[is_plain], _SWELL_WIDTH)
    swell = float(np.median(np.linalg.norm(means[is_plain] - broad, axis=1)))
    tolerance = _GRAIN_PEAKS * np.sqrt(grain)
    slack = tolerance / 2 + settings.swell * swell
    corner = rows.start, columns.start
    return [Prior(values, corner, _LEVEL, finest=0, slack=slack, tolerance=tolerance, is_plain=True)]


def _fit_plane(places: np.ndarray, values: np.ndarray, weights: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
    """The least-squares plane, as a function of places. It is level in any direction that they do not span."""
    shares = weights / weights.sum()
    middle, mean = (np.einsum("n,ni->i", shares, each) for each in (places, values))
    weighted = (places - middle) * shares[:, None]
    moments = np.einsum("ni,nj->ij", weighted, places - middle) + np.eye(2)
    slopes = np.linalg.solve(moments, np.einsum("ni,nl->il", weighted, values - mean))
    return lambda at: np.asarray(mean + np.einsum("ni,il->nl", at - middle, slopes))


def _bins(scene: Scene) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The middle, mean colour, variance and number of pixels of each piece of the rim.

    The variance is that of a square twice as wide, so that an edge between two pieces is not missed.
    """
    pixels = band(scene, 1, _RIM_WIDTH)
    corner = np.array([max(side.start - _RIM_WIDTH, 0) // _WIDE * _WIDE for side in scene.box])
    extent = np.array([side.stop + _RIM_WIDTH for side in scene.box]) - corner
    wide = np.zeros((*(extent // _WIDE + 2), LANES), np.float32)
    sums = np.zeros((*(extent // _BIN + 1), _SUMS), np.float32)
    _sum_bins(scene.pixels, pixels, int(corner[0]), int(corner[1]), wide, sums)
    sums = sums[sums[..., 0] > 0].astype(np.float64)
    means = sums[:, 1:] / sums[:, :1]
    return np.ascontiguousarray(means[:, :2]), means[:, 2:-1], means[:, -1], sums[:, 0]


@kernel
def _sum_bins(image: np.ndarray, pixels: np.ndarray, top: int, left: int, wide: np.ndarray, sums: np.ndarray) -> None:
    """Sum colours and counts into `wide`, and then each piece's _SUMS into `sums`. Both begin at this corner."""
    for is_second_look in (False, True):
        for number in range(len(pixels)):
            y, x = pixels[number, 0], pixels[number, 1]
            around = wide[(y - top + _BIN // 2) // _WIDE, (x - left + _BIN // 2) // _WIDE]
            if not is_second_look:
                for lane in range(LANES):
                    around[lane] += image[y, x, lane] if lane < COLOUR_LANES else 1
                continue
            piece = sums[(y - top) // _BIN, (x - left) // _BIN]
            piece[0] += 1
            piece[1] += y
            piece[2] += x
            for lane in range(COLOUR_LANES):
                piece[3 + lane] += image[y, x, lane]
                piece[_SUMS - 1] += (image[y, x, lane] - around[lane] / around[COLOUR_LANES]) ** 2
