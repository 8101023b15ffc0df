"""Making a picture into a tile, in the way that its pattern asks for."""

from dataclasses import replace

import numpy as np

from ...engines import patch_sampling
from ...engines.elements import MOST_PIXELS, Elements
from ...imaging.boxes import Wrap, bounding_box
from ...imaging.masks import grow
from ...imaging.pixels import Picture, size_text
from ...runtime import progress
from ...runtime.errors import InputError
from ..filling.hole_filling import MAX_HOLE_PIXELS
from ..filling.wrapped_holes import join_edges, rolled
from .patterns import Pattern, wide_overlap, with_whole_elements
from .sample_sets import SampleSet

_SMALLEST_SIDE = 16
_SCREENING = 0.02
_BLENDED = 24  # pixels from a seam, beyond which that screening changes nothing that shows
_LEAST_FITTING_SHARE = 0.15
_STEEPER = 1.15


def as_whole_picture(given: SampleSet) -> SampleSet:
    """The set of one picture that is to become a tile: all of it counts, and its normals have the length 1."""
    groups = [
        [replace(each, pixels=each.encode(each.decode(each.pixels))) if each.normals else each]
        for [each] in given.groups
    ]
    if given.usable[0].all():
        return replace(given, groups=groups)
    return SampleSet.of(groups, [np.ones(given.usable[0].shape, bool)], keeps_palette=given.keeps_palette)


def without_surround(given: SampleSet) -> SampleSet:
    """The set of one picture, cut down side by side until all of it is usable."""
    [usable] = given.usable
    box = bounding_box(usable)
    assert box
    top, bottom, left, right = box[0].start, box[0].stop, box[1].start, box[1].stop
    while min(bottom - top, right - left) > 1:
        part = usable[top:bottom, left:right]
        shares = [line.mean() for line in (part[0], part[-1], part[:, 0], part[:, -1])]
        if min(shares) == 1:
            break
        side = int(np.argmin(shares))
        top, bottom, left, right = top + (side == 0), bottom - (side == 1), left + (side == 2), right - (side == 3)
    groups = [[replace(each, pixels=each.pixels[top:bottom, left:right])] for [each] in given.groups]
    return as_whole_picture(replace(given, groups=groups, usable=[usable[top:bottom, left:right]]))


