"""Map Style."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal

import numpy as np

from ...catalogue import Parameter, tool
from ...catalogue.options import Alpha, Neighbourhood, Progress, Quality, QuarterTurns, Seed, Strength
from ...engines import constrained
from ...imaging.conversions import as_data, brightness
from ...imaging.pixels import Picture, sample_of
from ...imaging.pyramids import blur
from ...imaging.ranges import whole_range
from ...pipelines.guided.constraints import MAX_CONSTRAINED_PIXELS, ConstrainedSynthesis, Constraint
from ...pipelines.guided.style_colours import edge_emphasis, in_tones_of, luminance_matched, with_tints
from ...pipelines.inputs import checked_samples, require_size, visible_part
from ...runtime.errors import InputError

_SETTINGS = constrained.Settings(
    neighbourhood=11,
    coarser_levels=1,
    finest_neighbourhood=8,
    coarsest_visits=1.8,
    finest_visits=0.6,
    reuse_weight=0.12,
)
_WEIGHT = 0.03  # K, at the image's edges
_SCREENING = 0.5  # a wider blend would even out the steps between pieces, which draw the picture
_STYLE_BLUR = 1.6  # pixels; the style's finest grain is not matched to the image
_SHADING_BLUR = 2
_LEAST_PREVIEWED_STYLE = 64  # pixels


def _reduced(values: dict[str, Any], side: int) -> dict[str, Any]:
    """Return the arguments with the pictures shrunk alike. A crop would change their tones."""
    if (step := max(values["image"].shape[:2]) // side) < 2:
        return values
    steps = [min(step, max(min(style.shape[:2]) // _LEAST_PREVIEWED_STYLE, 1)) for style in values["style"]]
    styles = [style[::by, ::by] for style, by in zip(values["style"], steps, strict=True)]
    return values | {"image": values["image"][::step, ::step], "style": styles}


@tool(
    "Map Style",
    result="edit",
    keywords=("stylize", "texture transfer", "artistic"),
    previewing=_reduced,
)
def stylize(
    image: Annotated[np.ndarray, Parameter("Image", "The picture to redraw.", "target")],
    style: Annotated[
        np.ndarray | Sequence[np.ndarray],
        Parameter(
            "Style", "The picture whose texture to draw with, or several.", "picture", most=2, lends_colours=True
        ),
    ],
    *,
    strength: Strength = 0.5,
    match: Annotated[
        Literal["colour", "brightness"],
        Parameter("Match by", "Choose parts of the style by their colour and brightness, or by brightness alone."),
    ] = "colour",
    shading: Annotated[
        float,
        Parameter(
            "Shading",
            "How far the pieces are lightened and darkened, to bring out details that are smaller than a piece.",
            minimum=0,
            maximum=1,
        ),
    ] = 0.0,
    keep_colours: Annotated[
        bool, Parameter("Keep the image's colours", "Take only light and shade from the style.")
    ] = False,
    quality: Quality = "balanced",
    quarter_turns: QuarterTurns = False,
    neighbourhood: Neighbourhood = None,
    alpha: Alpha = None,
    seed: Seed = 0,
    progress: Progress = None,
) -> np.ndarray:
    """Redraw a picture in another's texture.

    The result is like `image`, and keeps its alpha. It is made of pieces of the style alone, unless `shading` or
    `keep_colours` changes them. A style of another depth or colour mode is converted.

    >>> night = np.tile(np.linspace(0, 0.2, 64), (64, 1))
    >>> chalk = np.random.default_rng(0).normal(np.linspace(0.5, 0.9, 64)[:, None], 0.01, (64, 64))
    >>> redrawn = stylize(night, chalk)
    >>> bool(0.4 < redrawn[:, :8].mean() < redrawn[:, -8:].mean())
    True
    """
    picture = Picture.of(image, "image", alpha)
    require_size(picture.shape, "image", MAX_CONSTRAINED_PIXELS)
    picture.require_finite()
    styles = checked_samples(style, "style", alpha)
    usable = [visible_part(one) for one in styles]
    original = _straight(picture, picture.colours)
    paints = [_straight(one, picture.colours) for one in styles]
    seen = visible_part(picture)
    seen = seen if seen.any() else ~seen
    soft = [blur(paint, _STYLE_BLUR) for paint in paints]
    offered = np.concatenate([sample_of(*pair) for pair in zip(soft, usable, strict=True)])
    if not len(offered):
        raise InputError("style is wholly transparent, which leaves no pixels to sample.")
    tones = in_tones_of(brightness(offered), brightness(original), seen)
    if match == "colour":
        constraint = Constraint(
            [with_tints(brightness(one), one, offered) for one in soft], with_tints(tones, original, offered), _WEIGHT
        )
    else:
        constraint = Constraint([brightness(one) for one in soft], tones, _WEIGHT)
    pictures = [as_data(paint, "style") for paint in paints]
    synthesis = ConstrainedSynthesis.of(pictures, usable, [constraint], strength=strength, quarter_turns=quarter_turns)
    synthesis = synthesis.emphasising(edge_emphasis(constraint.wanted))
    origins = synthesis.by_graph_cut(_SETTINGS, quality, np.random.default_rng(seed), neighbourhood)
    colours = synthesis.blended(origins, _SCREENING)

    if shading:
        colours += (tones - blur(brightness(colours), _SHADING_BLUR)) * np.float32(shading)
        synthesis.samples.limits.confine(colours)
    if keep_colours:
        limits = whole_range(original, has_alpha=False).with_black_and_white()
        light = luminance_matched(brightness(colours), sample_of(tones, seen), sample_of(brightness(original), seen))
        colours = np.clip(original + (light - brightness(original)), limits.low, limits.high)
    result = np.array(picture.pixels, order="C")
    result[..., : picture.colours] = as_data(picture.pixels).encode(colours)
    return picture.shaped(result)


def _straight(picture: Picture, colours: int) -> np.ndarray:
    """Return its floats without alpha, and with so many channels."""
    floats = as_data(picture.pixels).decode(picture.pixels[..., : picture.colours])
    if picture.has_alpha:
        floats[picture.pixels[..., -1] <= 0] = 0
    return floats if picture.colours == colours else brightness(floats).repeat(colours, axis=2)
