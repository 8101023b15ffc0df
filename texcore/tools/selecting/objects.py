"""Select Object, and Find and Remove Object."""

from typing import Annotated

import numpy as np

from ...catalogue import Parameter, tool
from ...catalogue.options import (
    Alpha,
    Drawn,
    ExcludePoints,
    FindMethod,
    ObjectMargin,
    Points,
    Progress,
    Quality,
    RoughObject,
    Seed,
    Shadow,
)
from ...imaging.pixels import Picture
from ...pipelines.selecting.finds import removed
from ...pipelines.selecting.objects import Query, selected
from ...runtime import progress as tracking

_Photo = Annotated[np.ndarray, Parameter("Photo", "The picture that shows the object.", "target")]


@tool(
    "Select Object", result="selection", family="select", keywords=("lasso", "grabcut", "cut out", "click", "subject")
)
def select_object(
    image: _Photo,
    rough_mask: RoughObject = None,
    *,
    points: Points = None,
    exclude_points: ExcludePoints = None,
    drawn: Drawn = "auto",
    shadow: Shadow = False,
    margin: ObjectMargin = None,
    method: FindMethod = "auto",
    alpha: Alpha = None,
    seed: Seed = 0,
    progress: Progress = None,
) -> np.ndarray:
    """Select the whole object from a click or a scribble on it, or a loose lasso or box round it.

    Points are (row, column). The result is a boolean (rows, columns) mask. What a lasso or box gives stays within it,
    but for the shadow; where nothing in it stands out, it is kept whole. A dab cut out of it is a point to leave out.
    It raises `InputError` if the segmentation model is missing or damaged, unless `method` is "graphcut".

    >>> sky, box = np.full((90, 90), 200, np.uint8), np.zeros((90, 90), bool)
    >>> sky[40:50, 40:50], box[20:70, 20:70] = 20, True
    >>> int(select_object(sky, box, margin=0, method="graphcut").sum())
    100
    >>> int(select_object(sky, points=[(45, 45)], margin=0, method="graphcut").sum())
    100
    """
    query = Query(method, seed, margin, shadow, drawn, points or (), exclude_points or ())
    return selected(Picture.of(image, "image", alpha), rough_mask, query)


@tool("Find and Remove Object", result="edit", family="remove", keywords=("click", "magic eraser"), coverage=None)
def remove_object(
    image: _Photo,
    rough_mask: RoughObject = None,
    *,
    points: Points = None,
    exclude_points: ExcludePoints = None,
    drawn: Drawn = "auto",
    shadow: Shadow = True,
    margin: ObjectMargin = None,
    method: FindMethod = "auto",
    quality: Quality = "balanced",
    alpha: Alpha = None,
    seed: Seed = 0,
    progress: Progress = None,
) -> np.ndarray:
    """Remove the whole object from a click or a scribble on it, or a loose lasso or box round it.

    This is `select_object` and then `heal`. The result is a new array like `image`.

    >>> sky = np.full((90, 90), 200, np.uint8)
    >>> sky[40:50, 40:50] = 20
    >>> int(remove_object(sky, points=[(45, 45)], method="graphcut").min())
    200
    """
    picture = Picture.of(image, "image", alpha)
    with tracking.span(0, 0.6):
        query = Query(method, seed, margin, shadow, drawn, points or (), exclude_points or ())
        found = selected(picture, rough_mask, query)
    with tracking.span(0.6, 1):
        return removed(picture, found, quality, seed)
