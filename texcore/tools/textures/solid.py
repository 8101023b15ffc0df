"""Solid Texture."""

import math
from collections.abc import Sequence
from typing import Annotated

import numpy as np

from ...catalogue import Parameter, tool
from ...catalogue.options import Alpha, Neighbourhoods, Progress, Quality, Seed, Update
from ...engines import multisource
from ...imaging.errors import InputError
from ...pipelines.inputs import checked_samples
from ...pipelines.mixtures import Mixture, synthesize_mixture

MAX_VOXELS = 400**3
_PLANES = ((1, 2), (1, 0), (0, 2))  # the front, the side and the top, as axes of (depth, rows, columns)
_VIEWS = {1: [0, 0, 0], 2: [0, 0, 1], 3: [0, 1, 2]}  # by their number: which of them each plane shows
_BALANCED = multisource.Settings(
    coarser_levels=2,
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
            "What a cut looks like. One serves all directions; two are the sides and the top; "
            "three are the front, the side and the top.",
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
    mixture = Mixture(
        numbers=_VIEWS[len(pictures)],
        planes=_PLANES,
        weights=np.broadcast_to(np.uint8(255), (len(_PLANES), *shape)),
        wrap=(tileable, tileable, tileable),
    )
    settings = _SETTINGS[quality] if update == "matched" else _SETTINGS[quality].plain()
    return synthesize_mixture(pictures, mixture, neighbourhoods, settings, np.random.default_rng(seed))
