"""Enlarge with Detail."""

from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np

from ...catalogue import Parameter, tool
from ...catalogue.options import Alpha, Progress, Quality, QuarterTurns, Seed, Strength
from ...engines import graphcut
from ...imaging.boxes import middle
from ...imaging.errors import InputError
from ...imaging.formats import as_data, common_format, decoded_as
from ...imaging.pixels import Picture, size_text
from ...imaging.pyramids import fill_smoothly, resize
from ...imaging.ranges import whole_range
from ...pipelines.constraints import MAX_CONSTRAINED_PIXELS, ConstrainedSynthesis, detail_constraints
from ...pipelines.inputs import checked_samples, require_size, visible_part

_SETTINGS = graphcut.Settings(
    neighbourhood=12, coarser_levels=1, coarsest_visits=1.6, middle_visits=0.3, finest_visits=0.1, reuse_weight=0.24
)
_LARGE_FACTOR = 7  # from here on there is one more level
_EDGE_SCALE = 1.5  # pixels of the input
_SELF_SIMILARITY = -0.6  # a picture's own detail is weakened by this power of the factor, as it fits ever less
_BACK_PROJECTIONS = 3


def _middle_only(values: dict[str, Any], side: int) -> dict[str, Any]:
    """What a preview at full scale has room for."""
    image = values["image"]
    detail = values.get("detail") or [middle(image, 2 * side)]
    return values | {"image": middle(image, round(side / values["factor"])), "detail": detail}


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
            most=3,
        ),
    ] = None,
    strength: Strength = 0.5,
    quality: Quality = "balanced",
    quarter_turns: QuarterTurns = False,
    alpha: Alpha = None,
    seed: Seed = 0,
    progress: Progress = None,
) -> np.ndarray:
    """Enlarge a picture, and give it the fine detail of sharp examples.

    The result has the type of `image`, and shrinking it gives `image` back. The detail is plausible, not true.

    >>> sand = np.random.default_rng(0).integers(100, 156, (40, 50), np.uint8)
    >>> enlarge(sand, 3).shape
    (120, 150)
    """
    picture = Picture.of(image, "image", alpha)
    shape = round(picture.shape[0] * factor), round(picture.shape[1] * factor)
    require_size(shape, f"at this factor, image ({size_text(picture.shape)})", MAX_CONSTRAINED_PIXELS)
    picture.require_finite()
    examples = [picture] if detail is None else checked_samples(detail, "detail", alpha)
    usable = [visible_part(each) for each in examples]
    if not any(mask.any() for mask in usable):
        raise InputError(f"{examples[0].name} is wholly transparent, which leaves no detail to take.")
    small = picture.decode(picture.pixels)
    result = resize(small, shape)

    # Each example is a soft picture, like the plain enlargement, and the detail that goes with that.
    sharp = [_in_colours_of(picture, example) for example in examples]
    soft = [_softened(example, factor) for example in sharp]
    details = [as_data(example - softened, "detail") for example, softened in zip(sharp, soft, strict=True)]
    constraints = detail_constraints(soft, result[..., : picture.colours], scale=_EDGE_SCALE * factor)
    synthesis = ConstrainedSynthesis.of(details, usable, constraints, strength=strength, quarter_turns=quarter_turns)
    settings = _SETTINGS._replace(coarser_levels=2) if factor >= _LARGE_FACTOR else _SETTINGS
    added = synthesis.blended(synthesis.by_graph_cut(settings, quality, np.random.default_rng(seed)))
    if detail is None:
        added *= np.float32(factor**_SELF_SIMILARITY)
    if picture.has_alpha:
        added *= np.clip(result[..., -1:], 0, 1)
    result[..., : picture.colours] += added

    limits = whole_range(small, picture.has_alpha).with_black_and_white()
    for _ in range(_BACK_PROJECTIONS):  # put back what shrinking would lose
        result += resize(small - resize(limits.confine(result), picture.shape), shape)
    return picture.shaped(picture.encode(limits.confine(result)))


def _softened(image: np.ndarray, factor: float) -> np.ndarray:
    shrunk = resize(image, [max(round(side / factor), 1) for side in image.shape[:2]])
    return resize(shrunk, image.shape)


def _in_colours_of(picture: Picture, example: Picture) -> np.ndarray:
    """Without alpha. What is hidden takes the colours round it, so that a cut-out's outline is not taken for detail."""
    like = common_format([picture, example])
    floats = decoded_as(example, like)[..., : like.colours]
    if example.has_alpha and not (visible := visible_part(example)).all():
        floats = fill_smoothly(floats, visible)
    return floats if like.colours == picture.colours else floats.mean(axis=2, keepdims=True)
