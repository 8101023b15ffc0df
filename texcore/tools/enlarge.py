"""Enlarge with Detail."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np

from ..engines import graphcut
from ..imaging.errors import InputError
from ..imaging.pixels import Picture, size_text
from ..imaging.pyramids import fill_smoothly, resize
from ..imaging.ranges import value_range
from .analogies import detail_constraints
from .declaring import Alpha, Parameter, Progress, Quality, QuarterTurns, Seed, Strength, tool
from .guiding import MAX_GUIDED_PIXELS, Guided, as_picture, middle
from .samples import checked_samples, common_format, decoded_as, require_size, visible_part

_CORRECTIONS = 3


@tool(
    "Enlarge with Detail",
    result="image",
    keywords=("upscale", "super-resolution", "scale", "zoom"),
    previewing=lambda values, side: (
        values
        | {
            "image": middle(values["image"], round(side / values["factor"])),
            "detail": values.get("detail") or [middle(values["image"], 2 * side)],
        }
    ),
)
def enlarge(
    image: Annotated[np.ndarray, Parameter("Image", "The picture to enlarge.", "target")],
    factor: Annotated[
        float, Parameter("Factor", "How many times as wide and as high.", minimum=2, maximum=10, suggested=2.0)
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
    require_size(shape, f"at this factor, image ({size_text(picture.shape)})", MAX_GUIDED_PIXELS)
    picture.require_finite()
    examples = [picture] if detail is None else checked_samples(detail, "detail", alpha)
    usable = [visible_part(each) for each in examples]
    if not any(mask.any() for mask in usable):
        raise InputError(f"{examples[0].name} is wholly transparent, which leaves no detail to take.")
    small, sharp = picture.decode(picture.pixels), [_in_colours_of(picture, each) for each in examples]
    soft = [
        resize(resize(each, [max(round(side / factor), 1) for side in each.shape[:2]]), each.shape) for each in sharp
    ]
    result = resize(small, shape)

    details = [as_picture(each - blurred, "detail") for each, blurred in zip(sharp, soft, strict=True)]
    constraints = detail_constraints(soft, result[..., : picture.colours], 1.5 * factor)
    guided = Guided.of(details, usable, constraints, strength, quarter_turns)
    settings = graphcut.Settings(1 + (factor >= 7), 12, first_visits=1.6, later_visits=0.3, last_visits=0.1, wear=0.24)
    added = guided.blended(guided.by_graph_cut(settings, quality, np.random.default_rng(seed)))
    if detail is None:  # a picture is only roughly like itself at another scale, and the less so the further
        added *= np.float32(factor**-0.6)
    result[..., : picture.colours] += added * np.clip(result[..., -1:], 0, 1) if picture.has_alpha else added

    limits = value_range([(small, np.ones(picture.shape, bool))], picture.has_alpha)
    colours = slice(picture.colours)
    limits.low[colours], limits.high[colours] = np.minimum(limits.low[colours], 0), np.maximum(limits.high[colours], 1)
    for _ in range(_CORRECTIONS):  # put back what shrinking would lose
        result += resize(small - resize(limits.confine(result), picture.shape), shape)
    return picture.shaped(picture.encode(limits.confine(result)))


def _in_colours_of(picture: Picture, example: Picture) -> np.ndarray:
    """Without alpha. What is hidden takes the colours round it, so that a cut-out's outline is not taken for detail."""
    layout = common_format([picture, example])
    floats = decoded_as(example, layout)[..., : layout.colours]
    if example.has_alpha and not (visible := visible_part(example)).all():
        floats = fill_smoothly(floats, visible)
    return floats if layout.colours == picture.colours else floats.mean(axis=2, keepdims=True)
