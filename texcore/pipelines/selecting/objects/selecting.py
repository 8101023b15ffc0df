"""Choosing the finder, asking it about each mark, and giving what it found an edge, a shadow and a margin."""

from collections.abc import Iterator, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
from PIL import Image

from ....engines import shadows
from ....engines.segmentation import Weights
from ....files.model import checkpoint
from ....imaging.appearance import Appearance
from ....imaging.boxes import Box, Point, bounding_box, box_around, expand, holds, shape_of, whole
from ....imaging.masks import Mask, Part, grow
from ....imaging.matting import Rough, matte
from ....imaging.pixels import Picture, size_text
from ....runtime import progress
from ....runtime.errors import InputError
from .by_graph_cut import ByGraphCut
from .by_model import ByModel
from .marks import Drawn, Marks, Stroke, read_marks

Method = Literal["auto", "model", "graphcut"]

SHADOW, MARGIN = np.uint8(64), np.uint8(128)  # grades
_MARGIN_SHARE = 0.04  # of the object's size
_MARGIN_STEPS = 10  # a margin of many pixels hides the finest detail, and is worked out in this many steps
_LEAST_OUTLINE = 16  # pixels along its longer side; a smaller one shows the model nothing


class Query(NamedTuple):
    """What a user asks for, besides the rough mask."""

    method: Method = "auto"
    seed: int = 0
    margin: int | None = None
    shadow: bool = False
    drawn: Drawn = "around"
    points: Sequence[Point] = ()
    excluded: Sequence[Point] = ()
    method_name: str = "method"  # what errors call that argument

    @staticmethod
    def for_shrinking(method: Method, seed: int, shadow: bool) -> "Query":
        return Query(method, seed, shadow=shadow, method_name="shrink_method")


class _Found(NamedTuple):
    rough: Rough | None  # None if nothing stands out in the outline, which is then kept whole
    outline: Part | None
    thing_at: shadows.ThingAt


def around_selection(selection: np.ndarray, options: dict[str, Any]) -> list[Box]:
    """Return a box that is large enough for finding an object within the selection, and for filling its place."""
    box = bounding_box(selection)
    return [expand(box, max(shape_of(box)) + 100, selection.shape)] if box else []


def selected(picture: Picture, rough_mask: object, query: Query, name: str = "rough_mask") -> np.ndarray:
    """Return a boolean mask of the objects. Errors call the rough mask `name`."""
    appearance, marks = _marks(picture, rough_mask, query, name)
    selection = np.zeros(picture.shape, bool)
    for found in _find(appearance, marks, query, name):
        for part in _parts(appearance, found, query):
            selection[part.box] |= part.mask
    for point in marks.excluded:  # a margin may have grown back over it
        selection[expand(box_around([point]), 1, picture.shape)] = False
    return selection


def shrunk_to_objects(picture: Picture, mask: Mask, query: Query) -> Mask:
    with progress.span(0, 0.2):
        return Mask(mask.values * selected(picture, mask.values, query, "mask"), mask.full)


