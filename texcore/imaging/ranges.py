"""Keeping a result within the values that its sources hold, so that blending cannot overshoot."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..runtime.kernels import inlined, kernel
from ..runtime.threads import in_row_bands
from ..runtime.vectors import fold, load, maximum, minimum, store

_RUN = 16  # pixels that are taken at once


class Range(NamedTuple):
    """The limits of each channel. Colours are measured without their alpha, which is how they will be seen."""

    low: np.ndarray
    high: np.ndarray
    has_alpha: bool

    def confine(self, colours: np.ndarray) -> np.ndarray:
        """Clip a contiguous array of premultiplied colours in place."""
        pixels = colours.reshape(-1, colours.shape[-1])
        in_runs = 0 if self.has_alpha else len(pixels) // _RUN * _RUN
        _clip(pixels[:in_runs].reshape(-1), np.tile(self.low, _RUN), np.tile(self.high, _RUN))
        _confine(pixels[in_runs:], self)
        return colours

    def widened(self) -> "Range":
        """Return the range with its own width added on each side, but not beyond black or white."""
        width, widest = self.high - self.low, self.with_black_and_white()
        return Range(
            np.maximum(self.low - width, widest.low), np.minimum(self.high + width, widest.high), self.has_alpha
        )

    def with_black_and_white(self) -> "Range":
        """Return the range widened to at least 0 to 1 in every colour, for results that can have new colours."""
        colours = slice(len(self.low) - self.has_alpha)
        low, high = self.low.copy(), self.high.copy()
        low[colours] = np.minimum(low[colours], 0)
        high[colours] = np.maximum(high[colours], 1)
        return Range(low, high, self.has_alpha)


def value_range(parts: Sequence[tuple[np.ndarray, np.ndarray]], has_alpha: bool) -> Range:
    """Return the range of the marked pixels of some (float32 image, mask) pairs."""

    def measure(image: np.ndarray, among: np.ndarray, start: int, stop: int) -> np.ndarray:
        bounds = np.empty((2, _RUN, image.shape[2]), np.float32)
        bounds[0], bounds[1] = np.inf, -np.inf
        image, among = (np.ascontiguousarray(each[start:stop]) for each in (image, among))
        _widen(image, among.view(np.uint8), has_alpha, bounds)
        return bounds

    bounds = np.hstack([band for image, among in parts for band in in_row_bands(measure, image.shape, image, among)])
    low, high = bounds[0].min(axis=0), bounds[1].max(axis=0)
    unseen = low > high
    low[unseen] = high[unseen] = 0
    return Range(low, high, bool(has_alpha))


def whole_range(image: np.ndarray, has_alpha: bool) -> Range:
    return value_range([(image, np.ones(image.shape[:2], bool))], has_alpha)


@kernel
def _widen(image: np.ndarray, among: np.ndarray, has_alpha: bool, bounds: np.ndarray) -> None:
    """Widen `bounds` to the marked pixels. It has the lows and the highs, for each place in a run of pixels."""
    rows, columns, channels = image.shape
    last = channels - 1
    for y in range(rows):
        for first in range(0, columns, _RUN):
            is_marked = first + _RUN <= columns and fold(load(among, y * columns + first, _RUN), 1)[0] == _RUN
            if is_marked and (not has_alpha or _is_opaque(image[y, first : first + _RUN])):
                for at in range(0, channels * _RUN, _RUN):
                    values = load(image, (y * columns + first) * channels + at, _RUN)
                    store(bounds, at, minimum(values, load(bounds, at, _RUN)))
                    store(bounds, channels * _RUN + at, maximum(values, load(bounds, channels * _RUN + at, _RUN)))
                continue
            for x in range(first, min(first + _RUN, columns)):
                for channel in range(channels if among[y, x] else 0):
                    value = image[y, x, channel]
                    if has_alpha and channel < last and image[y, x, last] != 1:
                        value /= image[y, x, last]  # NaN where nothing shows, which neither test passes
                    if value < bounds[0, 0, channel]:
                        bounds[0, 0, channel] = value
                    if value > bounds[1, 0, channel]:
                        bounds[1, 0, channel] = value


@inlined
def _is_opaque(pixels: np.ndarray) -> bool:
    is_opaque = True
    for number in range(len(pixels)):
        is_opaque &= pixels[number, -1] == 1
    return is_opaque


@kernel
def _clip(values: np.ndarray, lows: np.ndarray, highs: np.ndarray) -> None:
    for first in range(0, len(values), len(lows)):
        for at in range(0, len(lows), _RUN):
            raised = maximum(load(lows, at, _RUN), load(values, first + at, _RUN))
            store(values, first + at, minimum(load(highs, at, _RUN), raised))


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
        row = where[y]
        marked = 0
        for x in range(len(row)):  # a count is vector code, and most rows have none
            marked += row[x]
        for x in range(len(row) if marked else 0):
            if row[x]:
                for channel in range(image.shape[2]):
                    image[y, x, channel] = 0
