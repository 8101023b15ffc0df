"""Finding what a mask just missed: the fringe of its object, or a contact shadow.

Whatever really lies behind the object goes on outwards. A fringe hugs the mask, and has a colour that nothing a little
farther out has. A shadow may be wider, and is darker than all of that.
"""

import numpy as np

from ...imaging.boxes import bounding_box, expand
from ...imaging.masks import coordinates_of
from ...imaging.priors.scenes import distances_from
from ...runtime.kernels import inlined, kernel
from ...runtime.threads import in_chunks

_FRINGE_WIDTH = 2  # pixels; a wider strip is a surface, such as the inside of a speech bubble
_SHADOW_WIDTH = 3  # steps
_REACH = 8  # steps each way, within which its colour is looked for
_DEPTH_PER_STEP = 16  # a larger object has a wider shadow
_UNLIKE = 0.05  # a root mean square over the channels, where white is 1,
_UNLIKE_PER_DEVIATION = 1.0  # and more among busy surroundings, where a colour may be rare by chance
_FEWEST_STRAYS = 7  # within reach of each other; fewer are some small thing that happens to lie there
_FEWEST_OUTER = 20  # pixels to compare with; between two holes there may be none


def missed_fringe(image: np.ndarray, hole: np.ndarray, depth: float) -> np.ndarray:
    """A mask of the fringe's known pixels beside the bool `hole`. `image` is (rows, columns, channels) float32."""
    fringe = np.zeros(hole.shape, bool)
    core = bounding_box(hole)
    assert core
    near = expand(core, _SHADOW_WIDTH + _REACH, hole.shape)
    fine_distances = distances_from(hole[near])
    rim = coordinates_of(fine_distances == 1) + np.array([near[0].start, near[1].start], np.int32)
    for step in {1, max(int(depth // _DEPTH_PER_STEP), 1)}:
        box = expand(core, (_SHADOW_WIDTH + _REACH) * step, hole.shape)
        distances = distances_from(hole[box][::step, ::step]) if step > 1 else fine_distances
        is_stray = np.zeros(distances.shape, bool)
        in_chunks(_find_strays, len(rim), 2000, image, distances, rim, box[0].start, box[1].start, step, is_stray)
        _mark(is_stray, coordinates_of(is_stray), box[0].start, box[1].start, step, fringe)
    return fringe & ~hole


@kernel
def _find_strays(
    image: np.ndarray,
    distances: np.ndarray,
    rim: np.ndarray,
    top: int,
    left: int,
    step: int,
    is_stray: np.ndarray,
    start: int,
    stop: int,
) -> None:
    """Mark the rim pixels that are unlike all farther out. `distances` and `is_stray` have every `step`th pixel."""
    for number in range(start, stop):
        row, column = rim[number, 0], rim[number, 1]
        y, x = (row - top) // step, (column - left) // step
        if _is_stray(image[row, column], image[top::step, left::step], distances, y, x, step > 1):
            is_stray[y, x] = True


@kernel
def _mark(is_stray: np.ndarray, strays: np.ndarray, top: int, left: int, step: int, fringe: np.ndarray) -> None:
    """Mark each stray pixel that has enough others nearby, with all that a fringe may cover round it."""
    reach = _SHADOW_WIDTH * step if step > 1 else _FRINGE_WIDTH
    for number in range(len(strays)):
        y, x = strays[number, 0], strays[number, 1]
        company = 0
        for row in range(max(y - _REACH, 0), min(y + _REACH + 1, is_stray.shape[0])):
            for column in range(max(x - _REACH, 0), min(x + _REACH + 1, is_stray.shape[1])):
                company += is_stray[row, column]
        if company >= _FEWEST_STRAYS:
            middle_y, middle_x = top + y * step, left + x * step
            for row in range(max(middle_y - reach, 0), min(middle_y + reach + 1, fringe.shape[0])):
                for column in range(max(middle_x - reach, 0), min(middle_x + reach + 1, fringe.shape[1])):
                    fringe[row, column] = True


@inlined
def _is_stray(colour: np.ndarray, image: np.ndarray, distances: np.ndarray, y: int, x: int, is_shadow: bool) -> bool:
    channels = image.shape[2]
    outer = 0
    nearest, total, squares = np.inf, 0.0, 0.0
    for row in range(max(y - _REACH, 0), min(y + _REACH + 1, distances.shape[0])):
        for column in range(max(x - _REACH, 0), min(x + _REACH + 1, distances.shape[1])):
            if distances[row, column] > (_SHADOW_WIDTH if is_shadow else _FRINGE_WIDTH):
                square = lighter = 0.0
                for channel in range(channels):
                    difference = image[row, column, channel] - colour[channel]
                    square += difference**2 / channels
                    lighter += difference
                if square < _UNLIKE**2 or (is_shadow and lighter < 0):
                    return False
                outer += 1
                nearest = min(nearest, square)
                total += np.sqrt(square)
                squares += square
    if outer < _FEWEST_OUTER:
        return False
    deviation = np.sqrt(max(squares / outer - (total / outer) ** 2, 0))
    return np.sqrt(nearest) > _UNLIKE + _UNLIKE_PER_DEVIATION * deviation
