"""A click in a host's preview: getting ready for it, and finding the object under it."""

from typing import Annotated

import numpy as np

from ..catalogue import Parameter, tool
from ..catalogue.options import Alpha, FindMethod, Progress, RoughObject
from ..imaging.pixels import Picture
from ..pipelines.filling.hole_filling import without
from ..pipelines.selecting.objects import Query, graded, look_at
from .requests import Piece, Request

_Photo = Annotated[np.ndarray, Parameter("Photo", "", "target")]
_MADE_UP_SIDE = 96  # pixels


@tool("Click object", result="selection")
def click_object(
    image: _Photo, rough_mask: RoughObject, method: FindMethod = "auto", alpha: Alpha = None, progress: Progress = None
) -> np.ndarray:
    """Find the object under a dab, with its shadow, as grades."""
    return graded(Picture.of(image, "image", alpha), rough_mask, Query(method, shadow=True, drawn="on"), "rough_mask")


@tool("Look", result="nothing")
def await_click(image: _Photo, alpha: Alpha = None, progress: Progress = None) -> None:
    """Encode the picture, and load the kernels that a click and its fill need."""
    picture = Picture.of(image, "image", alpha)
    look_at(picture)
    square = np.pad(np.ones((_MADE_UP_SIDE // 3,) * 2, bool), _MADE_UP_SIDE // 3)
    made_up = Picture.of(square * 0.5 + np.random.default_rng(0).random(square.shape) / 4, "image")
    without(made_up, square, "balanced", 0)


def get_ready(request: Request) -> list[Piece]:
    request.tool.run(**request.arguments(request.mains[0].box, {}))
    return []
