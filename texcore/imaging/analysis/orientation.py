"""Which way a picture's lines run. Angles are float32 radians from the x axis towards the y axis, modulo pi."""

import numpy as np
from scipy import ndimage

from ...runtime.kernels import kernel
from ...runtime.threads import in_row_bands
from ..pyramids import blur, fill_smoothly

_STROKE_SHARE = 0.15  # of the strongest lines: what still counts as drawn
_STREAK = 12  # steps each way, in a picture of the flow


def _tensor(image: np.ndarray, deviation: float) -> np.ndarray:
    """Return the lines' doubled angle as (rows, columns, 2) vectors, which are as long as the lines are strong."""
    down, across = (ndimage.gaussian_filter(image, 1, order=order, axes=(0, 1)) for order in ((1, 0), (0, 1)))
    return blur(np.dstack([(down**2 - across**2).sum(axis=2), -2 * (down * across).sum(axis=2)]), deviation)


def angles_of(vectors: np.ndarray) -> np.ndarray:
    return np.arctan2(vectors[..., 1], vectors[..., 0]) / np.float32(2)


def vectors_of(angles: np.ndarray) -> np.ndarray:
    return np.stack([np.cos(2 * angles), np.sin(2 * angles)], axis=-1)


def measure_orientation(image: np.ndarray, usable: np.ndarray) -> np.ndarray:
    """Return (rows, columns) angles by the structure tensor. Where lines are faint, those of a wider area prevail."""
    inside = ndimage.minimum_filter(usable, 7)[..., None]
    tensor = _tensor(image, 2) * inside
    return angles_of(blur(tensor, 8) + blur(tensor, 32))


def follow_strokes(picture: np.ndarray) -> np.ndarray | None:
    """Return (rows, columns) angles along a drawing's lines, and smooth between them. None if it has no lines."""
    tensor = _tensor(picture, 4)
    strength = np.hypot(tensor[..., 0], tensor[..., 1])
    if strength.max() < 1e-7:
        return None
    units = tensor / np.maximum(strength, np.float32(1e-20))[..., None]
    on_stroke = strength > _STROKE_SHARE * np.percentile(strength[strength > 1e-8], 95)
    return angles_of(blur(fill_smoothly(units, on_stroke), 4))


def relative_orientation(angles: np.ndarray, direction: float) -> np.ndarray:
    """The least rotation from one direction to each angle."""
    return np.asarray((angles - direction + np.pi / 2) % np.pi - np.pi / 2, np.float32)


def flow_picture(angles: np.ndarray) -> np.ndarray:
    """Noise smeared along the field, as uint8: line integral convolution (Cabral and Leedom 1993)."""
    noise = np.random.default_rng(0).standard_normal(angles.shape, np.float32)
    sums = np.empty(angles.shape, np.float32)
    in_row_bands(_integrate, (len(angles), angles.shape[1] * _STREAK), noise, np.sin(angles), np.cos(angles), sums)
    return np.clip(128 + sums * np.float32(45 / np.sqrt(2 * _STREAK)), 0, 255).astype(np.uint8)


@kernel
def _integrate(
    noise: np.ndarray, down: np.ndarray, across: np.ndarray, sums: np.ndarray, start: int, stop: int
) -> None:
    rows, columns = noise.shape
    for row in range(start, stop):
        for column in range(columns):
            total = noise[row, column]
            for sign in (-1.0, 1.0):
                y, x = row + 0.5, column + 0.5
                step_y, step_x = sign * down[row, column], sign * across[row, column]
                for _ in range(_STREAK):
                    y, x = y + step_y, x + step_x
                    if not (0 <= y < rows and 0 <= x < columns):
                        break
                    total += noise[int(y), int(x)]
                    next_y, next_x = down[int(y), int(x)], across[int(y), int(x)]
                    onward = 1.0 if next_y * step_y + next_x * step_x >= 0 else -1.0
                    step_y, step_x = onward * next_y, onward * next_x
            sums[row, column] = total


def rotations_by(angles: np.ndarray) -> np.ndarray:
    """The (..., 2, 2) matrices that turn a step (y, x) by these radians, anticlockwise as a picture is seen."""
    cosine, sine = np.cos(angles), np.sin(angles)
    return np.moveaxis(np.array([[cosine, -sine], [sine, cosine]]), (0, 1), (-2, -1))
