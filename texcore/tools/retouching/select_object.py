"""Select Object."""

from typing import Annotated

import numpy as np

from ...catalogue import Parameter, tool
from ...catalogue.options import Alpha, Progress, Seed
from ...imaging.errors import InputError
from ...imaging.masks import Mask
from ...imaging.pixels import Picture
from ...pipelines.object_selection import around_selection, objects_in


@tool("Select Object", result="selection", keywords=("lasso", "grabcut", "cut out"), regions=around_selection)
def select_object(
    image: Annotated[np.ndarray, Parameter("Photo", "The picture that shows the object.", "target")],
    rough_mask: Annotated[
        np.ndarray, Parameter("Rough mask", "A loose lasso or box round the whole object.", "selection")
    ],
    *,
    margin: Annotated[
        int | None,
        Parameter(
            "Margin",
            "Pixels to add round the object, for its fringe. By default it follows the object's size.",
            minimum=0,
            maximum=500,
        ),
    ] = None,
    alpha: Alpha = None,
    seed: Seed = 0,
    progress: Progress = None,
) -> np.ndarray:
    """Shrink a loose lasso or box to the object inside it.

    The result is a boolean (rows, columns) mask within `rough_mask`. Where nothing stands out, that is kept whole.

    >>> sky, box = np.full((90, 90), 200, np.uint8), np.zeros((90, 90), bool)
    >>> sky[40:50, 40:50], box[20:70, 20:70] = 20, True
    >>> int(select_object(sky, box, margin=0).sum())
    100
    """
    picture = Picture.of(image, "image", alpha)
    rough = Mask.of(rough_mask, "rough_mask", picture.shape)
    if not rough.values.any():
        raise InputError("rough_mask is empty; draw a lasso or a box round the object.")
    return objects_in(picture, rough, seed, name="rough_mask", margin=margin)
