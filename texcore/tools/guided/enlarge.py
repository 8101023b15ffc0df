"""Enlarge with Detail."""

from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np

from ...catalogue import Parameter, tool
from ...catalogue.options import (
    WRAPS,
    Alpha,
    Companions,
    ExtraWeight,
    Neighbourhood,
    Progress,
    Quality,
    QuarterTurns,
    Seed,
    Strength,
    Tiling,
)
from ...imaging.boxes import middle
from ...imaging.conversions import as_data, common_format
from ...imaging.pixels import Picture, one_or_all, size_text
from ...imaging.pyramids import fill_smoothly, resize_wrapped
from ...imaging.ranges import whole_range
from ...pipelines.guided.constraints import MAX_CONSTRAINED_PIXELS, extra_constraint
from ...pipelines.guided.details import Effort, Examples, detail_for
from ...pipelines.guided.grains import grain_for, map_enlarger
from ...pipelines.inputs import checked_samples, enlarged_to, paired_with, require_size, visible_part
from ...pipelines.textures.patterns import Pattern
from ...pipelines.textures.sample_sets import SampleSet
from ...pipelines.textures.warping import resampled
from ...runtime.errors import InputError
from ...runtime.threads import parallel_map

_SELF_SIMILARITY = -0.6  # a picture's own detail is weakened by this power of the factor, as it fits ever less
_BACK_PROJECTIONS = 3
_GUIDE_WEIGHT = 10  # beside the edges' own large one


def _middle_only(values: dict[str, Any], side: int) -> dict[str, Any]:
    """Return the arguments, cropped to what a preview at full scale has room for."""
    image = values["image"]
    shown = round(side / values["factor"])
    guide = {} if values.get("guide") is None else {"guide": middle(values["guide"], shown)}
    return values | {"image": middle(image, shown), "companions": None} | guide


@tool(
    "Enlarge with Detail",
    result="image",
    keywords=("upscale", "super-resolution", "scale", "zoom"),
    previewing=_middle_only,
)
def enlarge(
    image: Annotated[np.ndarray, Parameter("Image", "The picture to enlarge.", "target")],
    factor: Annotated[
        float, Parameter("Times as large", "How many times as wide and as high.", minimum=2, maximum=10, suggested=2.0)
    ],
    *,
    detail: Annotated[
        np.ndarray | Sequence[np.ndarray] | None,
        Parameter(
            "Detail from",
            "Sharp pictures of the same materials, at the result's scale. By default, the image itself.",
            "picture",
            lends_colours=True,
            most=3,
        ),
    ] = None,
    guide: Annotated[
        np.ndarray | None,
        Parameter(
            "Extra guide",
            "A drawing of what is too blurred to see, such as lines of mortar, at any size up to the result's.",
            "picture",
            aligned=True,
            advanced=True,
        ),
    ] = None,
    detail_guide: Annotated[
        np.ndarray | Sequence[np.ndarray] | None,
        Parameter(
            "Extra guide on the detail",
            "The same kind of drawing, made on each of the sharp pictures.",
            "picture",
            most=3,
            paired=True,
            beside="detail",
            advanced=True,
        ),
    ] = None,
    extra_weight: ExtraWeight = 1.0,
    strength: Strength = 0.5,
    tileable: Annotated[
        Tiling | bool, Parameter("Tileable", "The directions in which the image repeats, and so must the result.")
    ] = False,
    quality: Quality = "balanced",
    quarter_turns: QuarterTurns = False,
    neighbourhood: Neighbourhood = None,
    companions: Companions = None,
    alpha: Alpha = None,
    seed: Seed = 0,
    progress: Progress = None,
) -> Any:
    """Enlarge a picture, and give it the fine detail of sharp examples.

    The result has the type of `image`, and shrinking it gives `image` back. The detail is plausible, not true.
    With `companions`, the result is a list, and their detail follows the image's.

    >>> sand = np.random.default_rng(0).integers(100, 156, (40, 50), np.uint8)
    >>> enlarge(sand, 3).shape
    (120, 150)
    """
    picture = Picture.of(image, "image", alpha)
    shape = round(picture.shape[0] * factor), round(picture.shape[1] * factor)
    require_size(shape, f"at this factor, image ({size_text(picture.shape)})", MAX_CONSTRAINED_PIXELS)
    picture.require_finite()
    own = SampleSet.checked([picture], companions, keeps_gaps=True, keeps_palette=False)
    examples = [picture] if detail is None else checked_samples(detail, "detail", alpha)
    usable = [visible_part(each) for each in examples]
    if own.formats[0].is_packed:
        [picture] = own.groups[0]
        examples, usable = ([picture], list(own.usable)) if detail is None else (examples, usable)
    if not any(mask.any() for mask in usable):
        raise InputError(f"{examples[0].name} is wholly transparent, which leaves no detail to take.")
    extras = []
    if guide is not None or detail_guide is not None:
        if guide is None or detail_guide is None or detail is None:
            raise InputError("guide, detail_guide and detail go together; give all three.")
        drawing = Picture.of(guide, "guide")
        drawing.require_finite()
        drawings = paired_with(examples, detail_guide, "detail_guide")
        extras.append(
            extra_constraint(drawings, enlarged_to(drawing, shape, "the result"), _GUIDE_WEIGHT * extra_weight)
        )
    wrap = WRAPS[str(tileable)]
    small = picture.decode(picture.pixels)
    result = resize_wrapped(small, shape, wrap)

    sharp = Examples([_in_colours_of(picture, example) for example in examples], usable, extras)
    rng = np.random.default_rng(seed)
    if detail is None and ((pattern := Pattern.of(own)).lattice or pattern.courses):
        added = grain_for(shape, sharp.sharp[0], usable[0], wrap, rng)
    else:
        effort = Effort(strength, quality, quarter_turns, neighbourhood, quality != "fast" and detail is not None, wrap)
        added = detail_for(result[..., : picture.colours], factor, sharp, effort, rng)
    if detail is None:
        added *= np.float32(factor**_SELF_SIMILARITY)
    if picture.has_alpha:
        added *= np.clip(result[..., -1:], 0, 1)
    result[..., : picture.colours] += added

    limits = whole_range(small, picture.has_alpha).with_black_and_white()
    for _ in range(_BACK_PROJECTIONS):  # put back what shrinking would lose
        result += resize_wrapped(small - resize_wrapped(limits.confine(result), picture.shape, wrap), shape, wrap)
    results = [picture.encode(limits.confine(result))]
    if own.groups[1:]:
        enlarge_map = map_enlarger(small[..., : picture.colours], added, wrap)
        results += parallel_map(lambda group: resampled(group[0], enlarge_map).pixels, own.groups[1:])
    return one_or_all(own.formats, results, companions)


def _in_colours_of(picture: Picture, example: Picture) -> np.ndarray:
    """Return the example's colours, with what is hidden filled in so that no outline is taken for detail."""
    like = common_format([as_data(each.pixels[..., : each.colours], each.name) for each in (picture, example)])
    floats = np.broadcast_to(example.decode(example.pixels)[..., : example.colours], (*example.shape, like.colours))
    if example.has_alpha and not (visible := visible_part(example)).all():
        floats = fill_smoothly(floats, visible)
    return floats if like.colours == picture.colours else floats.mean(axis=2, keepdims=True)
