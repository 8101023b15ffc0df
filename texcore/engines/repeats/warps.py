"""Following a warp. Where one step ends in the hole it takes another, so that a short step reaches across."""

from typing import NamedTuple

import numpy as np

from ...runtime.kernels import inlined
from .cells import Frame

_MOST_STEPS = 12


class Landing(NamedTuple):
    steps: int  # 0 if it leaves the picture or stays in the hole, and -1 if it is too distorted to be believed
    y: float  # in the level's pixels
    x: float
    yy: float  # the derivatives of y by y and by x,
    yx: float
    xy: float  # and of x
    xx: float
    mean_y: float  # of the places that its steps set out from
    mean_x: float


def inverted(warps: np.ndarray) -> np.ndarray:
    """The inverse warps, as adjugates: those differ only by a scale, and exist even for a warp that has collapsed."""
    return np.cross(np.roll(warps, -1, axis=2), np.roll(warps, -2, axis=2), axisa=1, axisb=1)


@inlined
def landing(warp: np.ndarray, y: float, x: float, frame: Frame, distances: np.ndarray, clearance: int) -> Landing:
    """Where a place first comes to lie at least `clearance` pixels from the hole."""
    yy, yx, xy, xx = 1.0, 0.0, 0.0, 1.0
    sum_y = sum_x = 0.0
    for steps in range(1, _MOST_STEPS + 1):
        sum_y += y
        sum_x += x
        y, x, a, b, c, d = _linearised(warp, y, x)
        yy, yx, xy, xx = a * yy + b * xy, a * yx + b * xx, c * yy + d * xy, c * yx + d * xx
        row, column = y * frame.scale + frame.top, x * frame.scale + frame.left
        if not _is_gentle(yy, yx, xy, xx):
            return Landing(-1 if steps == 1 else 0, row, column, yy, yx, xy, xx, y, x)
        if not (0 <= row < distances.shape[0] - 1 and 0 <= column < distances.shape[1] - 1):
            break
        if distances[int(row + 0.5), int(column + 0.5)] >= clearance:
            return Landing(steps, row, column, yy, yx, xy, xx, sum_y / steps, sum_x / steps)
    return Landing(0, y, x, yy, yx, xy, xx, y, x)


@inlined
def _linearised(warp: np.ndarray, y: float, x: float) -> tuple[float, float, float, float, float, float]:
    """Where a place goes in one step, and the derivatives there."""
    scale = 1 / (warp[2, 0] * y + warp[2, 1] * x + warp[2, 2])
    to_y = (warp[0, 0] * y + warp[0, 1] * x + warp[0, 2]) * scale
    to_x = (warp[1, 0] * y + warp[1, 1] * x + warp[1, 2]) * scale
    yy, yx = (warp[0, 0] - to_y * warp[2, 0]) * scale, (warp[0, 1] - to_y * warp[2, 1]) * scale
    xy, xx = (warp[1, 0] - to_x * warp[2, 0]) * scale, (warp[1, 1] - to_x * warp[2, 1]) * scale
    return to_y, to_x, yy, yx, xy, xx


@inlined
def _is_gentle(yy: float, yx: float, xy: float, xx: float) -> bool:
    return 0.25 < yy * xx - yx * xy < 4 and 0.4 < yy < 2.5 and 0.4 < xx < 2.5 and abs(yx) < 1 and abs(xy) < 1
