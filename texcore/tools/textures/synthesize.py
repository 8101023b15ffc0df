"""Render Texture."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal

import numpy as np

from ...catalogue import Parameter, tool
from ...catalogue.options import (
    WRAPS,
    Alpha,
    Companions,
    Corners,
    Flatten,
    KeepGaps,
    KeepPalette,
    PatchSearch,
    PixelOrder,
    Progress,
    Quality,
    Seams,
    Seed,
    Shape,
    Tileable,
    ZoneWidth,
)
from ...imaging.pixels import one_or_all
from ...pipelines.filling.drafts import with_modest_shape
from ...pipelines.filling.fillers import PatchOptions
from ...pipelines.inputs import checked_samples, require_size
from ...pipelines.textures.flattening import flattened
from ...pipelines.textures.growing import Recipe, grow_texture
from ...pipelines.textures.sample_sets import SampleSet
from ...runtime.errors import InputError

MAX_OUTPUT_PIXELS = 16384 * 8192


@tool(
    "Render Texture",
    result="image",
    keywords=("synthesize", "resynthesize", "seamless", "pattern fill"),
    previewing=with_modest_shape,
)
def synthesize(
    sample: Annotated[
        np.ndarray | Sequence[np.ndarray],
        Parameter(
            "Sample",
            "The texture to grow, or several pictures of it. A transparent surround is not sampled.",
            "picture",
            most=3,
        ),
    ],
    shape: Shape,
    *,
    tileable: Tileable = False,
    sample_tiles: Annotated[
        bool,
        Parameter(
            "The sample is seamless",
            "The sample is seamless already, so copying may run over its edges.",
            advanced=True,
        ),
    ] = False,
    flatten: Flatten = False,
    corners: Corners = None,
    keep_gaps: KeepGaps = True,
    keep_palette: KeepPalette = True,
    method: Annotated[
        Literal["auto", "patches", "pixels", "optimize"],
        Parameter(
            "Method",
            "Auto copies patches, keeps a regular pattern in step and leaves separate things whole. Patches does "
            "without those two checks. Pixels suits fine grain. Optimize rearranges the most.",
        ),
    ] = "auto",
    quality: Quality = "balanced",
    patch_size: Annotated[
        int | None,
        Parameter(
            "Patch size",
            "The size of the pieces that are copied whole, in pixels. By default it follows the sample's own scale.",
            minimum=8,
            maximum=1024,
            advanced=True,
            needs=("method", "auto", "patches", "optimize"),
        ),
    ] = None,
    search: PatchSearch = "auto",
    randomness: Annotated[
        float,
        Parameter(
            "Randomness",
            "For the patch and pixel methods: how much worse than the best match a copied part may be. More gives "
            "more variety, but also more seams.",
            minimum=0,
            maximum=1,
            advanced=True,
            needs=("method", "auto", "patches", "pixels"),
        ),
    ] = 0.1,
    seams: Seams = "cut",
    zone_width: ZoneWidth = None,
    order: PixelOrder = "random",
    companions: Companions = None,
    alpha: Alpha = None,
    seed: Seed = 0,
    progress: Progress = None,
) -> Any:
    """Grow a sample into any amount of texture.

    `sample` is an image or a list of them, and `shape` is (rows, columns). Samples of different kinds are converted
    to the richest. With `companions`, the result is a list: the texture, and then each companion made the same way.
    With several samples, each companion is a list that has a picture for each.

    >>> stripes = np.tile(np.array([0, 0, 255, 255], np.uint8), (48, 12))
    >>> texture = synthesize(stripes, (64, 128), tileable=True)
    >>> texture.shape, round(texture.mean() / 255, 1)
    ((64, 128), np.float64(0.5))
    """
    require_size(shape, "shape", MAX_OUTPUT_PIXELS)
    pictures = checked_samples(sample, "sample", alpha)
    if (flatten or corners is not None) and sample_tiles:
        raise InputError("flatten would break the joins of a sample that is seamless; turn it or sample_tiles off.")
    given = SampleSet.checked(pictures, companions, keeps_gaps=keep_gaps, keeps_palette=keep_palette)
    if flatten or corners is not None:
        given = flattened(given, corners, keeps_shape=False)
    patches = PatchOptions(search, randomness, seams, zone_width)
    recipe = Recipe(method, quality, patch_size, patches, order, sample_tiles)
    results = grow_texture(given, shape, WRAPS[str(tileable)], recipe, np.random.default_rng(seed))
    return one_or_all(given.formats, results, companions)
