"""Pictures of few colours, such as pixel art and line art, and keeping a result to those colours."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...runtime.kernels import kernel
from ...runtime.threads import in_chunks
from ..pixels import Picture, strips

MOST_COLOURS = 256
_MOST_DRAWN = 32  # more are a photo that was dithered
_LEAST_GAP = 2.5 / 255  # of the brightest value; colours that lie closer are the steps of a continuous tone
_FIRST_LOOK = 24  # pixels along each side
_FEWEST_STEPS = 6  # of a tone, for that look to settle it
_HASH_FACTOR = np.uint64(0x9E3779B97F4A7C15)


class Palette(NamedTuple):
    colours: Picture  # one row, in the format of the picture that has them

    @staticmethod
    def of(like: Picture, parts: Sequence[tuple[np.ndarray, np.ndarray]]) -> "Palette | None":
        """The colours of the marked pixels of some (pixels, mask) pairs in one format. None unless they are few."""
        found = like.pixels[:0, :0].reshape(0, like.pixels.shape[2])
        for pixels, among in parts:
            down, across = (max(length // _FIRST_LOOK, 1) for length in among.shape)
            glance = _distinct(pixels[::down, ::across][among[::down, ::across]])
            if len(glance) > MOST_COLOURS or (len(glance) > _FEWEST_STEPS and _is_graded(like.decode(glance))):
                return None
            for rows in strips(among.shape):
                found = _distinct(np.concatenate([found, pixels[rows][among[rows]]], dtype=found.dtype))
                if len(found) > MOST_COLOURS:
                    return None
        if not len(found) or _is_graded(like.decode(found)):
            return None
        return Palette(Picture(found[None], like.has_alpha, like.is_flat, like.name))

    @property
    def is_drawn(self) -> bool:
        """Whether each pixel was meant, so that copies should not be blended at all."""
        return self.colours.shape[1] <= _MOST_DRAWN

    def nearest(self, pixels: np.ndarray) -> np.ndarray:
        """Return (..., channels) pixels of the palette's format, each replaced by the entry most like it."""
        entries = self.colours.pixels[0]
        wanted = self.colours.decode(pixels).reshape(-1, entries.shape[1])
        numbers = np.empty(len(wanted), np.uint8)
        in_chunks(_find_nearest, len(wanted), 50_000, wanted, self.colours.decode(entries), numbers)
        return entries[numbers.reshape(pixels.shape[:-1])]


def _distinct(colours: np.ndarray) -> np.ndarray:
    """Return the distinct rows of (count, channels) colours. Sorting hashes is many times as fast as sorting rows."""
    hashes = np.zeros(len(colours), np.uint64)
    for channel in colours.view(f"u{colours.itemsize}").T:
        hashes = (hashes ^ (hashes >> np.uint64(29)) ^ channel) * _HASH_FACTOR
    is_first_of_run = np.diff(hashes, prepend=hashes[:1] + np.uint64(1)) != 0
    _, firsts = np.unique(hashes[is_first_of_run], return_index=True)
    return colours[is_first_of_run][firsts]


def _is_graded(colours: np.ndarray) -> bool:
    """Whether most decoded colours have another right beside them. Those that look the same count as one."""
    gaps = np.maximum.reduce([np.abs(channel[:, None] - channel) for channel in colours.T])
    gaps[gaps == 0] = np.inf
    is_close = gaps.min(axis=1) < _LEAST_GAP * max(np.abs(colours).max(), 1)
    return bool(is_close.mean() > 0.5)


@kernel
def _find_nearest(wanted: np.ndarray, entries: np.ndarray, numbers: np.ndarray, start: int, stop: int) -> None:
    for pixel in range(start, stop):
        least = np.inf
        for number in range(len(entries)):
            squares = 0.0
            for channel in range(entries.shape[1]):
                squares += (wanted[pixel, channel] - entries[number, channel]) ** 2
            if squares < least:
                least = squares
                numbers[pixel] = number
