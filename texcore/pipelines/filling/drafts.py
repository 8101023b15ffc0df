"""Drafts: the same fill as the real one down to the scale of a preview, without the work that it could not show."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

import numpy as np
from PIL import Image

from ...imaging.boxes import Box, bounding_box, expand, shape_of
from ...imaging.pixels import Picture
from ...imaging.pyramids import resize

_MODEST = 6  # times a preview's side


@dataclass
class Draft:
    side: int
    is_exact: bool = True  # nothing has been left out so far
    is_shortened: bool = False  # the tool was given less to do, as the real thing may take long


_draft: ContextVar[Draft | None] = ContextVar("draft", default=None)


@contextmanager
def drafting(side: int) -> Iterator[Draft]:
    """Make the fills within it drafts, for a preview with this longest side. 0 is the real thing."""
    draft = Draft(side)
    token = _draft.set(draft)
    try:
        yield draft
    finally:
        _draft.reset(token)


def current_draft() -> Draft:
    return _draft.get() or Draft(0)


def unseen_levels(shape: tuple[int, ...]) -> int:
    """How many of a window's finest levels a draft may leave out. A preview shows about two thirds of a window."""
    draft = current_draft()
    if not draft.side:
        return 0
    levels = int(np.log2(max(max(shape) / (1.5 * draft.side), 1)))
    draft.is_exact &= not levels
    return levels


def shortened(values: dict[str, Any], previewing: Callable[[dict[str, Any], int], dict[str, Any]]) -> dict[str, Any]:
    """A tool's arguments, or within a draft those that its `previewing` puts in their place."""
    draft = current_draft()
    if not draft.side:
        return values
    lesser = previewing(values, draft.side)
    if any(_outline(lesser[name]) != _outline(values.get(name)) for name in lesser):
        draft.is_exact = False
        draft.is_shortened = True
    return lesser


def _outline(value: Any) -> Any:
    """The value with each array replaced by its shape. Arrays are only cropped or reduced, so that tells them apart."""
    if isinstance(value, list):
        return [_outline(each) for each in value]
    return value.shape if isinstance(value, np.ndarray) else value


def surroundings(changed: np.ndarray) -> Box | None:
    """The box that a preview shows round the changed pixels, or None if there are none."""
    box = bounding_box(changed)
    return box and expand(box, max(max(shape_of(box)) // 4, 60), changed.shape)


def thumbnail(picture: Picture, part: np.ndarray, side: int) -> np.ndarray:
    """Some pixels in a picture's format, reduced to at most this side."""
    scale = min(side / max(part.shape[:2]), 1)
    shape = [max(round(length * scale), 1) for length in part.shape[:2]]
    step = max(int(0.5 / scale), 1)
    return picture.encode(resize(picture.decode(part[::step, ::step]), shape, Image.Resampling.BOX))


def with_modest_shape(values: dict[str, Any], side: int) -> dict[str, Any]:
    """The arguments with a `shape` small enough for a preview to show detail. Painted weights keep their size."""
    scale = 1 if values.get("weights") else min(_MODEST * side / max(values["shape"]), 1)
    return values | {"shape": tuple(max(round(length * scale), 1) for length in values["shape"])}
