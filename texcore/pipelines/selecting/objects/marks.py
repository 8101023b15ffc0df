"""What a user meant by a rough mask: outlines round objects, and dabs or scribbles on them."""

from typing import Literal, NamedTuple

import numpy as np
from scipy import ndimage

from ....imaging.appearance import Appearance
from ....imaging.boxes import Point, expand
from ....imaging.curves import trace_curves
from ....imaging.masks import Part, connected_parts, coordinates_of

Drawn = Literal["auto", "around", "on"]
Stroke = tuple[Point, ...]  # lies on one object; a click is a stroke of one point

_WORKING_SIDE = 256
_POINT = 4  # pixels: a mark no deeper than this has no room for an object
_DAB = 0.02  # of the picture's longer side: the depth of the largest dab, or of a thin scribble
_LEAST_DAB = 8  # the same in pixels, for small pictures
_BROAD_STROKE = 7  # times its width: the length of a scribble that is deeper than that
_SCRIBBLE_POINTS = 6
_UNLIKE = 0.1  # of the colour range, from anything on the mark's edge
_STANDING_OUT = 0.04  # the share of a mark that must be so, for it to be round something


class Marks(NamedTuple):
    outlines: list[Part]
    strokes: list[Stroke]
    excluded: list[Point]


def read_marks(appearance: Appearance, rough: np.ndarray, drawn: Drawn) -> Marks:
    """Return its marks. Unless `drawn` is "around", a dab cut out of an outline is a point to leave out."""
    marks = Marks([], [], [])
    dab = max(_DAB * max(rough.shape), _LEAST_DAB)
    for part in connected_parts(rough):
        if drawn == "around":
            marks.outlines.append(part)
        elif drawn == "on" or _lies_on_object(appearance, _closed(part), dab):
            marks.strokes.append(_points_along(part))
        else:
            marks.outlines.append(_closed(part))
            marks.excluded.extend(_gaps(part, dab))
    return marks


def _holes(part: Part) -> list[Part]:
    if part.mask.all():
        return []
    around = connected_parts(np.pad(~part.mask, 1, constant_values=True))
    return [hole.moved(part.box[0].start - 1, part.box[1].start - 1) for hole in around if hole.box[0].start]


def _closed(part: Part) -> Part:
    """Return what a brushed loop encloses, or any other part as it is."""
    holes = _holes(part)
    if sum(np.count_nonzero(hole.mask) for hole in holes) < np.count_nonzero(part.mask):
        return part
    return Part(part.box, ndimage.binary_fill_holes(part.mask))


def _gaps(part: Part, dab: float) -> list[Point]:
    """Return the middles of its round or square holes. Other gaps, as between two legs, ask for nothing."""
    dabs = [hole for hole in _holes(part) if max(hole.mask.shape) <= 2 * dab and hole.mask.mean() > 0.6]
    return [_points_along(hole)[0] for hole in dabs if min(hole.mask.shape) > 2]


def _lies_on_object(appearance: Appearance, part: Part, dab: float) -> bool:
    small, step = part.reduced(_WORKING_SIDE)
    depth = ndimage.distance_transform_edt(small).max()
    is_stroke = small.sum() > _BROAD_STROKE * (2 * depth) ** 2 and small.mean() < 0.6
    if depth * step <= _POINT:
        return True
    if depth * step > dab and not is_stroke:
        return False
    return not holds_something(appearance, part)


def holds_something(appearance: Appearance, part: Part) -> bool:
    """Whether some of the inside is unlike all of the edge, as in a small box round a bird."""
    from scipy.spatial import KDTree  # slow to import

    step = -(-max(part.mask.shape) // _WORKING_SIDE)
    around = expand(part.box, 2 * step, appearance.picture.shape)
    inside = part.seen_in(around)[::step, ::step]
    core = ndimage.binary_erosion(inside, border_value=1)
    edge = ndimage.binary_dilation(inside, iterations=2) & ~core
    if not (edge.any() and core.any()):
        return False
    colours = appearance.floats(appearance.picture.pixels[around][::step, ::step])
    distances, _ = KDTree(colours[edge]).query(colours[core], distance_upper_bound=_UNLIKE)
    return bool(np.isinf(distances).mean() > _STANDING_OUT)


def _points_along(part: Part) -> Stroke:
    """Return the middle of a dab, or a few points spread along a scribble."""
    small, step = part.reduced(_WORKING_SIDE)
    if curves := trace_curves(small):
        along = np.vstack(curves)
        places = along[np.linspace(0, len(along) - 1, 2 * _SCRIBBLE_POINTS + 1).astype(int)[1::2]]
    else:
        places = np.array([ndimage.center_of_mass(small)])
    cells = coordinates_of(small)
    nearest = np.array([cells[np.square(cells - place).sum(axis=1).argmin()] for place in places])
    pixels = np.minimum((nearest - 1) * step + step // 2, np.subtract(part.mask.shape, 1))
    return tuple(dict.fromkeys((int(y) + part.box[0].start, int(x) + part.box[1].start) for y, x in pixels))
