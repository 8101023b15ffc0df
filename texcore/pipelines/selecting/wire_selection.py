"""From strokes and dabs to guides for the wire engine, and from its wires to a mask."""

from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw
from scipy import ndimage

from ...engines import wires
from ...imaging.appearance import Appearance
from ...imaging.curves import evenly_spaced, prolonged
from ...imaging.masks import Mask, connected_parts, grow
from ...imaging.pixels import Picture
from ...runtime import progress
from ...runtime.errors import InputError

_WORKING_SIDE = 500  # of a stroke, while its middle is traced
_SLOP = 0.008  # of the picture's longer side: by how much a hand may miss
_LEAST_SLOP = 6  # pixels
_WIDEST = 0.03  # of the picture's longer side
_THIN = 8  # pixels: a wire that is no wider, with its halo, has no fringe
_FRINGE = 0.3  # of the rest of its width
_WIDEST_FRINGE = 0.003  # of the picture's longer side
_MOST_DABS = 12
_MOST_STROKES = 200
_COVERED = 0.6  # of a second wire beside the first, by the stroke


class _Dab(NamedTuple):
    centre: np.ndarray
    radius: float


def wires_along(picture: Picture, rough_mask: object, margin: int) -> np.ndarray:
    """A boolean mask of the wires that the rough mask points at."""
    rough = Mask.of(rough_mask, "rough_mask", picture.shape).values
    if not rough.any():
        raise InputError("rough_mask is empty; draw a stroke along the wire, or a dab at each end.")
    picture.require_finite()
    slop = max(_SLOP * max(picture.shape), _LEAST_SLOP)
    strokes, dabs = _marks(rough, slop)
    read = partial(_colours_at, Appearance.of(picture))
    widest = max(_WIDEST * max(picture.shape), 8)
    found = []
    for guides in progress.steps(strokes):
        along = [wire for guide in progress.steps(guides) for wire in _under_stroke(read, guide, rough, slop, widest)]
        if not along:
            raise _no_wire("along the stroke", guides[0].curve[len(guides[0].curve) // 2])
        found += along
    found += _between(read, dabs, found, slop, widest)
    return grow(_drawn(found, picture.shape), margin)


def _no_wire(where: str, place: np.ndarray) -> InputError:
    return InputError(
        f"no wire was found {where} at row {place[0]:.0f}, column {place[1]:.0f} (rough_mask); "
        "draw closely along it, or put a dab on each of its ends."
    )


def _colours_at(appearance: Appearance, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    height, width = appearance.picture.shape
    return appearance.floats(appearance.picture.pixels[rows.clip(0, height - 1), columns.clip(0, width - 1)])


def _marks(rough: np.ndarray, slop: float) -> tuple[list[list[wires.Guide]], list[_Dab]]:
    """The guides of each stroke, and the dabs."""
    parts = connected_parts(rough)
    if len(parts) > _MOST_STROKES:
        raise InputError(f"rough_mask has {len(parts)} separate marks; the limit is {_MOST_STROKES}.")
    strokes, dabs = [], []
    for part in parts:
        small, step = part.reduced(_WORKING_SIDE)
        corner = np.array([side.start - step + (step - 1) / 2 for side in part.box])
        if guides := wires.guides_along(small, slop / step):
            strokes.append([wires.Guide(evenly_spaced(curve * step + corner), reach * step) for curve, reach in guides])
        else:
            dabs.append(_Dab(np.array(ndimage.center_of_mass(small)) * step + corner, max(part.mask.shape) / 2))
    if len(dabs) > _MOST_DABS:
        raise InputError(f"rough_mask has {len(dabs)} dabs; the limit is {_MOST_DABS}. Draw strokes along the wires.")
    return strokes, dabs


def _under_stroke(
    read: wires.Reader, guide: wires.Guide, rough: np.ndarray, slop: float, widest: float
) -> list[wires.Wire]:
    """The clearest wire, which the stroke may miss by a little, and any others that the stroke covers."""
    width = min(widest, 2 * (guide.corridor + slop))
    found = wires.follow(read, guide.curve, guide.corridor + slop, width, several=True)
    return found[:1] + [wire for wire in found[1:] if _share_in(rough, wire) > _COVERED]


def _share_in(mask: np.ndarray, wire: wires.Wire) -> float:
    places = np.rint(wire.middle).astype(int).clip(0, np.subtract(mask.shape, 1))
    return float(np.mean(mask[*places.T] != 0))


def _between(
    read: wires.Reader, dabs: list[_Dab], known: list[wires.Wire], slop: float, widest: float
) -> list[wires.Wire]:
    """The wires between dabs. The farthest pairs come first, so that a dab in the middle of a wire is just passed."""
    found: list[wires.Wire] = []

    def is_served(dab: _Dab) -> bool:
        return any(np.hypot(*(wire.middle - dab.centre).T).min() <= dab.radius + 2 * slop for wire in known + found)

    pairs = sorted(combinations(dabs, 2), key=lambda pair: -np.hypot(*(pair[0].centre - pair[1].centre)))
    for first, second in progress.steps(pairs):
        if is_served(first) and is_served(second):
            continue
        radius = max(first.radius, second.radius)
        width = min(widest, 2 * (radius + slop))
        guides, corridor = wires.sagging_guides(read, np.array([first.centre, second.centre]), radius + slop / 2, width)
        offers = []
        for guide in progress.steps(guides):
            through_dabs = prolonged(evenly_spaced(guide), int(1.5 * radius) + 2)
            offers += wires.follow(read, through_dabs, corridor + width / 4, width, several=False)
        found += sorted(offers, key=lambda wire: wire.evidence)[-1:]
    for dab in dabs:
        if not is_served(dab):
            raise _no_wire("from the dab" if pairs else "from the lone dab", dab.centre)
    return found


def _with_fringe(wire: wires.Wire, widest: float) -> np.ndarray:
    """The wire's outline with a fringe. Sharpening and colour bleed are too faint to find, and yet tint a fill."""
    across = wire.right - wire.left
    widths = np.hypot(*across.T)[:, None]
    fringe = across / np.maximum(widths, _THIN) * np.clip(_FRINGE * (widths - _THIN), 0, widest)
    return np.vstack([wire.left - fringe, (wire.right + fringe)[::-1]])


def _drawn(found: list[wires.Wire], shape: tuple[int, int]) -> np.ndarray:
    canvas = Image.new("1", shape[::-1])
    for wire in found:
        outline = _with_fringe(wire, _WIDEST_FRINGE * max(shape))
        ImageDraw.Draw(canvas).polygon(np.rint(outline[:, ::-1]).ravel().tolist(), fill=1)
    return np.asarray(canvas.convert("L")) > 0
