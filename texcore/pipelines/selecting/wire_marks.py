"""A rough mask as strokes along wires and dabs on them."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ...engines import wires
from ...imaging.curves import evenly_spaced
from ...imaging.masks import Part, connected_parts
from ...runtime.errors import InputError

_WORKING_SIDE = 500  # of a stroke, while its middle is traced
_LARGEST_DAB = 0.4  # of the picture's longer side
_MOST_DABS = 12
_MOST_STROKES = 200


class Stroke(NamedTuple):
    area: Part
    guides: list[wires.Guide]  # none for a broad area, such as the sky
    middle: tuple[float, ...]


class Dab(NamedTuple):
    centre: tuple[float, ...]
    radius: float


def strokes_and_dabs(rough: np.ndarray, slop: float) -> tuple[list[Stroke], list[Dab]]:
    """The separate marks of a mask that was drawn up to `slop` pixels off."""
    parts = connected_parts(rough)
    if not parts:
        raise InputError("rough_mask is empty; draw a stroke along the wire, or a dab at each end.")
    if len(parts) > _MOST_STROKES:
        raise InputError(f"rough_mask has {len(parts)} separate marks; the limit is {_MOST_STROKES}.")
    strokes, dabs = [], []
    for part in parts:
        small, step = part.reduced(_WORKING_SIDE)
        corner = np.array([side.start - step + (step - 1) / 2 for side in part.box])
        centre = tuple(np.array(ndimage.center_of_mass(small)) * step + corner)
        if guides := wires.guides_along(small, slop / step):
            guides = [wires.Guide(evenly_spaced(curve * step + corner), reach * step) for curve, reach in guides]
            strokes.append(Stroke(part, guides, tuple(guides[0].curve[len(guides[0].curve) // 2])))
        elif max(part.mask.shape) > _LARGEST_DAB * max(rough.shape):
            strokes.append(Stroke(part, [], centre))
        else:
            dabs.append(Dab(centre, max(part.mask.shape) / 2))
    if len(dabs) > _MOST_DABS:
        raise InputError(f"rough_mask has {len(dabs)} dabs; the limit is {_MOST_DABS}. Draw strokes along the wires.")
    return strokes, dabs
