"""The eight ways in which EXIF says that a picture is stored."""

import numpy as np

# By orientation: whether to swap the axes, and then the step along the rows and the columns.
_TURNS = {
    2: (False, 1, -1),
    3: (False, -1, -1),
    4: (False, -1, 1),
    5: (True, 1, 1),
    6: (True, 1, -1),
    7: (True, -1, -1),
    8: (True, -1, 1),
}
_NO_TURN = (False, 1, 1)


def as_shown(stored: np.ndarray, orientation: int) -> np.ndarray:
    swap, row_step, column_step = _TURNS.get(orientation, _NO_TURN)
    return (stored.swapaxes(0, 1) if swap else stored)[::row_step, ::column_step]


def as_stored(shown: np.ndarray, orientation: int) -> np.ndarray:
    swap, row_step, column_step = _TURNS.get(orientation, _NO_TURN)
    flipped = shown[::row_step, ::column_step]
    return flipped.swapaxes(0, 1) if swap else flipped


def stored_corner(margins: tuple[int, ...], orientation: int) -> tuple[int, int]:
    """Return which of the margins at the shown top, right, bottom and left precede the stored rows and columns."""
    swap, row_step, column_step = _TURNS.get(orientation, _NO_TURN)
    top, right, bottom, left = margins
    above = top if row_step > 0 else bottom
    beside = left if column_step > 0 else right
    return (beside, above) if swap else (above, beside)
