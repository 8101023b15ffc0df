"""Render Texture."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np
from scipy import ndimage

from ...catalogue import Parameter, tool
from ...catalogue.options import WRAPS, Alpha, Companions, PixelOrder, Progress, Quality, Seed, Shape, Tileable
from ...engines import patchmatch, pixelwise, sampling
from ...imaging import progress as tracking
from ...imaging.errors import InputError
from ...imaging.features import LANES, project
from ...imaging.masks import whole_squares
from ...imaging.pixels import Picture, one_or_all
from ...pipelines.drafts import with_modest_shape
from ...pipelines.inputs import checked_samples, require_size, visible_part
from ...pipelines.samples import Samples
from ...pipelines.tiling import join_edges

MAX_OUTPUT_PIXELS = 16384 * 8192
_NARROW_SCREENING, _WIDE_SCREENING = 0.06, 0.006
_PATCHY_SHARE = 0.25  # of a sample's variance that lies between its patches' means
_LEAST_FITTING_SHARE = 0.15  # of the sample, where a patch of a size that was not asked for must fit
_NOISE_PER_RANDOMNESS = 3
_PATCH_EFFORTS = {"fast": 0.4, "balanced": 1.0, "best": 5.0}
_OPTIMIZING = {
    "fast": patchmatch.SYNTHESIS._replace(first_passes=4, middle_passes=1),
    "balanced": patchmatch.SYNTHESIS,
    "best": patchmatch.SYNTHESIS._replace(first_passes=16, middle_passes=5, finest_passes=2, sparse_levels=1),
}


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
            "The texture to grow, or several pictures of it. Transparent parts are not sampled.",
            "picture",
            most=3,
        ),
    ],
    shape: Shape,
    *,
    tileable: Tileable = False,
    method: Annotated[
        Literal["auto", "patches", "pixels", "optimize"],
        Parameter(
            "Method", "Patches keeps shapes whole and is fastest. Pixels suits fine grain. Optimize rearranges most."
        ),
    ] = "auto",
    quality: Quality = "balanced",
    patch_size: Annotated[
        int | None,
        Parameter(
            "Patch size",
            "The size of what stays whole, in pixels. By default it follows the sample's own scale.",
            minimum=8,
            maximum=1024,
            advanced=True,
        ),
    ] = None,
    randomness: Annotated[
        float,
        Parameter(
            "Randomness",
            "For patches and pixels: how far a match may be from the best. More gives variety and seams.",
            minimum=0,
            maximum=1,
            advanced=True,
        ),
    ] = 0.1,
    seams: Annotated[
        Literal["cut", "feather"],
        Parameter(
            "Seams", "For patches: join them along the least visible cut, or fade them into each other.", advanced=True
        ),
    ] = "cut",
    order: PixelOrder = "entropy",
    sample_tiles: Annotated[
        bool,
        Parameter(
            "The sample is seamless",
            "The sample is seamless already, so copying may run over its edges.",
            advanced=True,
        ),
    ] = False,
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
    companion_pictures = _companions_of(pictures, companions)
    usable = [visible_part(picture) for picture in pictures]
    wrap_by = min(patch_size or 128, *pictures[0].shape) - 1 if sample_tiles else 0
    main = Samples.of(pictures, usable, wrap_by=wrap_by)
    projection = main.projection()
    features = project(main.atlas.pixels, projection)
    wrap = WRAPS[str(tileable)]
    patch = _patch_size(features, main.atlas.usable, pictures[0].shape, patch_size, shape, wrap, method)
    rng = np.random.default_rng(seed)

    quilt = None
    with tracking.span(0, 0.75):
        if not patch:
            by_pixels = pixelwise.Settings(
                order, noise=_NOISE_PER_RANDOMNESS * randomness, probes=pixelwise.PROBES[quality]
            )
            blank = np.zeros((*shape, LANES), np.uint8)
            hole = np.ones(shape, bool)
            origins = pixelwise.resynthesize(blank, hole, features, main.atlas.usable, by_pixels, rng, wrap=wrap)
        elif method == "optimize":
            origins = patchmatch.synthesize(main.atlas, shape, patch, _OPTIMIZING[quality], rng)
        else:
            by_patches = sampling.Settings(
                patch,
                tolerance=randomness,
                overlap=sampling.suggested_overlap(patch, main.atlas.usable),
                effort=_PATCH_EFFORTS[quality],
                black=projection.black,
            )
            quilt = sampling.synthesize(features, main.atlas.usable, shape, wrap, by_patches, rng)
            origins = quilt.origins

    tiles_afterwards = method == "optimize"  # that engine cannot wrap
    screening = _screening(features, main.atlas.usable, patch)
    results = []
    with tracking.span(0.75, 0.85 if tiles_afterwards else 1):
        for group in tracking.steps([pictures, *companion_pictures]):
            samples = main if group is pictures else Samples.of(group, usable, wrap_by=wrap_by)
            if quilt and seams == "feather":
                pixels = samples.encoded(sampling.feather(quilt, samples.atlas.pixels))
            else:
                pixels = samples.blended(origins, screening=screening, wrap=WRAPS["none"] if tiles_afterwards else wrap)
            results.append(replace(samples.format, pixels=pixels, name="shape"))
    if not tiles_afterwards:
        return one_or_all(results, [result.pixels for result in results], companions)
    with tracking.span(0.85, 1):
        return one_or_all(results, join_edges(results, wrap, patch // 3, quality, rng), companions)


def _screening(features: np.ndarray, usable: np.ndarray, patch: int) -> float:
    """Where whole patches differ in colour, seams need a wide blend or they show as a grid. That takes longer."""
    step = max(patch // 16, 1)
    side = min(patch, 16)
    colours = features[::step, ::step].astype(np.float32)
    inside = whole_squares(usable[::step, ::step], max(side, 1))
    if not (patch and inside.any()):
        return _NARROW_SCREENING
    means = ndimage.uniform_filter(colours, (side, side, 1), origin=(-(side // 2), -(side // 2), 0))[inside]
    is_patchy = means.var(axis=0).sum() > _PATCHY_SHARE * colours[usable[::step, ::step]].var(axis=0).sum()
    return _WIDE_SCREENING if is_patchy else _NARROW_SCREENING


def _companions_of(pictures: list[Picture], companions: Sequence[Any] | None) -> list[list[Picture]]:
    """For each companion, its picture beside each sample."""
    if len(pictures) == 1 or not companions:
        others = [[each] for each in pictures[0].companions(companions)]
    elif all(isinstance(each, list | tuple) and len(each) == len(pictures) for each in companions):
        columns = (picture.companions([each[number] for each in companions]) for number, picture in enumerate(pictures))
        others = [list(row) for row in zip(*columns, strict=True)]
    else:
        raise InputError(
            f"each of the companions must be a list of {len(pictures)} pictures, one for each sample; "
            "or give one sample."
        )
    for picture in (picture for row in others for picture in row):
        picture.require_finite()
    return others


def _patch_size(
    features: np.ndarray,
    usable: np.ndarray,
    first_shape: tuple[int, int],
    asked: int | None,
    shape: tuple[int, int],
    wrap: tuple[bool, bool],
    method: str,
) -> int:
    """0 where only single pixels can be copied."""
    if method == "pixels":
        return 0
    first = np.s_[: first_shape[0], : first_shape[1]]
    wanted = asked or sampling.suggested_patch(features[first][..., 0], usable[first])
    room = min([length // 2 for length, wraps in zip(shape, wrap, strict=True) if wraps], default=wanted)
    patch = 0
    if room >= sampling.SMALLEST_PATCH:
        patch = sampling.fitting_patch(usable, min(wanted, room), least_share=0 if asked else _LEAST_FITTING_SHARE)
    if not patch and method != "auto":
        side = sampling.SMALLEST_PATCH
        raise InputError(
            f'method "{method}" needs a sample with an opaque square of {side}×{side} pixels, and a '
            f'tileable shape of at least {2 * side}; use method "pixels".'
        )
    return patch
