"""Map Style."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal

import numpy as np

from ...catalogue import Parameter, tool
from ...catalogue.options import Alpha, Progress, Quality, QuarterTurns, Seed, Strength
from ...engines import graphcut
from ...imaging.formats import as_data, brightness
from ...imaging.pixels import Picture, sample_of
from ...imaging.pyramids import blur
from ...imaging.ranges import whole_range
from ...pipelines.constraints import MAX_CONSTRAINED_PIXELS, ConstrainedSynthesis, Constraint
from ...pipelines.inputs import checked_samples, require_size, visible_part

_SETTINGS = graphcut.Settings(
    neighbourhood=12, coarser_levels=1, coarsest_visits=2, finest_visits=0.1, reuse_weight=0.24
)
_WEIGHT = 0.002  # K
_STYLE_BLUR = 0.8  # pixels; the style's finest grain is not matched to the image
_SHADING_BLUR = 2
_LEAST_PREVIEWED_STYLE = 64  # pixels


def _reduced(values: dict[str, Any], side: int) -> dict[str, Any]:
    """The tones follow from the whole of each picture, so both shrink alike and neither is cropped."""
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
        Parameter("Style", "The picture whose texture to draw with, or several.", "picture", most=2),
    ],
    *,
    strength: Strength = 0.5,
    match: Annotated[
        Literal["colour", "brightness"],
        Parameter("Match by", "Choose parts of the style by their colour and brightness, or by brightness alone."),
    ] = "colour",
    keep_colours: Annotated[
        bool, Parameter("Keep the image's colours", "Take only light and shade from the style.")
    ] = False,
    quality: Quality = "balanced",
    quarter_turns: QuarterTurns = False,
    alpha: Alpha = None,
    seed: Seed = 0,
    progress: Progress = None,
) -> np.ndarray:
    """Redraw a picture in another's texture.

    The result is like `image`, and keeps its alpha. A style of another depth or colour mode is converted.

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
    gain, offset = _luminance_matching(paints, usable, original, seen if seen.any() else ~seen)

    compared = (lambda colours: colours) if match == "colour" else brightness
    matched = [paint + (brightness(paint) * (gain - 1) + offset) for paint in paints]
    constraint = Constraint([blur(compared(one), _STYLE_BLUR) for one in matched], compared(original), _WEIGHT)
    pictures = [as_data(paint, "style") for paint in paints]
    synthesis = ConstrainedSynthesis.of(pictures, usable, [constraint], strength=strength, quarter_turns=quarter_turns)
    colours = synthesis.blended(synthesis.by_graph_cut(_SETTINGS, quality, np.random.default_rng(seed)))

    # Whole pieces of the style cannot draw small features, so those are partly shaded in.
    wanted = (brightness(original) - offset) / gain
    fine_detail = wanted - blur(wanted, _SHADING_BLUR)
    shading = wanted - blur(brightness(colours), _SHADING_BLUR) - strength * fine_detail / 2
    colours = synthesis.samples.limits.confine(colours + shading * np.float32(1 - strength**2))
    if keep_colours:
        limits = whole_range(original, has_alpha=False).with_black_and_white()
        colours = original + (brightness(colours) * gain + offset - brightness(original))
        np.clip(colours, limits.low, limits.high, out=colours)
    result = np.array(picture.pixels, order="C")
    result[..., : picture.colours] = as_data(picture.pixels).encode(colours)
    return picture.shaped(result)


def _straight(picture: Picture, colours: int) -> np.ndarray:
    """Without alpha, and with so many channels."""
    floats = as_data(picture.pixels).decode(picture.pixels[..., : picture.colours])
    if picture.has_alpha:
        floats[picture.pixels[..., -1] <= 0] = 0
    return floats if picture.colours == colours else brightness(floats).repeat(colours, axis=2)


def _luminance_matching(
    paints: list[np.ndarray], usable: list[np.ndarray], image: np.ndarray, seen: np.ndarray
) -> tuple[np.float32, np.float32]:
    """The gain and offset that give the style's brightness the image's mean and deviation (Hertzmann et al. 2001)."""
    theirs = brightness(np.concatenate([sample_of(*pair) for pair in zip(paints, usable, strict=True)]))
    if not len(theirs):
        return np.float32(1), np.float32(0)
    ours = brightness(sample_of(image, seen))
    gain = np.float32((ours.std() + 1e-3) / (theirs.std() + 1e-3))
    return gain, np.float32(ours.mean() - gain * theirs.mean())
