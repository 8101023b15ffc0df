"""How much a pixel tells about each of its neighbours, and the weights that follow from it (section 2.2)."""

from typing import NamedTuple

import numpy as np

from ...imaging.masks import coordinates_of
from ...imaging.matching.features import COLOUR_LANES
from ...runtime.kernels import kernel

RADIUS = 3
SIDE = 2 * RADIUS + 1  # Ω_K is SIDE×SIDE; tables below are indexed by offset + RADIUS
_SET_SIZE = 50  # pixels that a set should hold on average
_MOST_PIXELS = 40_000
_ROUNDING = 1 / 12  # the variance that is left in any value that is stored to ±½


class Information(NamedTuple):
    bits: int  # m
    gains: np.ndarray  # (sets, SIDE, SIDE): G(s, u) of Equation 5 for any s in that set
    mean_gain: np.ndarray  # (SIDE, SIDE): G(u)
    shares: np.ndarray  # (sets,): how much of the image each set is


def set_numbers(features: np.ndarray, bits: int) -> np.ndarray:
    """Return each pixel's set, which is the most significant bits of its three colours."""
    top = (features[..., :COLOUR_LANES] >> (8 - bits)).astype(np.uint16)
    return (top[..., 0] << 2 * bits) | (top[..., 1] << bits) | top[..., 2]


def measure_information(predictor: np.ndarray, image: np.ndarray, usable: np.ndarray) -> Information:
    """What each pixel of `predictor`, the image itself or its map, tells about the image's pixels round it.

    Both are (rows, columns, LANES) uint8 features, of which the `usable` pixels count.
    """
    pixels = coordinates_of(usable)
    pixels = np.ascontiguousarray(pixels[:: len(pixels) // _MOST_PIXELS + 1])
    predictors = predictor[pixels[:, 0], pixels[:, 1]]
    bits = next((m for m in (5, 4, 3, 2) if len(np.unique(set_numbers(predictors, m))) * _SET_SIZE <= len(pixels)), 1)
    present, sets, sizes = np.unique(set_numbers(predictors, bits), return_inverse=True, return_counts=True)
    moments = np.zeros((len(present), SIDE, SIDE, 1 + 2 * COLOUR_LANES))
    _accumulate(image, usable, pixels, sets, moments)

    overall = image[pixels[:, 0], pixels[:, 1], :COLOUR_LANES].var(axis=0)
    count, sums, squares = np.split(moments, [1, 1 + COLOUR_LANES], axis=-1)
    scatter = squares - sums**2 / np.maximum(count, 1)
    # One pixel's worth of the whole image's variance keeps a tiny set from claiming certainty.
    variances = (scatter + overall) / np.maximum(count, 1)
    # Equations 4 and 5: the constants cancel, and the log of a deviation is half that of its variance.
    found = np.log2((overall + _ROUNDING) / (variances + _ROUNDING)).sum(axis=-1) / 2
    mean_gain = np.average(found, axis=0, weights=sizes)
    gains = np.tile(mean_gain, (8**bits, 1, 1))  # for the sets that the image lacks
    gains[present] = found
    shares = np.zeros(8**bits)
    shares[present] = sizes / len(pixels)
    return Information(bits, gains, mean_gain, shares)


def priority_weights(information: Information) -> np.ndarray:
    """W of Equation 6, for each set.

    Ours: no set tells less than the mean. Round the rare pixels of a sparse texture there is more variance than in
    the whole, so their G is negative, though they are the ones that a branch must go on from.
    """
    gains = np.maximum(information.gains, np.maximum(information.mean_gain, 1e-3))
    gains[:, RADIUS, RADIUS] = 0
    return (gains / gains.sum(axis=(1, 2), keepdims=True)).astype(np.float32)


def distance_weights(information: Information) -> np.ndarray:
    """K of Equation 8, or L for a map."""
    return np.asarray(2 ** information.mean_gain[::-1, ::-1])


@kernel
def _accumulate(
    image: np.ndarray, usable: np.ndarray, pixels: np.ndarray, sets: np.ndarray, moments: np.ndarray
) -> None:
    """Add up in `moments` the count, the three sums and the three sums of squares, by set and offset."""
    for pixel in range(len(pixels)):
        for row in range(SIDE):
            for column in range(SIDE):
                y, x = pixels[pixel, 0] + row - RADIUS, pixels[pixel, 1] + column - RADIUS
                if 0 <= y < usable.shape[0] and 0 <= x < usable.shape[1] and usable[y, x]:
                    sums = moments[sets[pixel], row, column]
                    sums[0] += 1
                    for lane in range(COLOUR_LANES):
                        sums[1 + lane] += image[y, x, lane]
                        sums[1 + COLOUR_LANES + lane] += float(image[y, x, lane]) ** 2
