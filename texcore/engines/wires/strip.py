"""The picture beside a curve, straightened."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import ndimage

# From whole rows and columns, which may lie off the picture, to (..., 3) float32 colours of about 0 to 1.
Reader = Callable[[np.ndarray, np.ndarray], np.ndarray]


class Strip(NamedTuple):
    centres: np.ndarray  # (sections, 2) rows and columns, evenly spaced
    normals: np.ndarray  # (sections, 2)

    @staticmethod
    def along(curve: np.ndarray, count: int) -> "Strip":
        """A strip of `count` sections along a smooth curve of evenly spaced points."""
        places = np.linspace(0, len(curve) - 1, count)
        centres = np.stack([np.interp(places, np.arange(len(curve)), each) for each in curve.T], axis=1)
        steps = np.gradient(centres, axis=0)
        return Strip(centres, steps[:, ::-1] * (1, -1) / np.maximum(np.hypot(*steps.T), 1e-9)[:, None])

    def beside(self, offsets: np.ndarray) -> np.ndarray:
        """The point on each section at its offset from the centre."""
        return np.asarray(self.centres + self.normals * offsets[:, None])

    def points(self, offsets: np.ndarray) -> np.ndarray:
        """The (sections, offsets, 2) points at the same offsets on every section."""
        return np.asarray(self.centres[:, None] + self.normals[:, None] * offsets[:, None])

    def sections(self, read: Reader, reach: int) -> np.ndarray:
        """The (sections, 2 * reach + 1, 3) colours across the strip, a pixel apart."""
        rows, columns = np.moveaxis(self.points(np.arange(-reach, reach + 1)), -1, 0)
        top, left = np.floor(rows).astype(int), np.floor(columns).astype(int)
        down, across = (each.astype(np.float32)[..., None] for each in (rows - top, columns - left))
        upper, lower = (read(row, left) * (1 - across) + read(row, left + 1) * across for row in (top, top + 1))
        return np.asarray(upper * (1 - down) + lower * down)


def smoothed(values: np.ndarray, deviation: float) -> np.ndarray:
    """The values blurred along their first axis. Mirroring the ends through themselves keeps their slope."""
    room = int(4 * deviation) + 1
    padded = np.pad(values, [(room, room)] + [(0, 0)] * (values.ndim - 1), "reflect", reflect_type="odd")
    return np.asarray(ndimage.gaussian_filter1d(padded, deviation, axis=0)[room:-room])
