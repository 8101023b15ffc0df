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
from ...pipelines.guided.style_colours import (
    edge_emphasis,
    in_tones_of,
    lit_tones,
    luminance_matched,
    shaded,
    with_tints,
)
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
_WEAVE_BLUR = 4.0  # more, with full shading: nor are its threads
_LARGER_SQUARES = 10  # pixels, that are searched with full shading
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
            "How much of the picture is drawn by lightening and darkening the pieces, which lets them stay whole. At 0 "
            "it is drawn by the pieces alone.",
            minimum=0,
            maximum=1,
        ),
    ] = 0.7,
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

    The result is like `image`, and keeps its alpha. With `shading=0` and without `keep_colours`, it is made of pieces
    of the style alone. A style of another depth or colour mode is converted.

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

    def some_of(images: list[np.ndarray]) -> np.ndarray:
        return np.concatenate([sample_of(*pair) for pair in zip(images, usable, strict=True)])

    if not len(sharp := some_of(paints)):
        raise InputError("style is wholly transparent, which leaves no pixels to sample.")
    broad = some_of([blur(paint, _WEAVE_BLUR) for paint in paints])
    broad_share = float(np.clip(broad.var(axis=0).sum() / (sharp.var(axis=0).sum() + 1e-12), 1e-6, 0.9))
    shading **= 1 / (1 - broad_share)  # a style with light and dark parts of its own needs less
    style_blur = _STYLE_BLUR + _WEAVE_BLUR * shading
    soft = [blur(paint, style_blur) for paint in paints]
    offered = some_of(soft)
    tones = in_tones_of(brightness(offered), brightness(original), seen)
    if match == "colour":
        maps, wanted = [with_tints(brightness(one), one, offered) for one in soft], with_tints(tones, original, offered)
    else:
        maps, wanted = [brightness(one) for one in soft], tones
    if shading:  # the pieces need only follow what is larger than the style's own shapes, and as far as it varies
        wanted = blur(wanted, _WEAVE_BLUR * shading / 2)
    constraint = Constraint(maps, wanted, _WEIGHT * (broad_share / 2) ** shading)
    pictures = [as_data(paint, "style") for paint in paints]
    synthesis = ConstrainedSynthesis.of(pictures, usable, [constraint], strength=strength, quarter_turns=quarter_turns)
    synthesis = synthesis.emphasising(edge_emphasis(constraint.wanted))
    more = round(_LARGER_SQUARES * shading)
    settings = _SETTINGS._replace(
        neighbourhood=_SETTINGS.neighbourhood + more, finest_neighbourhood=_SETTINGS.finest_neighbourhood + more
    )
    origins = synthesis.by_graph_cut(settings, quality, np.random.default_rng(seed), neighbourhood)
    colours = synthesis.blended(origins, _SCREENING)

    if shading:
        tones = in_tones_of(lit_tones(brightness(offered), float(brightness(sharp).std())), brightness(original), seen)
        colours = shaded(colours, tones, style_blur, shading)
        synthesis.samples.limits.with_black_and_white().confine(colours)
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
