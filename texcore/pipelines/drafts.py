"""Drafts: the same fill as the real one down to the scale of a preview, without the work that it could not show."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np
from PIL import Image

from ..imaging.boxes import Box, bounding_box, expand, shape_of
from ..imaging.pixels import Picture
from ..imaging.pyramids import resize

_MODEST = 6  # times a preview's side
_side: ContextVar[int] = ContextVar("draft", default=0)


@contextmanager
def drafting(side: int) -> Iterator[None]:
    """For a result that is to be shown with this longest side. 0 is the real thing."""
    token = _side.set(side)
    try:
        yield
    finally:
        _side.reset(token)


def unseen_levels(shape: tuple[int, ...]) -> int:
    """How many of a window's finest levels a draft may leave out. A preview shows about two thirds of a window."""
    side = _side.get()
    return int(np.log2(max(max(shape) / (1.5 * side), 1))) if side else 0


def surroundings(changed: np.ndarray) -> Box | None:
    """What a preview shows of a picture in which this has changed."""
    box = bounding_box(changed)
    return box and expand(box, max(max(shape_of(box)) // 4, 60), changed.shape)


def thumbnail(picture: Picture, part: np.ndarray, side: int) -> np.ndarray:
    """Some pixels in a picture's format, reduced to at most this side."""
    scale = min(side / max(part.shape[:2]), 1)
    shape = [max(round(length * scale), 1) for length in part.shape[:2]]
    step = max(int(0.5 / scale), 1)
    return picture.encode(resize(picture.decode(part[::step, ::step]), shape, Image.Resampling.BOX))


def with_modest_shape(values: dict[str, Any], side: int) -> dict[str, Any]:
    """For a preview of a new texture so large that it would show no detail. Painted weights keep their size."""
    scale = 1 if values.get("weights") else min(_MODEST * side / max(values["shape"]), 1)
    return values | {"shape": tuple(max(round(length * scale), 1) for length in values["shape"])}
