"""Reading the orientation field that a user gives, as strokes or as angles."""

import numpy as np

from ...imaging.analysis.orientation import follow_strokes
from ...imaging.pixels import Picture, as_array, size_text
from ...runtime.errors import InputError


def given_angles(strokes: np.ndarray | None, orientation: np.ndarray | None, like: Picture) -> np.ndarray | None:
    """Return (rows, columns) radians, as `imaging.analysis.orientation` has them, or None if neither is given."""
    if strokes is not None and orientation is not None:
        raise InputError("strokes and orientation both give the direction; give only one.")
    if orientation is not None:
        degrees = as_array(orientation, "orientation")
        if degrees.shape not in ((), like.shape) or not np.isfinite(degrees).all():
            raise InputError(
                f"orientation has shape {degrees.shape}; give a finite angle, or one for each pixel of {like.name} "
                f"({size_text(like.shape)})."
            )
        return np.broadcast_to(np.radians(-(degrees.astype(float) % 360)).astype(np.float32), like.shape)
    if strokes is None:
        return None
    drawing = Picture.of(strokes, "strokes")
    drawing.require_shape_of(like)
    drawing.require_finite()
    if (angles := follow_strokes(drawing.decode(drawing.pixels))) is None:
        raise InputError("strokes is blank; draw a few lines the way that the texture runs.")
    return angles
