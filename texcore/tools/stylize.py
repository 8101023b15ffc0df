"""Map Style."""

from collections.abc import Sequence
from typing import Annotated, Literal

import numpy as np

from ..engines import graphcut
from ..imaging.pixels import Picture, sample_of
from ..imaging.pyramids import blur
from ..imaging.ranges import value_range
from .declaring import Alpha, Parameter, Progress, Quality, QuarterTurns, Seed, Strength, tool
from .guiding import MAX_GUIDED_PIXELS, Constraint, Guided, as_picture, middle
from .samples import brightness, checked_samples, require_size, visible_part

_SETTINGS = graphcut.Settings(coarser_levels=1, neighbourhood=12, first_visits=2, last_visits=0.1, wear=0.24)


@tool(
    "Map Style",
    result="edit",
    keywords=("stylize", "texture transfer", "artistic"),
    previewing=lambda values, side: values | {"image": middle(values["image"], side)},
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
    require_size(picture.shape, "image", MAX_GUIDED_PIXELS)
    picture.require_finite()
    styles = checked_samples(style, "style", alpha)
    usable, original = [visible_part(each) for each in styles], _straight(picture, picture.colours)
    paints = [_straight(each, picture.colours) for each in styles]
    guided_by = (lambda colours: colours) if match == "colour" else brightness
    seen = visible_part(picture)
    gain, offset = _luminance_matching(paints, usable, original, seen if seen.any() else ~seen)
    matched = [each + (brightness(each) * (gain - 1) + offset) for each in paints]
    constraint = Constraint([blur(guided_by(each), 0.8) for each in matched], guided_by(original), 0.002)
    guided = Guided.of([as_picture(each, "style") for each in paints], usable, [constraint], strength, quarter_turns)
    colours = guided.blended(guided.by_graph_cut(_SETTINGS, quality, np.random.default_rng(seed)))
    # Whole pieces of the style cannot draw small features, so those are partly shaded in.
    wanted = (brightness(original) - offset) / gain
    shading = wanted - blur(brightness(colours), 2) - strength * (wanted - blur(wanted, 2)) / 2
    colours = guided.samples.limits.confine(colours + shading * np.float32(1 - strength**2))
    if keep_colours:
        limits = value_range([(original, np.ones(picture.shape, bool))], False)
        colours = original + (brightness(colours) * gain + offset - brightness(original))
        np.clip(colours, np.minimum(limits.low, 0), np.maximum(limits.high, 1), out=colours)
    result = np.array(picture.pixels, order="C")
    result[..., : picture.colours] = Picture(picture.pixels, False, False, "").encode(colours)
    return picture.shaped(result)


def _straight(picture: Picture, colours: int) -> np.ndarray:
    """Without alpha, and with so many channels."""
    floats = Picture(picture.pixels, False, False, "").decode(picture.pixels[..., : picture.colours])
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
