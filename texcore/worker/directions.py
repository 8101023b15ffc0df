"""Direction strokes for live painting, which asks for a small part of their field many times a second."""

import numpy as np
from PIL import Image

from ..imaging.analysis.orientation import follow_strokes
from ..imaging.boxes import Box, shape_of
from ..imaging.pixels import Picture
from ..imaging.pyramids import resize
from .layers import Layer

_LONGEST_SIDE = 768  # of the field, which is smooth

_latest: dict[str, np.ndarray | None] = {}  # by the layer's version


def orientation_within(strokes: Layer, window: Box) -> np.ndarray | None:
    """The strokes' directions within the window, in degrees as `expand` takes them; None while the layer is blank."""
    try:
        angles = _latest[strokes.version]
    except KeyError:
        angles = _field(strokes)
        if strokes.version:
            _latest.clear()
            _latest[strokes.version] = angles
    if angles is None:
        return None
    rows, columns = (
        np.clip((np.arange(side.start, side.stop) - own.start) * count // (own.stop - own.start), 0, count - 1)
        for side, own, count in zip(window, strokes.box, angles.shape, strict=True)
    )
    return np.asarray(-np.degrees(angles[rows[:, None], columns]))


def _field(strokes: Layer) -> np.ndarray | None:
    picture = Picture.of(strokes.read(), "strokes", strokes.has_alpha)
    picture.require_finite()
    scale = min(_LONGEST_SIDE / max(picture.shape), 1)
    shape = [max(round(length * scale), 1) for length in shape_of(strokes.box)]
    return follow_strokes(resize(picture.decode(picture.pixels), shape, Image.Resampling.BILINEAR))
