"""The original X at one resolution, and how its neighbourhoods are sampled along the orientation field w.

Ours: a pixel is bytes, so that one kernel serves any picture. The first three are the colour's principal components,
of which LIGHT is mostly brightness. The fourth is roughness, and the control's channels follow, in fours.

Locations in X are float32 (y, x), with a pixel's middle at whole numbers. A neighbourhood is located by its middle,
which lies between four pixels as SIDE is even.

Z is never rotated. A step within it stands for a step in X that is rotated by w.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ...imaging.matching.control_features import JointProjection, add_roughness
from ...imaging.matching.origins import rotate_step
from ...imaging.pixels import sample_of
from ...imaging.pyramids import fill_smoothly, halve_features, halve_mask
from ...runtime.kernels import float64, inlined, kernel
from ...runtime.threads import in_chunks

SIDE = 8  # of a neighbourhood
MIDDLE = (SIDE - 1) / 2  # from its first row or column to its middle
LIGHT = 0
_ROTATED_SIDE = SIDE + 5  # of a square that holds a neighbourhood at any angle: its diagonal, and room for rounding


class Original(NamedTuple):
    pixels: np.ndarray  # x: (rows, columns, bytes) uint8
    usable: np.ndarray  # (rows, columns) bool: the valid pixels
    orientation: np.ndarray  # w: (rows, columns) float32 radians; all zero for an isotropic texture

    @staticmethod
    def of(colours: np.ndarray, control: np.ndarray, usable: np.ndarray, orientation: np.ndarray) -> "Original":
        """Return the original of float32 (rows, columns, channels) colours and their control, of equal weight."""
        projection = JointProjection.fit(sample_of(colours, usable), sample_of(control, usable), control_weight=1.0)
        pixels = projection.features(colours, control)
        if not usable.all():
            pixels = (fill_smoothly(pixels, usable) + 0.5).astype(np.uint8)
        add_roughness(pixels)
        return Original(pixels, usable, orientation)

    def halved(self) -> "Original":
        return Original(halve_features(self.pixels), halve_mask(self.usable), self.orientation[::2, ::2].copy())

    def inner_middles(self, *, is_rotated: bool) -> np.ndarray:
        """Return a (rows, columns) mask of where a whole neighbourhood is usable, by its middle rounded down."""
        side = _ROTATED_SIDE if is_rotated else SIDE
        # An even window is shifted to reach further down and right, as a neighbourhood does from its rounded middle.
        return np.asarray(ndimage.minimum_filter(self.usable, side, mode="constant", origin=side % 2 - 1))

    def orientations_at(self, locations: np.ndarray) -> np.ndarray:
        """Return w at (..., 2) locations."""
        y, x = (np.clip(locations[..., axis], 0, self.usable.shape[axis] - 1).astype(int) for axis in (0, 1))
        return np.asarray(self.orientation[y, x])

    def stepped(self, locations: np.ndarray, down: np.ndarray, across: np.ndarray) -> np.ndarray:
        """Return where steps in Z lead in X from (..., 2) locations, as `step_from` does for one."""
        steps = np.stack(rotate_step(down, across, self.orientations_at(locations)), axis=-1)
        return np.asarray(locations + steps, np.float32)

    def neighbourhoods(self, middles: np.ndarray) -> np.ndarray:
        """Return x_p(w_p) for (count, 2) middles, as (count, SIDE * SIDE * bytes) uint8."""
        values = np.empty((len(middles), SIDE * SIDE * self.pixels.shape[2]), np.uint8)
        words = self.pixels.view(np.uint32)
        in_chunks(_sample_all, len(middles), 2000, words, self.orientation, middles, values.view(np.uint32))
        return values


class Sampler(NamedTuple):
    """Lets a kernel sample one neighbourhood at a time. Pixels are copied as 32-bit words, which is faster."""

    original_words: np.ndarray
    values: np.ndarray  # (SIDE * SIDE * bytes,) uint8: the latest neighbourhood
    words: np.ndarray  # the same memory

    @staticmethod
    def allocate(original: Original) -> "Sampler":
        values = np.empty(SIDE * SIDE * original.pixels.shape[2], np.uint8)
        return Sampler(original.pixels.view(np.uint32), values, values.view(np.uint32))


@inlined
def sample(sampler: Sampler, y: float, x: float, angle: float) -> None:
    """Put the neighbourhood round (y, x), rotated by `angle`, into `sampler.values`."""
    _copy_rotated(sampler.original_words, y, x, angle, sampler.words)


@inlined
def orientation_at(orientation: np.ndarray, y: float, x: float) -> float:
    return orientation[min(max(int(y), 0), orientation.shape[0] - 1), min(max(int(x), 0), orientation.shape[1] - 1)]


@inlined
def step_from(orientation: np.ndarray, y: float, x: float, down: float, across: float) -> tuple[float, float]:
    """Where a step in Z leads in X, from the location (y, x)."""
    angle = orientation_at(orientation, y, x)
    if angle == 0:
        return float64(y + down), float64(x + across)
    cos, sin = np.cos(angle), np.sin(angle)
    return float64(y + cos * down + sin * across), float64(x - sin * down + cos * across)


@inlined
def as_stored(y: float, x: float) -> tuple[float, float]:
    """Return a location rounded to float32, so that a candidate is judged at just the location that would be kept."""
    return float64(np.float32(y)), float64(np.float32(x))


@inlined
def _copy_rotated(original_words: np.ndarray, y: float, x: float, angle: float, words: np.ndarray) -> None:
    """Copy a rotated neighbourhood into `words`, from the nearest pixels, so that rotating does not blur."""
    rows, columns, pixel_words = original_words.shape
    cos, sin = np.cos(angle), np.sin(angle)
    for row in range(SIDE):
        for column in range(SIDE):
            down, across = row - MIDDLE, column - MIDDLE
            from_y = np.uint32(min(max(int(y + cos * down + sin * across + 0.5), 0), rows - 1))
            from_x = np.uint32(min(max(int(x - sin * down + cos * across + 0.5), 0), columns - 1))
            for word in range(pixel_words):
                words[(row * SIDE + column) * pixel_words + word] = original_words[from_y, from_x, word]


@kernel
def _sample_all(
    original_words: np.ndarray, orientation: np.ndarray, middles: np.ndarray, words: np.ndarray, start: int, stop: int
) -> None:
    for number in range(start, stop):
        y, x = middles[number, 0], middles[number, 1]
        _copy_rotated(original_words, y, x, orientation_at(orientation, y, x), words[number])