def graded(picture: Picture, rough_mask: object, query: Query, name: str) -> np.ndarray:
    """Return the objects as uint8 grades: `SHADOW`, `MARGIN`, and above that how much of a pixel they cover."""
    appearance, marks = _marks(picture, rough_mask, query, name)
    grades = np.zeros(picture.shape, np.uint8)
    for found in _find(appearance, marks, query, name):
        thing, *shade = _parts(appearance, found, query)
        cover = matte(appearance, found.rough).seen_in(thing.box) if found.rough else np.uint8(0)
        for part, grade in ((thing, MARGIN + cover // 2), *((each, SHADOW) for each in shade)):
            grades[part.box] = np.maximum(grades[part.box], part.mask * grade)
    return grades


def cover_of(grades: np.ndarray) -> np.ndarray:
    """Return how much of each pixel the objects cover, from 0 to 1."""
    return (np.maximum(grades, MARGIN) - MARGIN) / np.float32(255 - MARGIN)


def look_at(picture: Picture) -> None:
    """Have the model encode the picture, so that a click on it is answered at once."""
    ByModel(Weights(checkpoint.require_model("method")), Appearance.of(picture), ()).thing_at((0, 0))


def _marks(picture: Picture, rough_mask: object, query: Query, name: str) -> tuple[Appearance, Marks]:
    for argument, points in (("points", query.points), ("exclude_points", query.excluded)):
        for row, column in points:
            if not holds(whole(picture.shape), (row, column)):
                raise InputError(
                    f"{argument} has row {row}, column {column}, which is off the image ({size_text(picture.shape)})."
                )
    rough = None if rough_mask is None else Mask.of(rough_mask, name, picture.shape).values
    if not query.points and (rough is None or not rough.any()):
        raise InputError(f"{name} is empty; draw a lasso or a box round the object, or give points on it.")
    if rough is not None and rough.all():
        raise InputError(f"{name} covers the whole image, which leaves no background to tell the object from.")
    picture.require_finite()
    appearance = Appearance.of(picture)
    marks = Marks([], [], []) if rough is None else read_marks(appearance, rough, query.drawn)
    marks.strokes.extend((point,) for point in query.points)
    marks.excluded.extend(query.excluded)
    return appearance, marks


def _find(appearance: Appearance, marks: Marks, query: Query, name: str) -> list[_Found]:
    weights = None if query.method == "graphcut" else Weights(checkpoint.require_model(query.method_name))
    by_colour = ByGraphCut(appearance.picture, np.random.default_rng(query.seed), marks.excluded)
    finder = by_colour if weights is None else ByModel(weights, appearance, marks.excluded)
    free = list(dict.fromkeys(marks.strokes))
    tasks: list[tuple[Part | None, list[Stroke]]] = []
    for outline in marks.outlines:
        within = [stroke for stroke in free if all(outline.covers(point) for point in stroke)]
        free = [stroke for stroke in free if stroke not in within]
        tasks.append((outline, within))
    tasks += [(None, [stroke]) for stroke in free]

    results = []
    for around, strokes in progress.steps(tasks):
        if around is not None:
            rough = None
            if finder is not by_colour and max(around.mask.shape) >= _LEAST_OUTLINE:
                rough = finder.inside(around, strokes)
            results.append(_Found(rough or by_colour.inside(around, strokes), around, finder.thing_at))
        elif rough := finder.under(strokes[0]):
            results.append(_Found(rough, None, finder.thing_at))
        else:
            raise InputError(_nothing_at(strokes[0][0], "points" if strokes[0][0] in query.points else name, weights))
    return results


def _nothing_at(point: Point, name: str, weights: Weights | None) -> str:
    hint = " Clicks work better with the segmentation model." * (weights is None)
    return (
        f"no object was found at row {point[0]}, column {point[1]} ({name}), only background; "
        f"click on the object itself, or draw a box round it.{hint}"
    )


def _parts(appearance: Appearance, found: _Found, query: Query) -> Iterator[Part]:
    """Yield the object within its outline, and its shadow, which may reach beyond that."""
    if found.rough is None:
        assert found.outline
        yield found.outline
        return
    margin = max(round(_MARGIN_SHARE * found.rough.size), 2) if query.margin is None else query.margin
    part = _with_margin(appearance, found.rough, margin)
    yield Part(part.box, part.mask & found.outline.seen_in(part.box)) if found.outline else part
    if query.shadow and (shadow := shadows.shadow_and_reflection(appearance, found.rough, found.thing_at)):
        yield _with_margin(appearance, shadow, (margin + 1) // 2)


def _with_margin(appearance: Appearance, rough: Rough, margin: int) -> Part:
    step = max(margin // _MARGIN_STEPS, 1)
    box, coverage = matte(appearance, rough, step)
    room = -(-margin // step)
    grown = grow(np.pad(coverage > 127, room), room)
    if step > 1:
        smooth = Image.fromarray(grown.view(np.uint8) * np.uint8(255))
        grown = np.asarray(smooth.resize((smooth.width * step, smooth.height * step), Image.Resampling.BILINEAR)) > 127
    # Each sample lies in the middle of its step.
    top, left = (side.start - room * step - step // 2 for side in box)
    part = Part.at(top, left, grown)
    window = expand(part.box, 0, appearance.picture.shape)
    return Part(window, part.seen_in(window))
