"""Tangent-space normal maps: recognising them, and keeping their vectors true when they are blended or turned.

Values are float32 (..., channels), as decoded: red to the right, green up or down, and blue towards the viewer.
"""

from typing import NamedTuple

import numpy as np

from ...runtime.kernels import float32, kernel
from ...runtime.threads import in_chunks

_MOST_LEAN = 0.2  # of the mean vector
_MOST_STRAY = 0.12  # of the median length, from 1
_LEAST_UPRIGHT = 0.2  # so that a slope stays finite
_EXACT = 0.01  # a length within this is what rounding to 8 bits leaves


class Normals(NamedTuple):
    """How a map stores its vectors."""

    is_directx: bool = False  # green points down, where OpenGL's points up
    is_signed: bool = False  # from -1 to 1, and not from 0
    has_blue: bool = True  # otherwise that channel is missing, or holds something else

    @staticmethod
    def seen_in(values: np.ndarray, *, is_named: bool) -> "Normals | None":
        """How some (count, channels) values store normals, or None. One that `is_named` so gets more credit."""
        if values.shape[1] < (2 if is_named else 3):
            return None
        is_signed = bool(values[:, :2].min() < 0 or (is_named and not values[:, :2].any()))
        vectors = values[:, :3] if is_signed else 2 * values[:, :3] - 1
        if np.abs(vectors[:, :2].mean(axis=0)).max() > _MOST_LEAN * (1 + is_named):
            return None
        is_unit = abs(np.median(np.linalg.norm(vectors, axis=1)) - 1) < _MOST_STRAY * (1 + 2 * is_named)
        if values.shape[1] > 2 and is_unit and np.percentile(vectors[:, 2], 10) > 0:
            return Normals(is_signed=is_signed)
        is_grey = np.array_equal(values[:, 0], values[:, 1]) and values[:, 0].std() > _EXACT
        return Normals(is_signed=is_signed, has_blue=False) if is_named and not is_grey else None

    def in_convention_of(self, values: np.ndarray) -> "Normals":
        """These, with the green that makes a (rows, columns, channels) map the slopes of some surface.

        On any surface, the slope across changes downwards as the slope down changes across.
        """
        red_down = values[2:, 1:-1, 0] - values[:-2, 1:-1, 0]
        green_across = values[1:-1, 2:, 1] - values[1:-1, :-2, 1]
        return self._replace(is_directx=bool(np.nansum(red_down * green_across, dtype=float) > 0))

    def make_unit(self, values: np.ndarray) -> None:
        """Give the vectors of a contiguous array the length 1, in place."""
        if self.has_blue:
            flat = values.reshape(-1, values.shape[-1])
            in_chunks(_make_unit, len(flat), 200_000, flat, float32(0 if self.is_signed else 0.5))

    def complete(self, values: np.ndarray) -> None:
        """Set each vector's blue from its red and green, in place."""
        if self.has_blue:
            down, across = self._leans(values)
            upright = np.sqrt(np.maximum(1 - down * down - across * across, 0))
            values[..., 2] = upright if self.is_signed else (upright + 1) / 2

    def turned(self, values: np.ndarray, matrix: np.ndarray) -> np.ndarray:
        """The values of a copy in which a step (y, x) is the step `matrix @ (y, x)` here; or one matrix for each.

        A copy of another size has its heights scaled too, so only the matrix's turn or flip counts.
        """
        (a, b), (c, d) = np.moveaxis(np.asarray(matrix, np.float32), (-2, -1), (0, 1))
        side = np.where(a * d < b * c, np.float32(-1), np.float32(1))
        cosine, sine = a + side * d, c - side * b
        length = np.maximum(np.hypot(cosine, sine), np.float32(1e-20))
        cosine, sine = cosine / length, sine / length
        down, across = self._leans(values)
        return self._with_leans(values, cosine * down + sine * across, side * (cosine * across - sine * down))

    def stored_as(self, values: np.ndarray, other: "Normals") -> np.ndarray:
        """The same vectors in another convention."""
        values = values.copy()
        if self.is_signed != other.is_signed:
            values[..., :3] = (values[..., :3] + 1) / 2 if self.is_signed else 2 * values[..., :3] - 1
        if self.is_directx != other.is_directx:
            values[..., 1] = (not other.is_signed) - values[..., 1]
        return values

    def slopes(self, values: np.ndarray) -> np.ndarray:
        """How fast the surface rises, as (..., 2): downwards, and to the right."""
        leans = np.stack(self._leans(values), axis=-1)
        if self.has_blue:
            upright = values[..., 2:3] if self.is_signed else 2 * values[..., 2:3] - 1
        else:
            upright = np.sqrt(np.maximum(1 - np.square(leans).sum(axis=-1, keepdims=True), 0))
        return np.asarray(-leans / np.maximum(upright, np.float32(_LEAST_UPRIGHT)))

    def with_slopes(self, values: np.ndarray, slopes: np.ndarray) -> np.ndarray:
        """The values with the normals of a surface that has these `slopes`. Further channels stay."""
        upright = 1 / np.sqrt(1 + np.square(slopes[..., 0]) + np.square(slopes[..., 1]))
        values = self._with_leans(values, -slopes[..., 0] * upright, -slopes[..., 1] * upright)
        if self.has_blue:
            values[..., 2] = upright if self.is_signed else (upright + 1) / 2
        return values

    def _leans(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """How far each vector points down, and to the right."""
        red, green = (values[..., channel] if self.is_signed else 2 * values[..., channel] - 1 for channel in (0, 1))
        return green if self.is_directx else -green, red

    def _with_leans(self, values: np.ndarray, down: np.ndarray, across: np.ndarray) -> np.ndarray:
        values = values.copy()
        for channel, lean in enumerate((across, down if self.is_directx else -down)):
            values[..., channel] = lean if self.is_signed else (lean + 1) / 2
        return values


@kernel
def _make_unit(values: np.ndarray, zero: float, start: int, stop: int) -> None:
    full = float32(1) - zero
    for pixel in range(start, stop):
        x, y, z = values[pixel, 0] - zero, values[pixel, 1] - zero, values[pixel, 2] - zero
        length = np.sqrt(x * x + y * y + z * z) / full
        if length < _EXACT:
            values[pixel, 2] = 1
        elif abs(length - 1) > _EXACT:
            values[pixel, 0], values[pixel, 1], values[pixel, 2] = (
                zero + x / length,
                zero + y / length,
                zero + z / length,
            )
