"""Each engine, set up to fill a hole."""

import numpy as np

from ..engines import patchmatch, pixelwise, sampling
from ..imaging.blending import Mosaic
from ..imaging.guides import Projection, fit_projection, project
from ..imaging.masks import positions
from ..imaging.pixels import Picture, sample_of
from .drafts import unseen_levels
from .filling import SEAMS_ONLY, Recipe, Window

PROBES = {"fast": 8, "balanced": 24, "best": 120}
PATCH_SEARCHES: dict[str, sampling.Method] = {"fast": "sparse", "balanced": "sparse", "best": "pyramid"}
_SHIFT_LIMITS = {"none": 0.0, "low": 0.4, "normal": 1.0, "high": 3.0}  # as multiples of the engine's own
_STIFFNESS = 0.02


def recipe_for(
    method: str, quality: str, adaptation: str, order: pixelwise.Order, perspective: Picture | None, seed: int
) -> Recipe:
    rng = np.random.default_rng(seed)
    if method == "optimize":
        recipe = optimizing(quality, adaptation, rng)
    else:
        recipe = (
            laying_patches(quality, rng) if method == "patches" else growing_pixels(quality, order, perspective, rng)
        )
    return recipe._replace(stiffness=SEAMS_ONLY) if adaptation == "none" else recipe


def optimizing(quality: str, adaptation: str, rng: np.random.Generator) -> Recipe:
    settings, limit = patchmatch.PRESETS[quality], _SHIFT_LIMITS[adaptation]
    settings = settings._replace(max_shift=(settings.max_shift[0] * limit, settings.max_shift[1] * limit))

    def engine(window: Window) -> tuple[Mosaic, np.ndarray]:
        drafted = settings._replace(unsearched_levels=unseen_levels(window.hole.shape))
        # A generator of its own, so that a draft of one hole leaves the next the same numbers.
        return patchmatch.fill(window.image, window.hole, window.sheets, window.depth, drafted, rng.spawn(1)[0])

    return Recipe(engine, settings.stiffness)


def laying_patches(quality: str, rng: np.random.Generator) -> Recipe:
    def engine(window: Window) -> tuple[Mosaic, None]:
        projection, guide, source = _guides(window)
        patch = sampling.fitting_patch(window.sheets.usable, int(np.clip(0.7 * window.depth, 20, 160)), 0.2)
        settings = sampling.Settings(patch, 0.0, PATCH_SEARCHES[quality], black=projection.black)
        return _mosaic(window, sampling.fill(guide, window.hole, source, window.sheets.usable, settings, rng)), None

    return Recipe(engine, _STIFFNESS)


def growing_pixels(
    quality: str, order: pixelwise.Order, perspective: Picture | None, rng: np.random.Generator
) -> Recipe:
    def engine(window: Window) -> tuple[Mosaic, None]:
        _, guide, source = _guides(window)
        maps = None
        if perspective:
            layout = perspective.decode(perspective.pixels[window.box])
            layout = project(layout, fit_projection(sample_of(layout, np.ones(window.hole.shape, bool))))
            maps = pixelwise.Maps(layout, layout)
        settings = pixelwise.Settings(order, probes=2 * PROBES[quality])
        origins = pixelwise.resynthesize(
            guide, window.hole, source, window.sheets.usable, (False, False), maps, settings, rng
        )
        return _mosaic(window, origins), None

    return Recipe(engine, _STIFFNESS)


def _guides(window: Window) -> tuple[Projection, np.ndarray, np.ndarray]:
    projection = fit_projection(sample_of(window.sheets.pixels, window.sheets.usable))
    guide = project(window.image, projection)
    return (
        projection,
        guide,
        guide if window.sheets.pixels is window.image else project(window.sheets.pixels, projection),
    )


def _mosaic(window: Window, origins: np.ndarray) -> Mosaic:
    return Mosaic(positions(window.hole), origins[window.hole])
