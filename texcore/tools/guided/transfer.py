"""Texture by Numbers, and Filter by Example."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np
from scipy import ndimage

from ...catalogue import Parameter, tool
from ...catalogue.options import (
    WRAPS,
    Alpha,
    Companions,
    ExtraWeight,
    KeepGaps,
    Neighbourhood,
    Progress,
    Quality,
    QuarterTurns,
    Seed,
    Strength,
    Tileable,
)
from ...engines import constrained
from ...imaging.analysis.pixel_grids import PixelGrid
from ...imaging.conversions import common_format, decoded_as
from ...imaging.pixels import Picture, one_or_all, white
from ...pipelines.guided.analogies import draw_analogy
from ...pipelines.guided.constraints import MAX_CONSTRAINED_PIXELS, ConstrainedSynthesis, Constraint, extra_constraint
from ...pipelines.guided.regions import MOST_REGIONS, find_regions
from ...pipelines.inputs import checked_samples, paired_with, require_size, visible_part
from ...pipelines.samples import Samples, in_each_turn, turned_pictures
from ...pipelines.set_copies import blended_together
from ...pipelines.textures.sample_sets import SampleSet
from ...runtime.errors import InputError

MOST_EXTRA_GUIDES = 8
_SETTINGS = {
    "regions": constrained.Settings(corrects_regions=True),
    "maps": constrained.Settings(),
    "filter": constrained.Settings(
        neighbourhood=12, coarser_levels=1, coarsest_visits=1.6, finest_visits=0.5, reuse_weight=0.1
    ),
}


def _reduced(values: dict[str, Any], side: int) -> dict[str, Any]:
    """Return the arguments with every picture shrunk alike, since the layout is what matters."""
    if values.get("target_guide") is None or (step := max(values["target_guide"].shape[:2]) // side) < 2:
        return values
    listed = ("source", "source_guide", "extra_source_guides", "extra_target_guides")
    lists = {name: [each[::step, ::step] for each in values[name]] for name in listed if values.get(name)}
    return values | lists | {"target_guide": values["target_guide"][::step, ::step], "companions": None}


@tool(
    "Texture by Numbers",
    result="layer",
    keywords=("transfer", "filter by example", "image analogies", "sketch"),
    previewing=_reduced,
)
def transfer(
    source: Annotated[
        np.ndarray | Sequence[np.ndarray],
        Parameter(
            "Source",
            "The picture to copy from, or several. To repeat a filter: the example after it was filtered.",
            "picture",
            most=2,
        ),
    ],
    source_guide: Annotated[
        np.ndarray | Sequence[np.ndarray] | None,
        Parameter(
            "Source's regions",
            "Each source's regions, painted in flat colours. By default they are found for you. To repeat a "
            "filter: the example before it was filtered.",
            "picture",
            most=2,
            paired=True,
        ),
    ] = None,
    target_guide: Annotated[
        np.ndarray | None,
        Parameter(
            "Your sketch",
            "The layout to make, in the colours of the source's regions. To repeat a filter: the picture to "
            "filter. With neither a sketch nor regions, the result is the source's regions, for you to repaint.",
            "picture",
            frames=True,
        ),
    ] = None,
    *,
    regions: Annotated[
        int,
        Parameter(
            "Number of regions",
            "How many regions to find when the source's regions are not given.",
            minimum=2,
            maximum=MOST_REGIONS,
            advanced=True,
        ),
    ] = 4,
    extra_source_guides: Annotated[
        np.ndarray | Sequence[np.ndarray] | None,
        Parameter(
            "Extra guide on the source",
            "A further drawing on the source, such as lines along its mortar. Each extra sketch needs one on each "
            "source.",
            "picture",
            most=2,
            paired=True,
            advanced=True,
            needs=("method", "graphcut"),
        ),
    ] = None,
    extra_target_guides: Annotated[
        np.ndarray | Sequence[np.ndarray] | None,
        Parameter(
            "Extra sketch",
            "The same kind of drawing for the result, which follows it as well as the main sketch.",
            "picture",
            most=2,
            frames=True,
            advanced=True,
            needs=("method", "graphcut"),
        ),
    ] = None,
    extra_weight: ExtraWeight = 1.0,
    strength: Strength = 0.5,
    method: Annotated[
        Literal["graphcut", "pixels"],
        Parameter(
            "Method",
            "Graphcut keeps shapes whole. Pixels follows thin strokes better.",
            advanced=True,
            titles=("Whole pieces (graphcut)", "Pixel by pixel"),
        ),
    ] = "graphcut",
    tileable: Tileable = False,
    keep_gaps: KeepGaps = True,
    quality: Quality = "balanced",
    quarter_turns: QuarterTurns = False,
    neighbourhood: Neighbourhood = None,
    companions: Companions = None,
    alpha: Alpha = None,
    seed: Seed = 0,
    progress: Progress = None,
) -> Any:
    """Paint a new layout with a picture's textures, or repeat a filter from an example.

    As `source_guide` is to `source`, so `target_guide` is to the result, which has its size and the source's type.
    Guides of flat colours may be rough, with soft edges and colours that only nearly match. With no guide at all,
    the result is the first source with its regions in flat colours. `alpha` speaks of the sources.
    With `companions`, which are the sources', the result is a list. To tile, the sketch should tile too.

    >>> source = np.hstack([np.full((48, 48), 40, np.uint8), np.full((48, 48), 200, np.uint8)])
    >>> guide = np.uint8(source > 100) * 255
    >>> result = transfer(source, guide, guide.T)
    >>> result.shape, int(result[5, 5]), int(result[-5, 5])
    ((96, 48), 40, 200)
    """
    pictures = checked_samples(source, "source", alpha)
    given = SampleSet.checked(
        pictures, companions, keeps_gaps=keep_gaps and target_guide is not None, keeps_palette=True
    )
    pictures, usable, like = list(given.groups[0]), list(given.usable), given.formats[0]
    target = None if target_guide is None else Picture.of(target_guide, "target_guide")
    if target:
        require_size(target.shape, "target_guide", MAX_CONSTRAINED_PIXELS)
        target.require_finite()
    extras = _extra_constraints(pictures, target, extra_source_guides, extra_target_guides, extra_weight)
    if extras and method == "pixels":
        raise InputError('extra_target_guides need method "graphcut"; "pixels" follows one guide.')
    if source_guide is None:
        guides = _regions_of(pictures, usable, regions)
    elif target is None:
        raise InputError("target_guide is missing; give the layout to make, in the colours of source_guide.")
    else:
        guides = paired_with(pictures, source_guide, "source_guide")
    if target is None:
        return one_or_all([like], [guides[0].pixels], companions)

    target, opacity = _painted_throughout(target, guides, usable)
    wrap, shape, grid = WRAPS[str(tileable)], target.shape, PixelGrid()
    if given.grids and not extras:
        grid = PixelGrid(given.grids[0].cell)
        guides, target = list(map(PixelGrid.picture, given.grids, guides)), grid.picture(target)
        given = given.in_cells()
    analogy = draw_analogy(given.groups[0], given.usable, guides, target, wrap)
    synthesis = ConstrainedSynthesis.of(
        analogy.pictures,
        given.usable,
        analogy.constraints + extras,
        strength=strength,
        quarter_turns=quarter_turns,
        wrap=wrap,
    )
    rng = np.random.default_rng(seed)
    if method == "pixels":
        origins = synthesis.by_pixels(quality, rng)
    else:
        settings = _SETTINGS[analogy.kind]
        settings = settings._replace(coarser_levels=settings.coarser_levels + analogy.more_levels)
        if extras:  # drawn lines are thin
            settings = settings._replace(neighbourhood=12, coarser_levels=1, coarsest_visits=2.5, finest_visits=0.8)
        origins = synthesis.by_graph_cut(settings, quality, rng, neighbourhood)
    masks = in_each_turn(given.usable, quarter_turns=quarter_turns)
    maps = [Samples.of(turned_pictures(group, quarter_turns=quarter_turns), masks) for group in given.groups[1:]]
    results = [analogy.finish(synthesis.blended(origins)), *blended_together(maps, origins, wrap)]
    if grid.cell > 1 or analogy.kind == "filter":
        results = given.kept_to_palettes(results)
    if grid.cell > 1:
        results = [grid.enlarged(each, shape) for each in results]
    if opacity is not None and (like.has_alpha or like.is_packed):
        results[0][..., -1] = results[0][..., -1] * opacity
    return one_or_all(given.formats, results, companions)


def _extra_constraints(
    pictures: list[Picture], target: Picture | None, on_sources: Any, on_result: Any, weight: float
) -> list[Constraint]:
    if on_sources is None and on_result is None:
        return []
    if on_sources is None or on_result is None or target is None:
        raise InputError("extra_source_guides, extra_target_guides and target_guide go together; give all three.")
    sketches = checked_samples(on_result, "extra_target_guides", None)
    if len(sketches) > MOST_EXTRA_GUIDES:
        raise InputError(f"extra_target_guides has {len(sketches)} pictures; the limit is {MOST_EXTRA_GUIDES}.")
    guides = paired_with(pictures * len(sketches), on_sources, "extra_source_guides")
    constraints = []
    for number, sketch in enumerate(sketches):
        sketch.require_shape_of(target)
        constraints.append(extra_constraint(guides[number * len(pictures) :][: len(pictures)], sketch, weight))
    return constraints


def _painted_throughout(
    target: Picture, guides: list[Picture], usable: list[np.ndarray]
) -> tuple[Picture, np.ndarray | None]:
    """Return the sketch with its gaps filled, and its alpha, unless transparency is one of the source's regions."""
    is_region = any((mask & ~visible_part(guide)).any() for guide, mask in zip(guides, usable, strict=True))
    painted = visible_part(target)
    if is_region or painted.all():
        return target, None
    if not painted.any():
        raise InputError("target_guide is empty; paint the layout to make on it.")
    nearest = ndimage.distance_transform_cdt(~painted, return_distances=False, return_indices=True)
    pixels = target.pixels[*nearest]
    pixels[..., -1] = white(pixels.dtype)
    return replace(target, pixels=pixels), np.clip(target.pixels[..., -1] / np.float32(white(pixels.dtype)), 0, 1)


def _regions_of(pictures: list[Picture], usable: list[np.ndarray], count: int) -> list[Picture]:
    like = common_format(pictures)
    if not any(mask.any() for mask in usable):
        raise InputError("source is wholly transparent, which leaves no regions to find.")
    found = find_regions([decoded_as(each, like)[..., : like.colours] for each in pictures], usable, count)
    if like.has_alpha or like.is_packed:
        found = [
            np.dstack([each, np.ones(mask.shape, np.float32)]) * mask[..., None]
            for each, mask in zip(found, usable, strict=True)
        ]
    return [Picture(like.encode(each), like.has_alpha or like.is_packed, False, "source") for each in found]
