"""Making a picture into a tile, in the way that its pattern asks for."""

import numpy as np

from ...engines import patch_sampling
from ...engines.elements import MOST_PIXELS, Elements
from ...imaging.boxes import Wrap
from ...imaging.masks import grow
from ...runtime import progress
from ..filling.wrapped_holes import join_edges
from .patterns import Pattern, with_whole_elements
from .sample_sets import SampleSet

_SCREENING = 0.02
_BLENDED = 24  # pixels from a seam, beyond which that screening changes nothing that shows
_LEAST_FITTING_SHARE = 0.15


def tile_of(
    given: SampleSet, wrap: Wrap, border: int, *, may_go_further: bool, quality: str, rng: np.random.Generator
) -> list[np.ndarray]:
    """The picture and its companions, changed within `border` pixels of each join.

    If it `may_go_further`, a lattice is stretched to fit, and an element that a join cuts is replaced all over.
    """
    may_use_pattern = may_go_further or given.usable[0].size <= MOST_PIXELS  # within a border only elements are of use
    pattern = Pattern.of(given) if may_use_pattern else Pattern()
    if pattern.lattice and may_go_further and (results := _with_lattice(given, pattern, wrap, rng)):
        return results
    if pattern.elements and (results := _with_elements(given, pattern.elements, wrap, border, may_go_further, rng)):
        return results
    pictures = [group[0] for group in given.groups]
    return join_edges(pictures, wrap, border, quality, rng, keeps_palette=given.keeps_palette)


def _with_lattice(given: SampleSet, pattern: Pattern, wrap: Wrap, rng: np.random.Generator) -> list[np.ndarray] | None:
    shape = given.groups[0][0].shape
    fitted, pattern = pattern.fitted(given, shape, wrap)
    usable = fitted.usable[0]
    wanted = min(pattern.patch(usable), min(shape) // 2)
    if wanted < patch_sampling.SMALLEST_PATCH:
        return None
    patch = patch_sampling.fitting_patch(usable, wanted, least_share=_LEAST_FITTING_SHARE)
    settings = patch_sampling.Settings(patch, tolerance=0.0, overlap=pattern.overlap(patch), lattice=pattern.lattice)
    with progress.span(0.1, 0.7):
        origins = patch_sampling.close_joins(fitted.features, usable, shape, wrap, settings, rng)
    results = fitted.copied(origins, _SCREENING, wrap)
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
