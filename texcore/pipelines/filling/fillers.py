"""Each engine, set up to fill a hole."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from ...engines import judge, patch_sampling, patchmatch, pixelwise
from ...engines.inpainting import Network
from ...imaging.blending import Hint, Mosaic
from ...imaging.boxes import Box, moved, tiled_part
from ...imaging.masks import coordinates_of
from ...imaging.matching.features import Projection, fit_projection, project
from ...imaging.matching.source_atlas import SourceAtlas
from ...imaging.pixels import Picture, sample_of
from ...imaging.priors.prior import Guidance
from ...imaging.tone_curve import ToneCurve
from ...runtime import progress
from .drafts import unseen_levels
from .given_layouts import GivenLayout
from .networks import propose_by_network
from .proposers import Panel, analysed_level, gather_case
from .source_area import SourceArea

SEAMS_ONLY = 0.5  # a screening that lets blending reach a pixel or two
_SCREENING = 0.02  # for the engines that give no hint
_SHIFT_LIMITS = {"none": 0.0, "low": 0.4, "normal": 1.0, "high": 3.0}  # as multiples of the engine's own
_PATCH_SEARCHES: dict[str, patch_sampling.Method] = {"fast": "sparse", "balanced": "sparse", "best": "pyramid"}
_PATCH_PER_DEPTH = 0.7
_PATCH_SIZES = (20, 160)
_LEAST_FITTING_SHARE = 0.2


class Window(NamedTuple):
    """What an engine is given. Images are float32, and zero where they are not known."""

    image: np.ndarray
    hole: np.ndarray
    atlas: SourceAtlas
    depth: float
    box: Box  # where the image lies in the whole picture; across a join, it reaches beyond that
    tone: ToneCurve  # which the images have been through
    sources: SourceArea


class Fill(NamedTuple):
    """What an engine gives."""

    mosaic: Mosaic
    hint: Hint | None = None  # the colours to add, if it knows them
    quilt: patch_sampling.Quilt | None = None  # the patches, if they are to be feathered


class PatchOptions(NamedTuple):
    """The options of the method "patches"."""

    search: patch_sampling.Method | Literal["auto"] = "auto"
    randomness: float = 0.0
    seams: str = "cut"
    zone_width: int | None = None


class Filler(NamedTuple):
    engine: Callable[[Window], Fill]
    screening: float  # for blending the mosaic
    rng: np.random.Generator  # the engine's
    transforms: Sequence[np.ndarray] = ()  # of the source, each of which gives the atlas another chart
    ignores_fringe: bool = False  # what the mask just missed is taken for part of the hole
    keeps_palette: bool = True  # a picture of few colours gets no new ones
    extrapolates: bool = False  # a gradient may go on to values that the picture lacks

    def rolled(self, shift: tuple[int, int]) -> "Filler":
        """The filler for a picture that has been rolled, while the maps that the engine holds have not."""
        return self._replace(
            engine=lambda window: self.engine(window._replace(box=moved(window.box, -shift[0], -shift[1])))
        )


def filler_for(
    method: str,
    quality: str,
    adaptation: str,
    order: pixelwise.Order,
    seed: int,
    *,
    perspective: Picture | None = None,
    layout: GivenLayout | None = None,
    network: Network | None = None,
    patches: PatchOptions = PatchOptions(),  # noqa: B008
) -> Filler:
    """The filler that a tool's options ask for."""
    rng = np.random.default_rng(seed)
    if method == "optimize":
        filler = by_optimisation(quality, adaptation, rng, variation=seed, layout=layout, network=network)
    elif method == "patches":
        filler = _by_patches(quality, patches, rng)
    else:
        filler = by_pixels(quality, order, perspective, rng)
    if adaptation in ("low", "high"):  # whoever sets how far colours may change has asked for new ones
        filler = filler._replace(keeps_palette=False)
    return filler._replace(screening=SEAMS_ONLY) if adaptation == "none" else filler


