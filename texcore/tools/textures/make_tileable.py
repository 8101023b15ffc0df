"""Make Tileable."""

from typing import Annotated, Any, Literal

import numpy as np

from ...catalogue import Parameter, tool
from ...catalogue.options import WRAPS, Alpha, Companions, Flatten, KeepPalette, Progress, Quality, Seed
from ...imaging.pixels import Picture, one_or_all, size_text
from ...pipelines.filling.hole_filling import MAX_HOLE_PIXELS
from ...pipelines.textures.flattening import flattened
from ...pipelines.textures.sample_sets import SampleSet
from ...pipelines.textures.tiles import tile_of
from ...runtime.errors import InputError

_SMALLEST_SIDE = 16


@tool("Make Tileable", result="edit", keywords=("seamless", "tile", "repeat"))
def make_tileable(
    image: Annotated[np.ndarray, Parameter("Image", "The texture to make seamless.", "target")],
    *,
    direction: Annotated[
        Literal["both", "horizontal", "vertical"],
        Parameter("Direction", "The directions in which the result repeats without a seam."),
    ] = "both",
    border: Annotated[
        int | None,
        Parameter(
            "Border",
            "How many pixels along each edge may change. By default a twelfth of the shorter side, "
            "or more where a regular pattern or a large shape needs it.",
            minimum=1,
            maximum=2048,
            advanced=True,
        ),
    ] = None,
    even_lighting: Annotated[
        bool,
        Parameter("Even out lighting", "First take out slow changes of brightness and colour, which show when tiled."),
    ] = False,
    flatten: Flatten = False,
    keep_palette: KeepPalette = True,
    quality: Quality = "balanced",
    companions: Companions = None,
    alpha: Alpha = None,
    seed: Seed = 0,
    progress: Progress = None,
) -> Any:
    """Repaint a picture's borders so that it repeats without a seam.

    The result is like `image`. Every bit away from the borders is kept, unless it is flattened or its lighting is
    evened out. Without a `border`, a regular pattern is also stretched until the picture holds whole periods.
    With `companions`, the result is a list: the image's, and then theirs, whose lighting is left alone.

    >>> ramp = np.tile(np.linspace(0.4, 0.6, 96), (64, 1))
    >>> tile = make_tileable(ramp, direction="horizontal")
    >>> bool(abs(tile[:, 0] - tile[:, -1]).max() < 0.05)
    True
    """
    picture = Picture.of(image, "image", alpha)
    wrap = WRAPS[direction]
    pictures = [picture, *picture.companions(companions)]
    shortest = min(length for length, wraps in zip(picture.shape, wrap, strict=True) if wraps)
    if shortest < _SMALLEST_SIDE:
        raise InputError(
            f"image is {size_text(picture.shape)}; a side that tiles needs {_SMALLEST_SIDE} pixels or more."
        )
    may_go_further = border is None
    border = border or max(min(shortest // 12, 256), 2)
    if 4 * border > shortest or 2 * border * max(picture.shape) > MAX_HOLE_PIXELS:
        most = min(shortest // 4, MAX_HOLE_PIXELS // (2 * max(picture.shape)))
        raise InputError(f"border is {border}; for this image give at most {most}.")
    for each in pictures:
        each.require_finite()
    given = SampleSet.of([[each] for each in pictures], [np.ones(picture.shape, bool)], keeps_palette=keep_palette)
    if flatten:
        given = flattened(given, keeps_shape=True).in_palettes()
    elif even_lighting:
        given = given.evenly_lit().in_palettes()
    rng = np.random.default_rng(seed)
    results = tile_of(given, wrap, border, may_go_further=may_go_further, quality=quality, rng=rng)
    return one_or_all(pictures, results, companions)
