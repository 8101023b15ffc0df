"""Growing samples into a texture: reading how they are built, choosing an engine, and copying their colours."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ...engines import patch_sampling, patchmatch, pixelwise
from ...imaging.analysis.pixel_grids import PixelGrid
from ...imaging.boxes import Wrap
from ...imaging.masks import whole_squares
from ...imaging.matching.features import LANES
from ...runtime import progress
from ...runtime.errors import InputError
from ..filling.fillers import PatchOptions
from ..filling.wrapped_holes import join_edges
from .patterns import Pattern, wide_overlap, with_whole_elements
from .sample_sets import SampleSet

_NARROW_SCREENING, _WIDE_SCREENING = 0.06, 0.006
_PATCHY_SHARE = 0.25  # of a sample's variance that lies between its patches' means
_LEAST_FITTING_SHARE = 0.15  # of the sample, where a patch of a size that was not asked for must fit
_NOISE_PER_RANDOMNESS = 3
_PATCH_EFFORTS = {"fast": 0.4, "balanced": 1.0, "best": 5.0}
_OPTIMIZING = {
    "fast": patchmatch.SYNTHESIS._replace(first_passes=4, middle_passes=1),
    "balanced": patchmatch.SYNTHESIS,
    "best": patchmatch.SYNTHESIS._replace(first_passes=16, middle_passes=5, finest_passes=2, sparse_levels=1),
}


class Recipe(NamedTuple):
    """Render Texture's options."""

    method: str = "auto"
    quality: str = "balanced"
    patch_size: int | None = None
    patches: PatchOptions = PatchOptions(randomness=0.1)
    order: pixelwise.Order = "random"
    sample_tiles: bool = False


