"""Make Tileable."""

from typing import Annotated, Any, Literal

import numpy as np

from ...catalogue import Parameter, tool
from ...catalogue.options import WRAPS, Alpha, Companions, Corners, Flatten, KeepPalette, Progress, Quality, Seed
from ...imaging.pixels import Picture, one_or_all
from ...pipelines.textures.flattening import flattened
from ...pipelines.textures.sample_sets import SampleSet
from ...pipelines.textures.tiles import as_whole_picture, checked_border, tile_of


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
    corners: Corners = None,
    keep_palette: KeepPalette = True,
    quality: Quality = "balanced",
    companions: Companions = None,
    alpha: Alpha = None,
    seed: Seed = 0,
    progress: Progress = None,
) -> Any:
    """Repaint a picture's borders so that it repeats without a seam.

    The result is like `image`. Every bit away from the borders is kept, unless it is flattened or its lighting is
    evened out, or is a normal of another length than 1. With `corners` it has the size of what they enclose.
    Without a `border`, a regular pattern is also stretched until the picture holds whole periods.
    With `companions`, the result is a list: the image's, and then theirs, whose lighting is left alone.

    >>> ramp = np.tile(np.linspace(0.4, 0.6, 96), (64, 1))
    >>> tile = make_tileable(ramp, direction="horizontal")
    >>> bool(abs(tile[:, 0] - tile[:, -1]).max() < 0.05)
    True
    """
    picture = Picture.of(image, "image", alpha)
    wrap = WRAPS[direction]
    picture.require_finite()
    given = SampleSet.checked([picture], companions, keeps_gaps=True, keeps_palette=keep_palette)
    given = whole = as_whole_picture(given)
    if flatten or corners is not None:
        given = flattened(given, corners, keeps_shape=True).in_palettes()
    elif even_lighting:
        given = given.evenly_lit().in_palettes()
    width = checked_border(given.groups[0][0], wrap, border)
    results = tile_of(
        given, wrap, width, may_go_further=border is None, quality=quality, rng=np.random.default_rng(seed)
    )
    if given is whole and given.formats[0].is_packed:  # what was hidden under its gaps comes back
        np.copyto(
            results[0], picture.pixels, where=(results[0] == given.groups[0][0].pixels).all(axis=2, keepdims=True)
        )
    return one_or_all(given.formats, results, companions)
