"""Keeping a result within the values that its sources hold, so that blending cannot overshoot."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .kernels import in_row_bands, kernel


class Range(NamedTuple):
    """Per channel. Colours are measured without their alpha, which is how they will be seen."""

    low: np.ndarray
    high: np.ndarray
    has_alpha: bool

    def confine(self, colours: np.ndarray) -> np.ndarray:
        """Clip a contiguous array of premultiplied colours in place."""
        _confine(colours.reshape(-1, colours.shape[-1]), self)
        return colours

    def with_black_and_white(self) -> "Range":
        """Widened so that every colour channel may go from 0 to 1, for results that can have new colours."""
        colours = slice(len(self.low) - self.has_alpha)
        low, high = self.low.copy(), self.high.copy()
        low[colours] = np.minimum(low[colours], 0)
        high[colours] = np.maximum(high[colours], 1)
        return Range(low, high, self.has_alpha)


def value_range(parts: Sequence[tuple[np.ndarray, np.ndarray]], has_alpha: bool) -> Range:
    """Over the marked pixels of some (float32 image, mask) pairs."""

    def measure(image: np.ndarray, among: np.ndarray, start: int, stop: int) -> np.ndarray:
        bounds = np.repeat(np.array([[np.inf], [-np.inf]], np.float32), image.shape[2], axis=1)
        _widen(image[start:stop], among[start:stop], has_alpha, bounds)
        return bounds

    bounds = np.array([band for image, among in parts for band in in_row_bands(measure, image.shape, image, among)])
    low, high = bounds[:, 0].min(axis=0), bounds[:, 1].max(axis=0)
    unseen = low > high
    low[unseen] = high[unseen] = 0
    return Range(low, high, bool(has_alpha))


def whole_range(image: np.ndarray, has_alpha: bool) -> Range:
    return value_range([(image, np.ones(image.shape[:2], bool))], has_alpha)


@kernel
def _widen(image: np.ndarray, among: np.ndarray, has_alpha: bool, bounds: np.ndarray) -> None:
    last = image.shape[2] - 1
    for y in range(image.shape[0]):
        for channel in range(last + 1):
            low, high = bounds[0, channel], bounds[1, channel]
            for x in range(image.shape[1]):
                if among[y, x]:
                    value = image[y, x, channel]
                    if has_alpha and channel < last and image[y, x, last] != 1:
                        value /= image[y, x, last]  # NaN where nothing shows, which neither test passes
                    if value < low:
                        low = value
                    if value > high:
                        high = value
            bounds[0, channel], bounds[1, channel] = low, high


@kernel
def _confine(colours: np.ndarray, limits: Range) -> None:
    last = colours.shape[1] - 1
    for pixel in range(len(colours)):
        alpha = np.float32(1)
        for channel in range(last, -1, -1):
            value = min(max(colours[pixel, channel], limits.low[channel] * alpha), limits.high[channel] * alpha)
            colours[pixel, channel] = value
            if limits.has_alpha and channel == last:
                alpha = value


@kernel
def clear(image: np.ndarray, where: np.ndarray) -> None:
    for y in range(image.shape[0]):
        for x in range(image.shape[1]):
            if where[y, x]:
                image[y, x] = 0