def checked_border(picture: Picture, wrap: Wrap, border: int | None) -> int:
    """How many pixels along each edge may change."""
    shortest = min(length for length, wraps in zip(picture.shape, wrap, strict=True) if wraps)
    if shortest < _SMALLEST_SIDE:
        raise InputError(
            f"image is {size_text(picture.shape)}; a side that tiles needs {_SMALLEST_SIDE} pixels or more."
        )
    border = border or max(min(shortest // 12, 256), 2)
    if 4 * border > shortest or 2 * border * max(picture.shape) > MAX_HOLE_PIXELS:
        most = min(shortest // 4, MAX_HOLE_PIXELS // (2 * max(picture.shape)))
        raise InputError(f"border is {border}; for this image give at most {most}.")
    return border


def tile_of(
    given: SampleSet, wrap: Wrap, border: int, *, may_go_further: bool, quality: str, rng: np.random.Generator
) -> list[np.ndarray]:
    """The picture and its companions, changed within `border` pixels of each join.

    If it `may_go_further`, a lattice is stretched to fit, and an element that a join cuts is replaced all over.
    """
    shape = given.groups[0][0].shape
    if given.grids:
        [grid] = given.grids
        narrower = max(border // grid.cell, 1)
        cells = tile_of(given.in_cells(), wrap, narrower, may_go_further=may_go_further, quality=quality, rng=rng)
        return [grid.enlarged(each, shape) for each in cells]
    may_use_pattern = may_go_further or given.usable[0].size <= MOST_PIXELS  # within a border only elements are of use
    pattern = Pattern.of(given) if may_use_pattern else Pattern()
    if pattern.elements and (results := _with_elements(given, pattern.elements, wrap, border, may_go_further, rng)):
        return results
    if may_go_further and (results := _with_structure(given, pattern, wrap, rng)):
        return results
    pictures = [group[0] for group in given.groups]
    return join_edges(pictures, wrap, border, quality, rng, keeps_palette=given.keeps_palette)


def is_tile(given: SampleSet) -> bool:
    """Whether the picture repeats as it is: its joins are no steeper than the steps beside them."""
    for axis in (0, 1):
        lines = np.moveaxis(given.features[..., 0], axis, 0)
        steps = np.abs(np.diff(lines.take(range(-3, 3), axis=0, mode="wrap").astype(np.float32), axis=0)).mean(axis=1)
        if steps[2] > _STEEPER * np.delete(steps, 2).max():
            return False
    return True


def _with_structure(
    given: SampleSet, pattern: Pattern, wrap: Wrap, rng: np.random.Generator
) -> list[np.ndarray] | None:
    """Return the tile and its companions with whole patches over the joins, or None if a fill suits it better."""
    shape = given.groups[0][0].shape
    open_joins, shift = wrap, (0, 0)
    if pattern.courses and (lattice := pattern.courses.as_they_lie()):
        fitted, pattern = given, Pattern(lattice)
    elif pattern.courses:
        open_joins = wrap[0] and not pattern.courses.joints[0], wrap[1] and not pattern.courses.joints[1]
        fitted, lattice = pattern.courses.as_tile(given)
        shift, pattern = pattern.courses.shift_of_tile(wrap), Pattern(lattice)
    elif pattern.lattice or given.formats[0].crisp:  # a fill would shred the shapes of a cut-out
        fitted, pattern = pattern.fitted(given, shape, wrap)
    else:
        return None
    usable = fitted.usable[0]
    wanted = min(pattern.patch(usable, is_cut_out=bool(given.formats[0].crisp)), min(shape) // 2)
    if wanted < patch_sampling.SMALLEST_PATCH:
        return None
    patch = patch_sampling.fitting_patch(usable, wanted, least_share=_LEAST_FITTING_SHARE)
    if not patch:
        return None
    settings = patch_sampling.Settings(patch, tolerance=0.0, overlap=wide_overlap(patch), lattice=pattern.lattice)
    with progress.span(0.1, 0.7):
        origins = patch_sampling.close_joins(fitted.features, usable, shape, open_joins, settings, rng)
    results = fitted.copied(rolled(origins, shift), _SCREENING, wrap)
    if fitted is given:
        _restore(results, given, ~_near_joins(shape, wrap, patch // 2 + _BLENDED))
    return results


def _with_elements(
    given: SampleSet, found: Elements, wrap: Wrap, border: int, may_go_further: bool, rng: np.random.Generator
) -> list[np.ndarray] | None:
    """Return the tile and its companions with the cut elements replaced, or None if the border is too narrow."""
    shape = given.groups[0][0].shape
    is_cut = np.bincount(found.numbers[_near_joins(shape, wrap, 1)], minlength=len(found.is_whole)) > 0
    is_cut[0] = False
    cut = is_cut[found.numbers]
    may_change = _near_joins(shape, wrap, border)
    if may_go_further:
        diameter = 2 * np.sqrt(np.median(np.bincount(found.numbers.ravel())[found.is_whole]) / np.pi)
        may_change |= grow(cut, int(diameter / 2)) | _near_joins(shape, wrap, int(diameter))
    elif (cut & ~may_change).any():
        return None
    stays = ~may_change | ((found.numbers > 0) & ~cut)
    identity = np.ascontiguousarray(np.moveaxis(np.indices(shape, np.int32), 0, 2))
    with progress.span(0.1, 0.7):
        origins = with_whole_elements(given, found, identity, wrap, rng, stays)
    results = given.copied(origins, _SCREENING, wrap, found)
    _restore(results, given, ~(grow(may_change, _BLENDED) if may_go_further and not found.is_flat else may_change))
    return results


def _near_joins(shape: tuple[int, ...], wrap: Wrap, distance: int) -> np.ndarray:
    y, x = np.indices(shape, sparse=True)
    rows = wrap[0] & (np.minimum(y, shape[0] - 1 - y) < distance)
    return np.asarray(rows | (wrap[1] & (np.minimum(x, shape[1] - 1 - x) < distance)))


def _restore(results: list[np.ndarray], given: SampleSet, where: np.ndarray) -> None:
    """Put the given pixels back into the results bit for bit, which a way through float32 would not do."""
    for result, [picture] in zip(results, given.groups, strict=True):
        np.copyto(result, picture.pixels, where=where[..., None])
