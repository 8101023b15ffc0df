"""Select Wire and Remove Wire."""

from typing import Annotated

import numpy as np

from ...catalogue import Parameter, tool
from ...catalogue.options import Alpha, Progress, Quality, RoughWire, Seed, WireMargin
from ...imaging.pixels import Picture
from ...pipelines.filling.hole_filling import without
from ...pipelines.selecting.wire_selection import wires_along
from ...runtime import progress as tracking

_Photo = Annotated[np.ndarray, Parameter("Photo", "The picture that shows the wire.", "target")]


@tool("Select Wire", result="selection", family="select", keywords=("cable", "power line", "rope"))
def select_wire(
    image: _Photo,
    rough_mask: RoughWire,
    *,
    margin: WireMargin = 0,
    alpha: Alpha = None,
    seed: Seed = 0,
    progress: Progress = None,
) -> np.ndarray:
    """Select a wire at its own width, from a sloppy stroke along it or a dab at each end.

    The result is a boolean (rows, columns) mask, which reaches as far along the wire as `rough_mask` does.

    >>> sky, dabs = np.full((90, 200), 200, np.uint8), np.zeros((90, 200), bool)
    >>> sky[44:46], dabs[38:48, :10], dabs[42:52, -10:] = 20, True, True
    >>> select_wire(sky, dabs)[[38, 44, 45, 51], 100].tolist()
    [False, True, True, False]
    """
    return wires_along(Picture.of(image, "image", alpha), rough_mask, margin)


@tool("Remove Wire", result="edit", family="remove", keywords=("cable", "power line", "rope"), coverage=None)
def remove_wire(
    image: _Photo,
    rough_mask: RoughWire,
    *,
    margin: WireMargin = 0,
    quality: Quality = "balanced",
    alpha: Alpha = None,
    seed: Seed = 0,
    progress: Progress = None,
) -> np.ndarray:
    """Remove a wire, from a sloppy stroke along it or a dab at each end.

    This is `select_wire` and then `heal`. The result is a new array like `image`.

    >>> sky, stroke = np.full((90, 200), 200, np.uint8), np.zeros((90, 200), bool)
    >>> sky[44:46], stroke[42:54] = 20, True
    >>> int(remove_wire(sky, stroke).min())
    200
    """
    picture = Picture.of(image, "image", alpha)
    with tracking.span(0, 0.3):
        found = wires_along(picture, rough_mask, margin)
    with tracking.span(0.3, 1):
        return without(picture, found, quality, seed)
