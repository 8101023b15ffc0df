"""Make Material."""

import numbers
from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np

from ...catalogue import Parameter, tool
from ...catalogue.options import Alpha, Corners, Flatten, Progress, Quality, Seed
from ...files.photo import photo_of
from ...imaging.pixels import Picture
from ...pipelines.companions import companions_of
from ...pipelines.inputs import require_size, require_visible
from ...pipelines.textures.flattening import flattened
from ...pipelines.textures.lit_tiles import lit_tiles
from ...pipelines.textures.materials import Finish, Material, material_of
from ...pipelines.textures.sample_sets import SampleSet
from ...pipelines.textures.tiles import checked_border, is_tile, tile_of, without_surround
from ...runtime import progress as tracking
from ...runtime.errors import InputError

MAX_MATERIAL_PIXELS = 70_000_000


def _map_names(options: dict[str, Any]) -> list[str]:
    return ["height", "normal_dx" if options["normals"] == "directx" else "normal_gl", "roughness", "ao"]


@tool(
    "Make Material",
    result="material",
    keywords=("PBR", "normal map", "height map", "bump", "roughness", "photo to material"),
    extras=_map_names,
)
def make_material(
    image: Annotated[np.ndarray, Parameter("Image", "A photo of a surface, in light without hard shadows.", "target")],
    *,
    depth: Annotated[
        float, Parameter("Depth", "How steep the relief is. 1 is as it seems to be.", minimum=0.1, maximum=10)
    ] = 1.0,
    invert: Annotated[
        bool, Parameter("Invert the heights", "Turn this on if what should be low has come out high.", per_photo=True)
    ] = False,
    roughness: Annotated[
        float,
        Parameter("Roughness", "The mean of the roughness map: 0 is polished, and 1 is matt.", minimum=0, maximum=1),
    ] = 0.7,
    normals: Annotated[
        Literal["opengl", "directx"],
        Parameter(
            "Normals for",
            "OpenGL's convention suits Blender, Godot and Unity. DirectX's suits Unreal.",
            titles=("OpenGL", "DirectX"),
        ),
    ] = "opengl",
    flatten: Flatten = False,
    corners: Corners = None,
    even_lighting: Annotated[
        bool,
        Parameter("Even out lighting", "Take out slow changes of brightness and colour.", advanced=True),
    ] = True,
    tileable: Annotated[bool, Parameter("Tileable", "Make it repeat without a seam.", advanced=True)] = True,
    quality: Quality = "balanced",
    alpha: Alpha = None,
    seed: Seed = 0,
    progress: Progress = None,
) -> Material:
    """Turn one photo into a seamless tile with its height, normal, roughness and occlusion maps.

    The result is a `Material`, whose colour is like `image`, less a transparent surround. A picture that tiles already
    stays in its place. The maps have the image's type, but an integer height has 16 bits.

    >>> wall = np.tile(np.pad(np.full((20, 44), 90, np.uint8), 2, constant_values=220), (4, 2))
    >>> material = make_material(wall)
    >>> material.normal.shape, bool(material.height[wall == 220].mean() < material.height[wall == 90].mean())
    ((96, 96, 3), True)
    """
    picture = Picture.of(image, "image", alpha)
    require_size(picture.shape, "image", MAX_MATERIAL_PIXELS)
    picture.require_finite()
    given = SampleSet.checked([picture], None, keeps_gaps=True, keeps_palette=False)
    require_visible([picture], given.usable)
    is_flattened = flatten or corners is not None
    if is_flattened:
        given = flattened(given, corners, keeps_shape=False)
    given = without_surround(given)
    wrap = tileable, tileable
    border = checked_border(given.groups[0][0], (True, True), None)
    tiles_already = not is_flattened and is_tile(given)
    if even_lighting and not is_flattened:
        given = given.evenly_lit(wraps=tiles_already)
    [colour] = given.groups[0]
    if tileable and not tiles_already:
        with tracking.span(0.05, 0.6):
            [tile] = tile_of(given, wrap, border, may_go_further=True, quality=quality, rng=np.random.default_rng(seed))
        colour = replace(colour, pixels=tile)
    with tracking.span(0.6, 1):
        return material_of(colour, wrap, Finish(-depth if invert else depth, roughness, normals == "directx"))


def preview_material(colour: np.ndarray | Material, companions: Any = None, *, side: int = 1200) -> np.ndarray:
    """A `Material`, or a texture with its `companions`, tiled 3×3 and lit, as uint8 RGB of at most this side.

    >>> preview_material(np.ones((50, 100)), side=150).shape
    (75, 150, 3)
    """
    if not (isinstance(side, numbers.Integral) and 24 <= side <= 8192):
        raise InputError(f"side is {side!r}; give a whole number from 24 to 8192.")
    if isinstance(colour, Material):
        companions = colour._asdict()
        colour = companions.pop("colour")
    picture = Picture.of(colour, "colour")
    return lit_tiles(photo_of(picture).for_display(), companions_of(picture, companions), side)
