"""Finding the objects within a loose mask, at a working size."""

from typing import Any

import numpy as np
from PIL import Image
from scipy import ndimage

from ..engines import cutout
from ..imaging import progress
from ..imaging.boxes import Box, area, bounding_box, expand, shape_of
from ..imaging.errors import InputError
from ..imaging.features import COLOUR_LANES, fit_projection, project
from ..imaging.holes import plan_jobs, separate_windows
from ..imaging.masks import Mask, grow
from ..imaging.pixels import Picture, sample_of
from ..imaging.pyramids import resize
from ..imaging.tone import ToneCurve

_WORKING_PIXELS = 90_000
_CONTEXT = 0.2  # of the outline's size: the background that is looked at
_SPECK = 0.004  # the share of a lasso that is too small to be its object, or of that to be a part of it
_MARGIN = 0.04  # of the object's size


def around_selection(selection: np.ndarray, options: dict[str, Any]) -> list[Box]:
    """Enough for finding an object, and for filling its place."""
    box = bounding_box(selection)
    return [expand(box, max(shape_of(box)) + 100, selection.shape)] if box else []


def shrunk_to_objects(picture: Picture, mask: Mask, seed: int) -> Mask:
    with progress.span(0, 0.2):
        return Mask(mask.values * objects_in(picture, mask, seed, name="mask"), mask.full)


def objects_in(picture: Picture, rough: Mask, seed: int, *, name: str, margin: int | None = None) -> np.ndarray:
    """A boolean mask within `rough`, which errors call `name`."""
    if rough.values.all():
        raise InputError(f"{name} covers the whole image, which leaves no background to tell the object from.")
    picture.require_finite()
    found = np.zeros(picture.shape, bool)
    rng = np.random.default_rng(seed)
    jobs = plan_jobs(rough.values, lambda depth: int(3 * _CONTEXT * depth) + 8)  # a depth is half a width or less
    for window in progress.steps(separate_windows(jobs)):
        outline = rough.covers(window)
        part = _object_in(picture, window, outline, rng)
        size = np.sqrt(np.count_nonzero(part))
        found[window] = grow(part, max(round(_MARGIN * size), 2) if margin is None else margin) & outline
    return found


def _object_in(picture: Picture, window: Box, outline: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    scale = min(np.sqrt(_WORKING_PIXELS / area(window)), 1)
    shape = [max(round(side * scale), 1) for side in outline.shape]
    step = max(int(0.34 / scale), 1)  # about three pixels each way are averaged
    colours = resize(picture.decode(picture.pixels[window][::step, ::step]), shape, Image.Resampling.BOX)
    rough = resize(outline[::step, ::step, None].astype(np.float32), shape, Image.Resampling.BOX)[..., 0] > 0.5
    if rough.all() or not rough.any():
        return outline
    ToneCurve.of(picture, colours).compress(colours)
    features = project(colours, fit_projection(sample_of(colours), chroma=2.5, max_gain=4))
    found = cutout.find_object(features[..., :COLOUR_LANES] / np.float32(255), rough, rng)
    kept = _without_specks(found, rough).view(np.uint8) * np.uint8(255)
    return np.asarray(Image.fromarray(kept).resize(outline.shape[::-1], Image.Resampling.BILINEAR)) > 0


def _without_specks(found: np.ndarray, rough: np.ndarray) -> np.ndarray:
    """A lasso in which nothing was found is kept whole."""
    kept = np.zeros(rough.shape, bool)
    lassos, _ = ndimage.label(rough)
    for number, box in enumerate(ndimage.find_objects(lassos), 1):
        lasso = lassos[box] == number
        parts = ndimage.label(found[box] & lasso)[0]
        sizes = np.bincount(parts[parts > 0], minlength=1)
        is_found = sizes.max() > _SPECK * np.count_nonzero(lasso)
        kept[box] |= (sizes > _SPECK * sizes.max())[parts] if is_found else lasso
    return kept
