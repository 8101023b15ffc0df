"""Running every tool on a small made-up picture, so that no user waits for compilation."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy import ndimage

from ..tools.declaring import TOOLS, Parameter, Tool

SIDE = 96
_SPECIAL = {"synthesize": [{"patch_size": 80}]}  # kernels that no choice reaches: here, those for wide zones
_NEEDS = {"order": {"method": "pixels"}, "perspective": {"method": "pixels"}}  # to have any effect


def example_picture(seed: int = 0, shape: tuple[int, int] = (SIDE, SIDE)) -> np.ndarray:
    blobs = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=(*shape, 3)), (1.5, 1.5, 0), mode="wrap")
    return np.clip(128 + 200 * blobs, 0, 255).astype(np.uint8)


def example_arguments(tool: Tool) -> dict[str, Any]:
    """A value for each required parameter."""
    return {parameter.name: example_value(parameter) for parameter in tool.parameters if parameter.required}


def example_value(parameter: Parameter) -> Any:
    if parameter.kind in ("selection", "mask"):
        hole = np.pad(np.ones((SIDE // 3, SIDE // 3), bool), SIDE // 3)
        return hole if parameter.kind == "selection" else ~hole
    if parameter.kind in ("target", "picture"):
        if parameter.most == 1:
            return example_picture()
        return [example_picture(seed) for seed in range(parameter.least)]
    if parameter.kind == "size":
        return (SIDE + 8, SIDE + 24) if len(parameter.parts) == 2 else (16,) * len(parameter.parts)
    return parameter.suggested


def variations(tool: Tool) -> Iterator[dict[str, Any]]:
    """The defaults, and then each choice, switch and optional picture in turn."""
    yield {}
    yield from _SPECIAL.get(tool.name, ())
    for parameter in tool.parameters:
        if parameter.kind == "bool":
            yield {parameter.name: not parameter.default}
        elif parameter.kind in ("mask", "picture") and not parameter.required:
            yield {parameter.name: example_value(parameter)} | _NEEDS.get(parameter.name, {})
        for choice in parameter.choices:
            if choice != parameter.default:
                yield {parameter.name: choice} | _NEEDS.get(parameter.name, {})


def rehearse(announce: Callable[[str], object] = print) -> None:
    for tool in TOOLS.values():
        announce(tool.label)
        for options in variations(tool):
            tool.run(**example_arguments(tool) | options)
