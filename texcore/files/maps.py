"""Gain maps, infrared pages and render passes show what the picture shows, so they get the same fill."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from PIL import Image

from ..imaging.boxes import expand
from ..imaging.masks import connected_parts, grow, with_holes_filled
from ..imaging.pixels import MAX_VALUE, sample_of, white
from ..imaging.pyramids import fill_smoothly, resize
from .photo import Photo, differing
from .photo.orientation import as_stored

_BLEED = 2  # pixels of a map, by which compression and resampling spread an object
_LEAST_MARGIN = 24
_EXAMPLES = 20_000
_NEARNESS = 0.25  # the whole width of a hole counts as much as this difference in colour
_STEP = 4  # pixels, over which detail is measured
_LEAST_VARIETY = 0.02  # a direction in which the colours vary less, beside their main one, is noise


def as_companions(photo: Photo) -> list[np.ndarray]:
    """The maps that can be blended, upright and of the picture's size, for a tool to treat as it treats the picture."""
    return [photo.upright(_resized(plane, photo.pixels.shape)) for plane in _blendable(photo).values()]


def with_companions(photo: Photo, filled: Sequence[np.ndarray]) -> Photo:
    """A changed photo whose maps are what a tool made of `as_companions`."""
    assert photo.original
    before = photo.original.pixels.shape
    blendable = _blendable(photo)
    maps = {name: plane if name in blendable else _copied(plane, photo) for name, plane in photo.maps.items()}
    for (name, plane), upright in zip(blendable.items(), filled, strict=True):
        result = as_stored(upright, photo.orientation)
        shape = [max(round(result.shape[axis] * plane.shape[axis] / before[axis]), 1) for axis in (0, 1)]
        maps[name] = _resized(result, shape)
        if photo.keeps_canvas and plane.shape != result.shape:
            is_new = _touching(differing(_resized(plane, before), result), plane.shape)
            maps[name] = np.where(is_new[..., None], maps[name], plane)
    return replace(photo, maps=maps)


def with_estimated_maps(photo: Photo) -> Photo:
    """Return a changed photo with maps estimated from its pixels, for when their origins are not known."""
    if not photo.maps:
        return photo
    if not photo.original or (changed := photo.changed()).all():
        return replace(photo, maps={}).dropping(*photo.maps)
    blendable = _blendable(photo)
    maps = {
        name: _estimated(plane, photo.pixels, changed) if name in blendable else _copied(plane, photo)
        for name, plane in photo.maps.items()
        if photo.keeps_canvas or name not in blendable
    }
    return replace(photo, maps=maps).dropping(*(name for name in photo.maps if name not in maps))


def _blendable(photo: Photo) -> dict[str, np.ndarray]:
    """Return the maps whose values can be averaged: not objects' numbers, nor a depth that reaches infinity."""
    return {
        name: plane
        for name, plane in photo.maps.items()
        if plane.dtype != np.uint32 and max(float(plane.max()), -float(plane.min())) <= MAX_VALUE
    }


def _copied(plane: np.ndarray, photo: Photo) -> np.ndarray:
    """Return the map in which each new pixel has the very value of an old one that is near it and looks like it."""
    from scipy.spatial import KDTree  # slow to import, and seldom needed

    result = photo.placed(plane[..., 0])
    changed = photo.changed()
    holes = with_holes_filled(changed) if photo.keeps_canvas else changed
    holes = changed if holes.all() else holes
    for part in connected_parts(holes):
        window = expand(part.box, _LEAST_MARGIN, holes.shape)
        hole = part.seen_in(window)
        rim = grow(hole, _LEAST_MARGIN) & ~holes[window]
        if not rim.any():
            continue
        colours = np.nan_to_num(photo.pixels[window][..., :3].astype(np.float32))
        colours /= max(np.abs(colours[rim]).max(), 1e-9)
        places = np.moveaxis(np.indices(hole.shape, np.float32), 0, 2) * (_NEARNESS / max(hole.shape))
        traits = np.dstack([np.clip(colours, -2, 2), places])
        result[window][hole] = result[window][rim][KDTree(traits[rim]).query(traits[hole], eps=1)[1]]
    return result[..., None]


def _estimated(plane: np.ndarray, pixels: np.ndarray, changed: np.ndarray) -> np.ndarray:
    # Inside an object, some pixels are by chance the same as their fill.
    holes = with_holes_filled(grow(_touching(changed, plane.shape), _BLEED))
    seen = _resized(pixels, plane.shape)
    result = plane.copy()
    for part in connected_parts(holes):
        window = expand(part.box, max(_LEAST_MARGIN, *part.mask.shape), plane.shape)
        hole, known = part.seen_in(window), ~holes[window]
        guess = _following(plane[window], seen[window], known)[hole] if known.any() else np.median(plane)
        result[window][hole] = _as_type(np.asarray(guess), plane.dtype)
    return result


def _following(plane: np.ndarray, pixels: np.ndarray, known: np.ndarray) -> np.ndarray:
    """Return the plane with its detail fitted to the picture's by least squares, and the rest spread smoothly."""
    colours = np.nan_to_num(pixels[..., :3].astype(np.float32))
    values = plane.astype(np.float32)
    pairs = known[_STEP:, _STEP:] & known[:-_STEP, :-_STEP]

    def detail(image: np.ndarray) -> np.ndarray:
        return sample_of(image[_STEP:, _STEP:] - image[:-_STEP, :-_STEP], pairs, _EXAMPLES)

    weights, *_ = np.linalg.lstsq(detail(colours), detail(values), rcond=_LEAST_VARIETY)
    explained = colours @ weights
    guess = explained + fill_smoothly(values - explained, known)
    return np.asarray(np.clip(guess, values[known].min(axis=0), values[known].max(axis=0)))


def _touching(mask: np.ndarray, shape: Sequence[int]) -> np.ndarray:
    """The mask at another size, true wherever any of it falls."""
    return resize(mask[..., None], shape, Image.Resampling.BOX)[..., 0] > 0


def _resized(plane: np.ndarray, shape: Sequence[int]) -> np.ndarray:
    if plane.shape[:2] == tuple(shape[:2]):
        return plane
    return _as_type(resize(plane, shape, Image.Resampling.BOX), plane.dtype)


def _as_type(values: np.ndarray, dtype: np.dtype) -> np.ndarray:
    return (np.clip(np.rint(values), 0, white(dtype)) if dtype.kind == "u" else values).astype(dtype)
