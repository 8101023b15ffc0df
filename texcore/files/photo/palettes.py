"""A file's table of colours. Tools see the colours, and the indices are found again afterwards."""

from typing import NamedTuple

import numpy as np


class Palette(NamedTuple):
    colours: np.ndarray  # (entries, 3 or 4) uint8
    indices: np.ndarray  # (rows, columns), as they were read
    bits: int = 8

    @staticmethod
    def of(colours: np.ndarray, indices: np.ndarray, bits: int = 8) -> "Palette":
        """Return a palette that has every index. Those beyond the table get black, as in viewers."""
        missing = max(int(indices.max()) + 1 - len(colours), 0)
        black = np.array([0, 0, 0, 255], np.uint8)[: colours.shape[1]]
        return Palette(np.vstack([colours, np.tile(black, (missing, 1))]), indices, bits)

    @property
    def has_alpha(self) -> bool:
        return bool(self.colours.shape[1] == 4)

    def pixels(self) -> np.ndarray:
        return self.colours[self.indices]

    def indices_for(self, pixels: np.ndarray, earlier: np.ndarray | None) -> np.ndarray:
        """Return each pixel's nearest entry, or its `earlier` one if that has its colour, as colours may repeat."""
        from scipy.spatial import KDTree  # slow to import, and seldom needed

        pixels = pixels[..., : self.colours.shape[1]]
        indices = np.zeros(pixels.shape[:2], self.indices.dtype) if earlier is None else earlier.copy()
        stale = (self.colours[indices] != pixels).any(axis=2)
        words = np.zeros((np.count_nonzero(stale), 4), np.uint8)
        words[:, : pixels.shape[2]] = pixels[stale]
        distinct, places = np.unique(words.view(np.uint32)[:, 0], return_inverse=True)
        wanted = distinct[:, None].view(np.uint8)[:, : pixels.shape[2]]
        indices[stale] = KDTree(_as_seen(self.colours)).query(_as_seen(wanted))[1][places]
        return indices


def _as_seen(colours: np.ndarray) -> np.ndarray:
    """Return colours as points to compare. A hidden colour counts only between entries that look the same."""
    points = colours.astype(np.float64)
    if colours.shape[1] == 4:
        points[:, :3] *= (points[:, 3:] + 0.1) / 255
    return points
