"""Running every tool on a small made-up picture, so that no user waits for compilation."""

import io
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from scipy import ndimage

from ..catalogue import Parameter, Tool
from ..engines import segmentation
from ..files.compaction_archive import blurred_tile
from ..files.formats import jpeg
from ..files.meshes import Mesh
from ..files.photo import Photo
from ..imaging.pixels import Picture
from ..pipelines.compactions.compaction import Compaction
from ..pipelines.meshes.unwrapping import unwrap
from ..tools import TOOLS

SIDE = 96
# What a tool needs besides its required arguments, and what an option needs to have any effect.
_BASICS: dict[str, tuple[str, ...]] = {
    "transfer": ("target_guide",),
    "extend": ("margins",),
    "compact": ("shape",),
    "select_object": ("rough_mask",),
    "remove_object": ("rough_mask",),
    "select_wire": ("rough_mask",),
    "remove_wire": ("rough_mask",),
}
_NEEDS: dict[str, dict[str, Any]] = {
    "order": {"method": "pixels"},
    "perspective": {"method": "pixels"},
    "search": {"method": "patches"},
    "seams": {"method": "patches"},
}
_GO_TOGETHER = (("extra_source_guides", "extra_target_guides"), ("guide", "detail_guide", "detail"))
# The models are optional, and there is no object under the made-up mask.
_MAY_BE_REFUSED = ("model", "lama", "file", "on")
# Kernels that no choice reaches.
_CHEQUERS = (np.indices((2 * SIDE, 2 * SIDE)) // 12).sum(axis=0) % 2 * 0.5  # for edges and repeats
_DOTS = ndimage.binary_dilation(np.random.default_rng(0).random((SIDE, SIDE)) < 0.002, iterations=3) * 1.0  # elements
_DEEP_HOLE = np.pad(np.ones((2 * SIDE // 3, 2 * SIDE // 3), bool), 2 * SIDE // 3)
_SHOT = ndimage.gaussian_filter(np.random.default_rng(0).random((2 * SIDE, 2 * SIDE)), 1.5) * 4 - 1.5  # to be aligned
_NORMALS = np.full((SIDE, SIDE, 3), (128, 128, 255), np.uint8)
_SPECIAL: dict[str, list[dict[str, Any]]] = {
    "heal": [
        {"image": _CHEQUERS, "mask": _DEEP_HOLE, "layout": _CHEQUERS[::2, ::2]},
        {"image": _SHOT + _DEEP_HOLE, "mask": _DEEP_HOLE, "source_image": _SHOT + np.roll(_DEEP_HOLE, 20)},
    ],
    "synthesize": [{"patch_size": 80}, {"sample": _DOTS}, {"companions": [_NORMALS]}],
    "make_tileable": [{"corners": [(9, 9), (0, SIDE - 1), (SIDE - 1, SIDE - 1), (SIDE - 9, 0)]}],
    "compact": [{"shape": None}],
    "expand": [{"compaction": Compaction(_SHOT, blurred_tile(_SHOT)), "control": blurred_tile(_SHOT)}],
}


def example_picture(seed: int = 0, shape: tuple[int, int] = (SIDE, SIDE)) -> np.ndarray:
    blobs = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=(*shape, 3)), (1.5, 1.5, 0), mode="wrap")
    return np.clip(128 + 200 * blobs, 0, 255).astype(np.uint8)


def _blemished_picture() -> np.ndarray:
    """Return a calm picture with a wire across it, and specks."""
    picture = 200 + example_picture() // 32
    picture[SIDE // 2 : SIDE // 2 + 2] = 0
    for row, column in ((15, 20), (18, 70), (80, 50)):
        picture[row, column] = 0
    return picture


def example_arguments(tool: Tool) -> dict[str, Any]:
    wanted = [each for each in tool.parameters if each.required or each.name in _BASICS.get(tool.name, ())]
    return {parameter.name: example_value(tool, parameter) for parameter in wanted}


def example_value(tool: Tool, parameter: Parameter) -> Any:
    hole = np.pad(np.ones((SIDE // 3, SIDE // 3), bool), SIDE // 3)
    if tool.name.endswith(("_wire", "_dust")) and parameter.kind == "target":
        return _blemished_picture()
    if tool.name.endswith("_wire") and parameter.kind == "selection":
        return np.pad(np.ones((SIDE // 8, SIDE), bool), ((7 * SIDE // 16,) * 2, (0, 0)))
    if parameter.kind in ("selection", "mask"):
        is_thin = parameter.is_lines or parameter.name == "avoid"
        mask = np.eye(SIDE, dtype=bool) if is_thin else hole if parameter.kind == "selection" else ~hole
        return mask if parameter.most == 1 else [mask]
    if tool.fills_transparency and parameter is tool.main:
        return np.dstack([example_picture(), ~hole * np.uint8(255)])
    if parameter.name == "companions" and tool.main and tool.main.least > 1:
        return [[example_picture()]] * tool.main.least
    if parameter.kind in ("target", "picture"):
        return example_picture() if parameter.most == 1 else [example_picture(seed) for seed in range(parameter.least)]
    if parameter.kind == "compaction":
        return Compaction(example_picture(0, (32, 32)), example_picture(1, (32, 32)))
    if parameter.kind == "size":
        side = SIDE if parameter.required else SIDE // 3
        return (side, side) if len(parameter.parts) == 2 else (16, 16, 16)
    return parameter.suggested


def variations(tool: Tool) -> Iterator[dict[str, Any]]:
    """Yield options: the defaults, and then each choice, switch and optional picture in turn."""
    yield {}
    yield from _SPECIAL.get(tool.name, ())
    for parameter in tool.parameters:
        if parameter.kind == "bool":
            yield {parameter.name: not parameter.default}
        elif parameter.kind in ("mask", "picture") and not parameter.required:
            names = next((group for group in _GO_TOGETHER if parameter.name in group), (parameter.name,))
            pictures = {each.name: example_value(tool, each) for each in tool.parameters if each.name in names}
            yield pictures | _NEEDS.get(parameter.name, {})
        for choice in parameter.choices:
            if choice not in (parameter.default, *_MAY_BE_REFUSED):
                yield {parameter.name: choice} | _NEEDS.get(parameter.name, {})


def _repair_jpeg() -> None:
    jpeg.write(Photo.guessed(example_picture()), file := io.BytesIO())
    file.seek(0)
    jpeg.write(jpeg.read(file).showing(example_picture(1)), io.BytesIO())


def _unwrap_mesh() -> None:
    triangle = np.array([[[0.0, 0, 0], [1, 0, 0], [0, 1, 0]]])
    unwrap(Mesh(triangle, triangle[..., :2].copy()), (SIDE, SIDE), None).picture(Picture.of(example_picture(), "atlas"))


class Exercise(NamedTuple):
    label: str  # of the tool, or of what else it is for
    feature: str  # exercises of different features share few kernels
    run: Callable[[], object]


def _run_tool(tool: Tool, options: dict[str, Any]) -> None:
    without_model = {each.name: "graphcut" for each in tool.parameters if "model" in each.choices}
    result = tool.run(**example_arguments(tool) | without_model | options)
    if isinstance(result, Compaction):
        result.flow()


@cache
def exercises() -> list[Exercise]:
    """Return the runs that between them reach every kernel, in any order."""
    runs = [
        Exercise(tool.label, _feature_of(tool), partial(_run_tool, tool, options))
        for tool in TOOLS.values()
        for options in variations(tool)
    ]
    return [
        *runs,
        Exercise("The segmentation model", "selecting", segmentation.compile_kernels),  # it may be fetched later
        Exercise("JPEG files", "files", _repair_jpeg),
        Exercise("Meshes", "files", _unwrap_mesh),
    ]


def warm_up() -> None:
    """Compile or load every kernel in this process."""
    for exercise in exercises():
        exercise.run()


def _feature_of(tool: Tool) -> str:
    return tool.run.__module__.split(".")[-2]
