"""Select Object."""

from typing import Annotated, Any

import numpy as np
from PIL import Image
from scipy import ndimage

from ..engines import cutout
from ..imaging import progress as tracking
from ..imaging.boxes import Box, area, bounding_box, expand, shape_of
from ..imaging.errors import InputError
from ..imaging.guides import Tone, fit_projection, project
from ..imaging.holes import plan_jobs, separate_windows
from ..imaging.masks import Mask, grow
from ..imaging.pixels import Picture, sample_of
from ..imaging.pyramids import resize
from .declaring import Alpha, Parameter, Progress, Seed, tool

ShrinkToObject = Annotated[
    bool,
    Parameter("Shrink to the object", "First find the object within the mask, so that less background is lost."),
]
_WORKING_PIXELS = 90_000
_CONTEXT = 0.2  # of the outline's size: the background that is looked at
_SPECK = 0.004  # the share of a lasso that is too small to be its object, or of that to be a part of it
_MARGIN = 0.04  # of the object's size


def around_selection(selection: np.ndarray, options: dict[str, Any]) -> list[Box]:
    """Enough for finding an object, and for filling its place."""
    box = bounding_box(selection)
    return [expand(box, max(shape_of(box)) + 100, selection.shape)] if box else []


@tool("Select Object", result="selection", keywords=("lasso", "grabcut", "cut out"), regions=around_selection)
def select_object(
    image: Annotated[np.ndarray, Parameter("Photo", "The picture that shows the object.", "target")],
    rough_mask: Annotated[
        np.ndarray, Parameter("Rough mask", "A loose lasso or box round the whole object.", "selection")
    ],
    *,
    margin: Annotated[
        int | None,
        Parameter(
            "Margin",
            "Pixels to add round the object, for its fringe. By default it follows the object's size.",
            minimum=0,
            maximum=500,
        ),
    ] = None,
    alpha: Alpha = None,
    seed: Seed = 0,
    progress: Progress = None,
) -> np.ndarray:
    """Shrink a loose lasso or box to the object inside it.

    The result is a boolean (rows, columns) mask within `rough_mask`. Where nothing stands out, that is kept whole.

    >>> sky, box = np.full((90, 90), 200, np.uint8), np.zeros((90, 90), bool)
    >>> sky[40:50, 40:50], box[20:70, 20:70] = 20, True
    >>> int(select_object(sky, box, margin=0).sum())
    100
    """
    picture = Picture.of(image, "image", alpha)
    rough = Mask.of(rough_mask, "rough_mask", picture.shape)
    if not rough.values.any():
        raise InputError("rough_mask is empty; draw a lasso or a box round the object.")
    return _objects_in(picture, rough, margin, seed, "rough_mask")


def shrunk(picture: Picture, mask: Mask, seed: int) -> Mask:
    with tracking.span(0, 0.2):
        return Mask(mask.values * _objects_in(picture, mask, None, seed, "mask"), mask.full)


def _objects_in(picture: Picture, rough: Mask, margin: int | None, seed: int, name: str) -> np.ndarray:
    if rough.values.all():
        raise InputError(f"{name} covers the whole image, which leaves no background to tell the object from.")
    picture.require_finite()
    found, rng = np.zeros(picture.shape, bool), np.random.default_rng(seed)
    # An outline's depth is half of its width or less.
    for window in tracking.steps(
        separate_windows(plan_jobs(rough.values, lambda depth: int(3 * _CONTEXT * depth) + 8))
    ):
        outline = rough.covers(window)
        part = _object_in(picture, window, outline, rng)
        size = np.sqrt(np.count_nonzero(part))
        found[window] = grow(part, max(round(_MARGIN * size), 2) if margin is None else margin) & outline
    return found


def _object_in(picture: Picture, window: Box, outline: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    scale = min(np.sqrt(_WORKING_PIXELS / area(window)), 1)
    shape, step = [max(round(side * scale), 1) for side in outline.shape], max(int(0.34 / scale), 1)
    colours = resize(picture.decode(picture.pixels[window][::step, ::step]), shape, Image.Resampling.BOX)
    rough = resize(outline[::step, ::step, None].astype(np.float32), shape, Image.Resampling.BOX)[..., 0] > 0.5
    if rough.all() or not rough.any():
        return outline
    everywhere = np.ones(rough.shape, bool)
    Tone.of(picture, colours, everywhere).compress(colours)
    guide = project(colours, fit_projection(sample_of(colours, everywhere), chroma=2.5, max_gain=4))
    found = cutout.find_object(guide[..., :3] / np.float32(255), rough, rng)
    kept = _without_specks(found, rough).view(np.uint8) * np.uint8(255)
    return np.asarray(Image.fromarray(kept).resize(outline.shape[::-1], Image.Resampling.BILINEAR)) > 0


def _without_specks(found: np.ndarray, rough: np.ndarray) -> np.ndarray:
    """A lasso in which nothing was found is kept whole."""
    kept, lassos = np.zeros(rough.shape, bool), ndimage.label(rough)[0]
    for number, box in enumerate(ndimage.find_objects(lassos), 1):
        lasso = lassos[box] == number
        parts = ndimage.label(found[box] & lasso)[0]
        sizes = np.bincount(parts[parts > 0], minlength=1)
        is_found = sizes.max() > _SPECK * np.count_nonzero(lasso)
        kept[box] |= (sizes > _SPECK * sizes.max())[parts] if is_found else lasso
    return kept