def by_optimisation(
    quality: str,
    adaptation: str,
    rng: np.random.Generator,
    *,
    variation: int = 0,
    layout: GivenLayout | None = None,
    network: Network | None = None,
    is_texture: bool = False,
) -> Filler:
    """The PatchMatch filler. `variation` 0 is the likeliest fill, and any other number another proposal.

    The two sides of a texture's join were never one view, so no structure or fringe is sought there.
    """
    preset = patchmatch.PRESETS[quality]._replace(variation=variation)
    coarsest_shift, finest_shift = (shift * _SHIFT_LIMITS[adaptation] for shift in preset.max_shift)

    def engine(window: Window) -> Fill:
        unseen = unseen_levels(window.hole.shape)
        settings = preset._replace(max_shift=(coarsest_shift, finest_shift), unsearched_levels=unseen)
        [own_rng] = rng.spawn(1)  # so that a draft of one hole leaves the next the same numbers
        with progress.span(0, 0.1):
            problem = patchmatch.prepare(window.image, window.hole, window.atlas, window.depth, settings)
        with progress.span(0.1, 0.3):
            level = analysed_level(problem)
            panel = Panel([])
            if not (is_texture or window.sources.rules_out_rim(window.box, window.hole)):
                panel = Panel.of(quality, is_source_chosen=window.sources.is_chosen)
            if network:
                seen = network, window.image, window.hole, problem.projection, level
                panel.proposers.insert(0, partial(propose_by_network, *seen))
            placed = window.hole, window.box, window.depth, level, window.tone, problem.projection
            sketch = layout and layout.sketch(*placed)
            start, case = gather_case(problem, level, panel, sketch.priors if sketch else [], settings, own_rng)
            guidance = judge.decide(case, own_rng if variation else None) if case else Guidance([])
            if sketch:
                guidance = sketch.overruling(guidance)
        with progress.span(0.3, 1):
            return Fill(*patchmatch.fill(problem, start, guidance, settings, own_rng))

    return Filler(engine, preset.screening, rng, ignores_fringe=not is_texture, keeps_palette=layout is None)


def _by_patches(quality: str, options: PatchOptions, rng: np.random.Generator) -> Filler:
    def engine(window: Window) -> Fill:
        projection, image, source = _features(window)
        wanted = int(np.clip(_PATCH_PER_DEPTH * window.depth, *_PATCH_SIZES))
        patch = patch_sampling.fitting_patch(window.atlas.usable, wanted, least_share=_LEAST_FITTING_SHARE)
        settings = patch_sampling.Settings(
            patch,
            tolerance=options.randomness,
            method=_PATCH_SEARCHES[quality] if options.search == "auto" else options.search,
            overlap=patch_sampling.fitting_overlap(patch, options.zone_width) if options.zone_width else 0,
            black=projection.black,
        )
        quilt = patch_sampling.fill(image, window.hole, source, window.atlas.usable, settings, rng)
        mosaic = Mosaic(coordinates_of(window.hole), quilt.origins[window.hole])
        return Fill(mosaic, quilt=quilt if options.seams == "feather" else None)

    return Filler(engine, _SCREENING, rng)


def by_pixels(quality: str, order: pixelwise.Order, perspective: Picture | None, rng: np.random.Generator) -> Filler:
    settings = pixelwise.Settings(order=order, probes=2 * pixelwise.PROBES[quality])

    def engine(window: Window) -> Fill:
        _, image, source = _features(window)
        maps = None
        if perspective:
            values = perspective.decode(tiled_part(perspective.pixels, window.box))
            features = project(values, fit_projection(sample_of(values)))
            maps = pixelwise.Maps(input=features, output=features)
        origins = pixelwise.resynthesize(image, window.hole, source, window.atlas.usable, settings, rng, maps=maps)
        return Fill(Mosaic(coordinates_of(window.hole), origins[window.hole]))

    return Filler(engine, _SCREENING, rng)


def _features(window: Window) -> tuple[Projection, np.ndarray, np.ndarray]:
    """The projection, and by it the features of the image and of the atlas."""
    projection = fit_projection(sample_of(window.atlas.pixels, window.atlas.usable))
    image = project(window.image, projection)
    source = image if window.atlas.pixels is window.image else project(window.atlas.pixels, projection)
    return projection, image, source
