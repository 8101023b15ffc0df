"""Finding what a mask just missed: the fringe of its object, or a contact shadow.

Whatever really lies behind the object goes on outwards. A fringe hugs the mask, and has a colour that nothing a little
farther out has.
"""

import numpy as np

from .boxes import bounding_box, expand
from .kernels import inlined, kernel
from .masks import coordinates_of
from .scenes import distances_from

_WIDTH = 3  # of the widest fringe, in steps
_REACH = 8  # steps each way, within which its colour is looked for
_DEPTH_PER_STEP = 16  # a larger object has a wider fringe
_UNLIKE = 0.07  # a root mean square over the channels, where white is 1
_FEWEST_OUTER = 20  # pixels to compare with; between two holes there may be none


def missed_fringe(image: np.ndarray, hole: np.ndarray, depth: float) -> np.ndarray:
    """A mask like the bool `hole`, of known pixels beside it. `image` is (rows, columns, channels) float32."""
    fringe = np.zeros(hole.shape, bool)
    core = bounding_box(hole)
    assert core
    for step in {1, max(int(depth // _DEPTH_PER_STEP), 1)}:
        box = expand(core, (_WIDTH + _REACH) * step, hole.shape)
        distances = distances_from(hole[box][::step, ::step])
        near = coordinates_of(distances - np.uint8(1) < _WIDTH)  # the hole wraps round
        _mark(image, distances, near, box[0].start, box[1].start, step, fringe)
    return fringe & ~hole


@kernel
def _mark(
    image: np.ndarray, distances: np.ndarray, near: np.ndarray, top: int, left: int, step: int, fringe: np.ndarray
) -> None:
    """Each stray pixel is marked with its neighbours, which hold its soft edge."""
    for number in range(len(near)):
        y, x = near[number, 0], near[number, 1]
        if _is_stray(image[top::step, left::step], distances, y, x):
            middle_y, middle_x = top + y * step, left + x * step
            for row in range(max(middle_y - step, 0), min(middle_y + step + 1, fringe.shape[0])):
                for column in range(max(middle_x - step, 0), min(middle_x + step + 1, fringe.shape[1])):
                    fringe[row, column] = True


@inlined
def _is_stray(image: np.ndarray, distances: np.ndarray, y: int, x: int) -> bool:
    outer = 0
    for row in range(max(y - _REACH, 0), min(y + _REACH + 1, distances.shape[0])):
        for column in range(max(x - _REACH, 0), min(x + _REACH + 1, distances.shape[1])):
            if distances[row, column] > _WIDTH:
                outer += 1
                square = 0.0
                for channel in range(image.shape[2]):
                    square += (image[row, column, channel] - image[y, x, channel]) ** 2
                if square < _UNLIKE**2 * image.shape[2]:
                    return False
    return outer >= _FEWEST_OUTER
