"""Mix Textures."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal

import numpy as np

from ...catalogue import Parameter, tool
from ...catalogue.options import (
    WRAPS,
    Alpha,
    Companions,
    KeepGaps,
    Neighbourhoods,
    Progress,
    Quality,
    Seed,
    Shape,
    Tileable,
    Update,
)
from ...engines import multisource
from ...imaging.analysis.pixel_grids import PixelGrid
from ...imaging.masks import Mask
from ...imaging.pixels import as_array, size_text
from ...imaging.pyramids import fill_smoothly
from ...pipelines.filling.drafts import with_modest_shape
from ...pipelines.inputs import checked_samples, require_size, require_visible
from ...pipelines.textures.interlocking import interlocked
from ...pipelines.textures.mixtures import Mixture, synthesize_mixture, with_patterns_laid
from ...pipelines.textures.sample_sets import SampleSet
from ...runtime import progress as tracking
from ...runtime.errors import InputError

MAX_MIXED_PIXELS = 8192 * 8192
MOST_SAMPLES = 16
_PURE_END = 0.1  # of a ramp
_SETTINGS = {
    "fast": multisource.Settings(coarsest_passes=4, middle_passes=1, probes=0),
    "balanced": multisource.Settings(),
    "best": multisource.Settings(coarsest_passes=10, middle_passes=5, finest_passes=3, probes=3, fine_levels=0),
}


@tool(
    "Mix Textures",
    result="image",
    keywords=("blend", "morph", "transition", "terrain"),
    previewing=with_modest_shape,
    extras=lambda options: [f"mask-{number + 1}" for number in range(len(options["samples"]) * options["masks"])],
)
def mix(
    samples: Annotated[Sequence[np.ndarray], Parameter("Sample", "The textures to mix.", "picture", most=4, least=2)],
    shape: Shape,
    *,
    ramp: Annotated[
        Literal["none", "horizontal", "vertical", "radial"],
        Parameter(
            "Gradient",
            "Change gradually from the first sample to the last: rightwards, downwards or outwards. None mixes "
            "them evenly.",
        ),
    ] = "none",
    weights: Annotated[
        Sequence[Any] | np.ndarray | None,
        Parameter(
            "Where it goes",
            "A mask for each sample, of the result's size, that says where it goes. If you give one mask fewer, "
            "the first sample fills what the others leave.",
            "mask",
            most=4,
            advanced=True,
        ),
    ] = None,
    interlock: Annotated[
        bool,
        Parameter(
            "Keep each material",
            "Each sample keeps its colours, and they meet along their own shapes. Otherwise they merge into a new "
            "material.",
        ),
    ] = True,
    masks: Annotated[
        bool, Parameter("Give the masks", "Also make a mask for each sample, which is white where that one shows.")
    ] = False,
    tileable: Tileable = False,
    keep_gaps: KeepGaps = True,
    quality: Quality = "balanced",
    update: Update = "matched",
    neighbourhoods: Neighbourhoods = None,
    companions: Companions = None,
    alpha: Alpha = None,
    seed: Seed = 0,
    progress: Progress = None,
) -> Any:
    """Grow one texture from several: evenly mixed, along a ramp, or by painted weights.

    `shape` is (rows, columns). Samples of different kinds are converted to the richest. Only the weights' ratios
    matter, and a place where all are zero takes those of its surroundings. Each pixel is of one sample, and a
    weight is the share of the area that it gets. With `interlock=False` the samples merge, and only then do `update`
    and `neighbourhoods` count.

    `companions` has a list or a mapping of maps for each sample, and they interlock by the one that is named as a
    height. With those or with `masks`, the result is a list: the texture, its maps, and then each sample's uint8 mask.

    >>> dark, light = (np.random.default_rng(0).normal(mean, 0.05, (48, 48)) for mean in (0.2, 0.8))
    >>> ramp = mix([dark, light], (32, 200), ramp="horizontal", interlock=False)
    >>> [round(float(part.mean()), 1) for part in (ramp[:, :10], ramp[:, 95:105], ramp[:, -10:])]
    [0.2, 0.5, 0.8]
    """
    require_size(shape, "shape", MAX_MIXED_PIXELS)
    pictures = checked_samples(samples, "samples", alpha)
    wrap = WRAPS[str(tileable)]
    if len(pictures) > MOST_SAMPLES or len(pictures) * shape[0] * shape[1] > 2 * MAX_MIXED_PIXELS:
        most = min(MOST_SAMPLES, 2 * MAX_MIXED_PIXELS // (shape[0] * shape[1]))
        raise InputError(f"samples has {len(pictures)} pictures; at this size the limit is {most}.")
    given = SampleSet.checked(pictures, companions, keeps_gaps=keep_gaps, keeps_palette=True, by_sample=True)
    require_visible(pictures, given.usable)
    if weights is not None and ramp != "none":
        raise InputError(f'weights and ramp "{ramp}" both say where the samples go; give only one.')
    if weights is None:
        shares = _ramp(ramp, len(pictures), shape, wrap)
    else:
        shares = _given_weights(weights, len(pictures), shape)
    grid = PixelGrid(given.grids[0].cell if given.grids else 1)
    cells, shares = given.in_cells() if given.grids else given, shares[:, :: grid.cell, :: grid.cell]
    rng = np.random.default_rng(seed)
    if interlock:
        results, covers = interlocked(cells, shares, wrap, quality, rng)
    else:
        with tracking.span(0, 0.1):
            cells, laid = with_patterns_laid(cells, shares, wrap, quality, rng)
        mixture = Mixture(range(len(pictures)), [(0, 1)] * len(pictures), shares[..., None], (*wrap, False), laid)
        settings = _SETTINGS[quality] if update == "matched" else _SETTINGS[quality].plain()
        with tracking.span(0.1, 1):
            results = [each[:, :, 0] for each in synthesize_mixture(cells, mixture, neighbourhoods, settings, rng)]
        covers = np.rint(shares * (255 / shares.sum(axis=0, dtype=np.float32))).astype(np.uint8) if masks else shares
    results = [like.shaped(grid.enlarged(each, shape)) for like, each in zip(given.formats, results, strict=True)]
    results += [grid.enlarged(cover, shape) for cover in covers if masks]
    return results if masks or companions is not None else results[0]


def _ramp(ramp: str, count: int, shape: tuple[int, int], wrap: tuple[bool, bool]) -> np.ndarray:
    """Each end is pure for a stretch. A ramp that has to tile goes there and back."""
    if ramp == "none":
        return np.broadcast_to(np.uint8(255), (count, *shape))
    y, x = np.meshgrid(
        *((np.arange(side, dtype=np.float32) + 0.5) / side for side in shape), indexing="ij", sparse=True
    )
    if ramp == "radial":
        along = 2 * np.hypot(y - 0.5, x - 0.5)
    else:
        along, wraps = (y, wrap[0]) if ramp == "vertical" else (x, wrap[1])
        along = 1 - np.abs(2 * along - 1) if wraps else along
    along = np.clip((along - _PURE_END) / (1 - 2 * _PURE_END), 0, 1) * (count - 1)
    shares = [np.rint(np.maximum(1 - np.abs(along - number), 0) * 255).astype(np.uint8) for number in range(count)]
    return np.broadcast_to(np.array(shares), (count, *shape))


def _given_weights(weights: Any, count: int, shape: tuple[int, int]) -> np.ndarray:
    """(count, rows, columns) uint8, of which each pixel's largest is 255."""
    if isinstance(weights, np.ndarray) and weights.ndim == 2:
        weights = [weights]
    is_list = isinstance(weights, list | tuple) or (isinstance(weights, np.ndarray) and weights.ndim > 0)
    if not is_list or not max(count - 1, 1) <= len(weights) <= count:
        raise InputError(f"weights must be a list of {count}, one for each sample, or of one for each but the first.")
    planes = [_weight_image(each, f"weights[{number}]", shape) for number, each in enumerate(weights)]
    if len(planes) < count:
        planes.insert(0, np.maximum(1 - sum(planes), 0, dtype=np.float32))
    stack = np.stack(np.broadcast_arrays(*planes), axis=2)
    peak = stack.max(axis=2, keepdims=True)
    if not peak.any():
        raise InputError("weights are zero everywhere; give at least one sample some weight.")
    stack /= np.where(peak > 0, peak, 1)
    if not peak.all():
        stack = fill_smoothly(stack, peak[..., 0] > 0)
        stack /= np.maximum(stack.max(axis=2, keepdims=True), np.float32(1e-30))
        stack[~stack.any(axis=2)] = 1
    return np.broadcast_to(np.rint(stack * 255).astype(np.uint8).transpose(2, 0, 1), (count, *shape))


def _weight_image(weight: Any, name: str, shape: tuple[int, int]) -> np.ndarray:
    values = as_array(weight, name)
    if values.ndim and values.shape[:2] != shape:
        size = size_text(values.shape) if values.ndim > 1 else f"{len(values)} long"
        raise InputError(f"{name} is {size} but the result is {size_text(shape)} (width×height); make them the same.")
    if not (values.min() >= 0 and values.max() < 1e30):
        raise InputError(
            f"{name} holds {values.min() if values.max() < 1e30 else values.max()}; weights must be zero or positive."
        )
    if values.ndim == 0:
        return np.full((1, 1), values, np.float32)
    mask = Mask.exactly(values, name)
    return np.divide(mask.values, mask.full, dtype=np.float32)
