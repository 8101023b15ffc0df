"""Select Dust and Remove Dust."""

from typing import Annotated

import numpy as np

from ...catalogue import Parameter, tool
from ...catalogue.options import Alpha, Infrared, Progress, Quality, Seed, Sensitivity
from ...imaging.pixels import Picture
from ...pipelines.selecting.dust_selection import Scan
from ...pipelines.selecting.finds import removed
from ...runtime import progress as tracking

_Photo = Annotated[np.ndarray, Parameter("Photo", "The scan or photo.", "target")]
_KEYWORDS = ("spots", "specks", "scratches", "hairs", "scan", "sensor")


@tool("Select Dust", result="selection", family="select", keywords=_KEYWORDS, finds="spot")
def select_dust(
    image: _Photo,
    *,
    sensitivity: Sensitivity = 0.5,
    infrared: Infrared = None,
    alpha: Alpha = None,
    seed: Seed = 0,
    progress: Progress = None,
) -> np.ndarray:
    """Select a scan's specks, hairs and scratches, and a sensor's soft spots.

    The result is a boolean (rows, columns) mask, which is empty for a clean picture. A channel beyond the colours is
    taken for infrared if it looks like that.

    >>> sky = np.full((90, 90), 200, np.uint8)
    >>> sky[40:43, 40:42] = 90
    >>> select_dust(sky)[[41, 60], 41].tolist()
    [True, False]
    """
    return Scan.of(Picture.of(image, "image", alpha), infrared).dust(sensitivity)


@tool("Remove Dust", result="edit", family="remove", keywords=_KEYWORDS, finds="spot", coverage=None)
def remove_dust(
    image: _Photo,
    *,
    sensitivity: Sensitivity = 0.5,
    infrared: Infrared = None,
    quality: Quality = "fast",
    alpha: Alpha = None,
    seed: Seed = 0,
    progress: Progress = None,
) -> np.ndarray:
    """Remove a scan's specks, hairs and scratches, and a sensor's soft spots.

    This is `select_dust` and then `heal`. The result is a new array like `image`.

    >>> sky = np.full((90, 90), 200, np.uint8)
    >>> sky[40:43, 40:42] = 90
    >>> int(remove_dust(sky).min())
    200
    """
    scan = Scan.of(Picture.of(image, "image", alpha), infrared)
    with tracking.span(0, 0.4):
        found = scan.dust(sensitivity)
    with tracking.span(0.4, 1):
        return removed(scan.picture, found, quality, seed)
