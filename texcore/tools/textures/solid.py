"""Solid Texture."""

import math
from collections.abc import Sequence
from typing import Annotated

import numpy as np

from ...catalogue import Parameter, tool
from ...catalogue.options import Alpha, Neighbourhoods, Progress, Quality, Seed, Update
from ...engines import multisource
from ...pipelines.inputs import checked_samples
from ...pipelines.textures.mixtures import Mixture, synthesize_mixture
from ...pipelines.textures.solids import View
from ...runtime.errors import InputError

MAX_VOXELS = 400**3
_PLANES = ((1, 2), (1, 0), (0, 2))  # the front, the side and the top, as axes of (depth, rows, columns)
_VIEWS = {1: [0, 0, 0], 2: [0, 0, 1], 3: [0, 1, 2]}  # by their number: which of them each plane shows
_BALANCED = multisource.Settings(
    coarsest_passes=8,
    middle_passes=5,
    finest_passes=2,
    fine_levels=0,
    coherence_weight=1.1,
    reuse_weight=0.38,
    contrast_exponent=0.5,
)
_SETTINGS = {
    "fast": _BALANCED._replace(coarsest_passes=6, middle_passes=2, finest_passes=1, probes=0),
    "balanced": _BALANCED,
    "best": _BALANCED._replace(coarsest_passes=12, middle_passes=10, finest_passes=6, probes=3),
}


@tool(
    "Solid Texture",
    result="volume",
    keywords=("volume", "3D", "voxels"),
    previewing=lambda values, _: values | {"shape": tuple(min(side, 56) for side in values["shape"])},
)
def solid(
    views: Annotated[
        np.ndarray | Sequence[np.ndarray],
        Parameter(
            "View",
            "What a cut through the material looks like. One view serves all directions. Two are the sides and "
            "the top. Three are the front, the side and the top.",
            "picture",
            most=3,
        ),
    ],
    shape: Annotated[
        tuple[int, int, int],
        Parameter(
            "Size",
            "The size of the volume.",
            "size",
            minimum=1,
            maximum=2048,
            parts=("depth", "rows", "columns"),
            suggested=(64, 64, 64),
        ),
    ],
    *,
    weights: Annotated[
        tuple[float, float, float] | None,
        Parameter(
            "Weights",
            "How closely the front, the side and the top must look like their views; a direction with 0 may look "
            "like anything. By default they count alike, except that a single view of layers, bricks or fibres is "
            "not applied to the top.",
            "floats",
            minimum=0,
            maximum=100,
            parts=("front", "side", "top"),
            titles=("Weight of the front", "Weight of the side", "Weight of the top"),
            advanced=True,
        ),
    ] = None,
    tileable: Annotated[bool, Parameter("Tileable", "Repeat without a seam in all three directions.")] = True,
    quality: Quality = "balanced",
    update: Update = "matched",
    neighbourhoods: Neighbourhoods = None,
    alpha: Alpha = None,
    seed: Seed = 0,
    progress: Progress = None,
) -> np.ndarray:
    """Grow a volume that looks like the views wherever it is cut.

    The result is (depth, rows, columns), with channels if the views have them. The front is `result[n]`, the side
    `result[:, :, n]` with its axes swapped, and the top `result[:, n]`.

    >>> layers = np.tile(np.array([0, 0, 0, 255, 255, 255], np.uint8)[:, None], (8, 48))
    >>> solid(layers, (12, 18, 24)).shape
    (12, 18, 24)
    """
    if math.prod(shape) > MAX_VOXELS:
        size = "×".join(map(str, shape[::-1]))
        raise InputError(f"shape is {size}; the limit is {MAX_VOXELS // 10**6} million voxels, as in 400×400×400.")
    pictures = checked_samples(views, "views", alpha)
    if len(pictures) > 3:
        raise InputError(f"views has {len(pictures)} pictures; give one, two or three.")
    if weights is not None and not any(weights):
        raise InputError("weights are all zero; give at least one view some weight.")
    rng = np.random.default_rng(seed)
    analysed = [View(picture) for picture in pictures]
    front, side, top = weights or (1, 1, 0 if len(pictures) == 1 and analysed[0].has_up else 1)
    is_wall = len(pictures) == 1 and front and side and not top and update == "matched" and neighbourhoods is None
    if is_wall and (wall := analysed[0].as_wall(shape, tileable, quality, rng)) is not None:
        return pictures[0].shaped(wall)

    shares = np.ceil(np.array([front, side, top]) / max(front, side, top) * 255).astype(np.uint8)
    counted = np.flatnonzero(shares)
    mixture = Mixture(
        numbers=[_VIEWS[len(pictures)][plane] for plane in counted],
        planes=[_PLANES[plane] for plane in counted],
        weights=np.broadcast_to(shares[counted, None, None, None], (len(counted), *shape)),
        wrap=(tileable, tileable, tileable),
    )
    settings = _SETTINGS[quality]._replace(coarser_levels=max(analysed[one].coarser_levels for one in mixture.numbers))
    return synthesize_mixture(
        pictures, mixture, neighbourhoods, settings if update == "matched" else settings.plain(), rng
    )
