"""A window round an object, at a working size that makes lengths in pixels mean the same for every object."""

from typing import NamedTuple

import numpy as np
from PIL import Image

from ...imaging.appearance import Appearance
from ...imaging.boxes import Box, bounding_box, expand, shape_of
from ...imaging.matting import Rough
from ...imaging.pyramids import resize

_OBJECT_SIDE = 140  # pixels
FOOT = 0.15  # of the object's height
_MOST_ENLARGEMENT = 2
_REACH = 1.8  # times the object's longer side


class Scene(NamedTuple):
    window: Box
    colours: np.ndarray  # (rows, columns, 3) from 0 to 1
    mask: np.ndarray
    box: Box  # of the mask
    cut_sides: np.ndarray  # the pixels of the window's sides and bottom, beyond which the picture goes on

    @staticmethod
    def around(appearance: Appearance, thing: Rough) -> "Scene | None":
        """None if the object is too thin to show."""
        longest = max(shape_of(thing.box))
        rows, columns = appearance.picture.shape
        window = expand(thing.box, int(_REACH * longest), (rows, columns))
        scale = min(_OBJECT_SIDE / longest, _MOST_ENLARGEMENT)
        shape = [max(round(side * scale), 1) for side in shape_of(window)]
        mask = thing.seen_in(window, shape)
        if (box := bounding_box(mask)) is None:
            return None
        step = max(int(0.4 / scale), 1)
        colours = appearance.floats(appearance.picture.pixels[window][::step, ::step])
        cut_sides = np.zeros(shape, bool)
        cut_sides[-1] = window[0].stop < rows
        cut_sides[:, 0] |= window[1].start > 0
        cut_sides[:, -1] |= window[1].stop < columns
        return Scene(window, resize(colours, shape, Image.Resampling.BILINEAR).clip(0), mask, box, cut_sides)

    @property
    def height(self) -> int:
        return shape_of(self.box)[0]

    def row_above(self, share: float) -> int:
        """The row that lies this share of the object's height above its lowest."""
        return max(self.box[0].stop - 1 - int(share * self.height), 0)