def grow_texture(
    given: SampleSet, shape: tuple[int, int], wrap: Wrap, recipe: Recipe, rng: np.random.Generator
) -> list[np.ndarray]:
    """The texture, and then each companion's, in their `formats`."""
    if given.grids:
        grid = PixelGrid(given.grids[0].cell)
        patch_size = recipe.patch_size and max(recipe.patch_size // grid.cell, patch_sampling.SMALLEST_PATCH)
        cells = grow_texture(given.in_cells(), grid.cells_in(shape), wrap, recipe._replace(patch_size=patch_size), rng)
        return [grid.enlarged(each, shape) for each in cells]
    if recipe.sample_tiles:
        given = replace(given, wrap_by=min(recipe.patch_size or 128, *given.usable[0].shape) - 1)
    reads_pattern = recipe.method == "auto" and recipe.patches.seams == "cut" and recipe.patches.search == "auto"
    pattern = Pattern.of(given) if reads_pattern else Pattern()
    given, pattern = pattern.fitted(given, shape, wrap)
    if laid := pattern.courses and pattern.courses.as_sample(given, shape, wrap):
        given, pattern = laid.given, Pattern(laid.lattice)
    patch = _patch_size(given, pattern, shape, wrap, recipe)
    with progress.span(0.02, 0.7):
        origins, quilt = _copy(given, pattern, patch, laid.shape if laid else shape, wrap, recipe, rng)
    origins = laid.trimmed(origins, shape) if laid else origins
    if pattern.elements:
        with progress.span(0.7, 0.75):
            origins = with_whole_elements(given, pattern.elements, origins, wrap, rng)

    screening = _screening(given.features, given.main.atlas.usable, patch)
    if recipe.method != "optimize":
        with progress.span(0.75, 1):
            if quilt and recipe.patches.seams == "feather":
                feathered = [each.encoded(patch_sampling.feather(quilt, each.atlas.pixels)) for each in given.samples]
                return given.kept_to_palettes(feathered)
            return given.copied(origins, screening, wrap, pattern.elements)
    with progress.span(0.75, 0.85):
        results = given.copied(origins, screening, (False, False))
    with progress.span(0.85, 1):  # that engine cannot wrap
        pictures = [replace(like, pixels=one, name="shape") for like, one in zip(given.formats, results, strict=True)]
        return join_edges(pictures, wrap, patch // 3, recipe.quality, rng, keeps_palette=given.keeps_palette)


def _copy(
    given: SampleSet,
    pattern: Pattern,
    patch: int,
    shape: tuple[int, int],
    wrap: Wrap,
    recipe: Recipe,
    rng: np.random.Generator,
) -> tuple[np.ndarray, patch_sampling.Quilt | None]:
    """Return the (rows, columns, 2) origins that the chosen engine finds, and its patches if it pastes any."""
    atlas = given.main.atlas
    options = recipe.patches
    if not patch:
        noise = _NOISE_PER_RANDOMNESS * options.randomness
        by_pixels = pixelwise.Settings(recipe.order, noise=noise, probes=pixelwise.PROBES[recipe.quality])
        blank = np.zeros((*shape, LANES), np.uint8)
        hole = np.ones(shape, bool)
        return pixelwise.resynthesize(blank, hole, given.features, atlas.usable, by_pixels, rng, wrap=wrap), None
    if recipe.method == "optimize":
        return patchmatch.synthesize(atlas, shape, patch, _OPTIMIZING[recipe.quality], rng), None
    has_shapes = pattern.lattice or given.main.format.crisp
    overlap = wide_overlap(patch) if has_shapes else patch_sampling.suggested_overlap(patch, atlas.usable)
    by_patches = patch_sampling.Settings(
        patch,
        tolerance=options.randomness,
        method="sparse" if options.search == "auto" else options.search,
        overlap=patch_sampling.fitting_overlap(patch, options.zone_width) if options.zone_width else overlap,
        effort=_PATCH_EFFORTS[recipe.quality],
        black=given.projection.black,
        lattice=pattern.lattice,
    )
    quilt = patch_sampling.synthesize(given.features, atlas.usable, shape, wrap, by_patches, rng)
    return quilt.origins, quilt


def _screening(features: np.ndarray, usable: np.ndarray, patch: int) -> float:
    """Return the screening. Patches that differ in colour need a wide, slower blend, or their seams show as a grid."""
    step = max(patch // 16, 1)
    side = min(patch, 16)
    colours = features[::step, ::step].astype(np.float32)
    inside = whole_squares(usable[::step, ::step], max(side, 1))
    if not (patch and inside.any()):
        return _NARROW_SCREENING
    means = ndimage.uniform_filter(colours, (side, side, 1), origin=(-(side // 2), -(side // 2), 0))[inside]
    is_patchy = means.var(axis=0).sum() > _PATCHY_SHARE * colours[usable[::step, ::step]].var(axis=0).sum()
    return _WIDE_SCREENING if is_patchy else _NARROW_SCREENING


def _patch_size(given: SampleSet, pattern: Pattern, shape: tuple[int, int], wrap: Wrap, recipe: Recipe) -> int:
    """Return the side of a patch, or 0 where only single pixels can be copied."""
    if recipe.method == "pixels":
        return 0
    usable = given.main.atlas.usable
    first = np.s_[: given.usable[0].shape[0], : given.usable[0].shape[1]]
    asked = recipe.patch_size
    wanted = asked or pattern.patch(usable[first], is_cut_out=bool(given.main.format.crisp))
    wanted = wanted or patch_sampling.suggested_patch(given.features[first][..., 0], usable[first])
    room = min([length // 2 for length, wraps in zip(shape, wrap, strict=True) if wraps], default=wanted)
    patch = 0
    if room >= patch_sampling.SMALLEST_PATCH:
        least_share = 0 if asked else _LEAST_FITTING_SHARE
        patch = patch_sampling.fitting_patch(usable, min(wanted, room), least_share=least_share)
    if not patch and recipe.method != "auto":
        side = patch_sampling.SMALLEST_PATCH
        raise InputError(
            f'method "{recipe.method}" needs a sample with an opaque square of {side}×{side} pixels, and a '
            f'tileable shape of at least {2 * side}; use method "pixels".'
        )
    return patch
