"""Select Wire and Remove Wire."""

from typing import Annotated

import numpy as np

from ...catalogue import Parameter, tool
from ...catalogue.options import AllWires, Alpha, Progress, Quality, RoughWire, Seed, WireMargin
from ...imaging.pixels import Picture
from ...pipelines.selecting.finds import removed
from ...pipelines.selecting.wire_selection import wires_in
from ...runtime import progress as tracking
from ...runtime.errors import InputError

_Photo = Annotated[np.ndarray, Parameter("Photo", "The picture that shows the wire.", "target")]
_KEYWORDS = ("cable", "power line", "rope")


@tool("Select Wire", result="selection", family="select", keywords=_KEYWORDS, finds="wire")
def select_wire(
    image: _Photo,
    rough_mask: RoughWire = None,
    *,
    margin: WireMargin = 0,
    alpha: Alpha = None,
    seed: Seed = 0,
    progress: Progress = None,
) -> np.ndarray:
    """Select a photo's wires at their own width, or only those that you mark.

    The result is a boolean (rows, columns) mask, which is empty if there is no `rough_mask` and no wire is found.
    With `rough_mask` it reaches as far along each wire as that does.

    >>> sky, dabs = np.full((90, 200), 200, np.uint8), np.zeros((90, 200), bool)
    >>> sky[44:46], dabs[38:48, :10], dabs[42:52, -10:] = 20, True, True
    >>> select_wire(sky, dabs)[[38, 44, 45, 51], 100].tolist()
    [False, True, True, False]
    """
    return wires_in(Picture.of(image, "image", alpha), rough_mask, margin, unaided=rough_mask is None)


@tool("Remove Wire", result="edit", family="remove", keywords=_KEYWORDS, finds="wire", coverage=None)
def remove_wire(
    image: _Photo,
    rough_mask: RoughWire = None,
    *,
    all_wires: AllWires = False,
    margin: WireMargin = 0,
    quality: Quality = "balanced",
    alpha: Alpha = None,
    seed: Seed = 0,
    progress: Progress = None,
) -> np.ndarray:
    """Remove the wires that you mark, or all that are found once you have approved them.

    This is `select_wire` and then `heal`. The result is a new array like `image`.

    >>> sky, stroke = np.full((90, 200), 200, np.uint8), np.zeros((90, 200), bool)
    >>> sky[44:46], stroke[42:54] = 20, True
    >>> int(remove_wire(sky, stroke).min())
    200
    """
    if rough_mask is None and not all_wires:
        raise InputError("no wire is marked; give rough_mask, or all_wires once you have seen what Select Wire finds.")
    picture = Picture.of(image, "image", alpha)
    with tracking.span(0, 0.3):
        found = wires_in(picture, rough_mask, margin, unaided=all_wires)
    with tracking.span(0.3, 1):
        return removed(picture, found, quality, seed)
