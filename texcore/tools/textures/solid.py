"""Solid Texture."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from ...catalogue import Parameter, tool
from ...catalogue.options import (
    Alpha,
    Companions,
    KeepGaps,
    MeshScale,
    Neighbourhoods,
    OntoMesh,
    Progress,
    Quality,
    Seed,
    Update,
)
from ...engines import multisource
from ...files.atomic import as_path
from ...files.meshes import read_mesh
from ...imaging.pixels import one_or_all
from ...pipelines.inputs import checked_samples, require_visible
from ...pipelines.meshes.carving import baked_solid
from ...pipelines.meshes.texels import Texels
from ...pipelines.textures.mixtures import Mixture, synthesize_mixture
from ...pipelines.textures.sample_sets import SampleSet
from ...pipelines.textures.solids import View
from ...runtime import progress as tracking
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
    mesh: OntoMesh = None,
    atlas: Annotated[
        int,
        Parameter("Atlas size", "With a mesh: the atlas's side, in pixels.", minimum=16, maximum=8192, advanced=True),
    ] = 1024,
    mesh_scale: MeshScale = None,
    keep_gaps: KeepGaps = True,
    quality: Quality = "balanced",
    update: Update = "matched",
    neighbourhoods: Neighbourhoods = None,
    companions: Companions = None,
    alpha: Alpha = None,
    seed: Seed = 0,
    progress: Progress = None,
) -> Any:
    """Grow a volume that looks like the views wherever it is cut.

    The result is (depth, rows, columns), with channels if the views have them. The front is `result[n]`, the side
    `result[:, :, n]` with its axes swapped, and the top `result[:, n]`. With `mesh`, it is the mesh's atlas instead,
    as if that were carved from the volume. With `companions`, it is a list: the volume's, and then theirs.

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
    given = SampleSet.checked(pictures, companions, keeps_gaps=keep_gaps, keeps_palette=True)
    require_visible(pictures, given.usable)
    normals = next((like for like in given.formats if like.normals), None)
    if normals and (not given.heights if mesh else weights and not weights[0]):
        remedy = "give a map that is named as its height too" if mesh else "give the front some weight"
        raise InputError(f"{normals.name} holds normals, which a solid has only for its front; {remedy}.")
    texels = None if mesh is None else Texels.of(read_mesh(as_path(mesh, "mesh")), (atlas, atlas))
    with tracking.span(0, 0.8 if texels else 1):
        results = _grown(given, shape, weights, tileable, quality, update, neighbourhoods, np.random.default_rng(seed))
    if texels:
        volumes = [replace(like, pixels=each) for like, each in zip(given.formats, results, strict=True)]
        results = baked_solid(volumes, texels, mesh_scale, wraps=tileable)
    return one_or_all(given.formats, results, companions)


def _grown(
    given: SampleSet,
    shape: tuple[int, int, int],
    weights: tuple[float, float, float] | None,
    tileable: bool,
    quality: str,
    update: str,
    neighbourhoods: Sequence[Any] | None,
    rng: np.random.Generator,
) -> list[np.ndarray]:
    analysed = [View(given.only(number)) for number in range(len(given.usable))]
    front, side, top = weights or (1, 1, 0 if len(analysed) == 1 and analysed[0].has_up else 1)
    is_wall = len(analysed) == 1 and front and side and not top and update == "matched" and neighbourhoods is None
    if is_wall and (walls := analysed[0].as_wall(shape, tileable, quality, rng)):
        return walls

    shares = np.ceil(np.array([front, side, top]) / max(front, side, top) * 255).astype(np.uint8)
    counted = np.flatnonzero(shares)
    mixture = Mixture(
        numbers=[_VIEWS[len(analysed)][plane] for plane in counted],
        planes=[_PLANES[plane] for plane in counted],
        weights=np.broadcast_to(shares[counted, None, None, None], (len(counted), *shape)),
        wrap=(tileable, tileable, tileable),
    )
    settings = _SETTINGS[quality]._replace(coarser_levels=max(analysed[one].coarser_levels for one in mixture.numbers))
    return synthesize_mixture(
        given, mixture, neighbourhoods, settings if update == "matched" else settings.plain(), rng
    )
