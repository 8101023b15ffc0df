"""Remove Object."""

from functools import partial
from typing import Annotated, Literal

import numpy as np

from ..engines import patchmatch
from ..imaging import masks, sheets
from ..imaging.holes import plan_jobs, separate_windows
from ..imaging.masks import Mask
from ..imaging.pixels import Picture
from .declaring import Alpha, Parameter, Progress, Quality, Seed, tool
from .filling import Recipe, fill_holes, margin_for

_ANGLES = {
    "none": (),
    "low": (-10, 10),
    "medium": (-30, -15, 15, 30),
    "high": (-90, -60, -30, 30, 60, 90),
    "full": (45, 90, 135, 180, 225, 270, 315),
}
_SCALES = (0.8, 1.25)
_SHIFT_LIMITS = {"none": 0.0, "low": 0.4, "normal": 1.0, "high": 3.0}  # as multiples of the engine's own


@tool(
    "Remove Object",
    result="edit",
    keywords=("heal", "inpaint", "content-aware fill"),
    coverage=lambda selection, options: masks.grow(selection, options["grow"]),
    regions=lambda hole: separate_windows(plan_jobs(hole, margin_for)),
)
def heal(
    image: Annotated[np.ndarray, Parameter("Photo", "The picture to repair.", "target")],
    mask: Annotated[np.ndarray, Parameter(
        "Mask", "What to remove: white or non-zero. In-between values blend.", "selection")],
    *,
    source: Annotated[np.ndarray | None, Parameter(
        "Sample only from", "A mask of where the fill may come from. By default, from all round the hole.", "mask",
        advanced=True)] = None,
    quality: Quality = "balanced",
    grow: Annotated[int, Parameter(
        "Grow by", "Widen the mask by this many pixels, to catch an object's fringe.", minimum=0, maximum=500)] = 0,
    adaptation: Annotated[Literal["none", "low", "normal", "high"], Parameter(
        "Colour adaptation", "How far copied parts may change in colour and brightness to fit in.",
        advanced=True)] = "normal",
    mirror: Annotated[bool, Parameter(
        "Mirror", "Also copy parts flipped left to right, for symmetric subjects.", advanced=True)] = False,
    rotation: Annotated[Literal["none", "low", "medium", "high", "full"], Parameter(
        "Rotation", "Also copy turned parts, for curves: up to 10°, 30°, 90° or all the way round.",
        advanced=True)] = "none",
    scale: Annotated[bool, Parameter(
        "Scale", "Also copy enlarged and reduced parts, for patterns in perspective.", advanced=True)] = False,
    alpha: Alpha = None,
    seed: Seed = 0,
    progress: Progress = None,
) -> np.ndarray:
    """Remove what is selected, and fill the gap from its surroundings.

    `image` is (rows, columns) or (rows, columns, channels), and the masks are (rows, columns). The result is a new
    array like `image`, with every bit outside the mask kept. What lies under the mask has no effect on the fill.

    >>> wall = np.full((60, 80, 3), 200, np.uint8)
    >>> wall[20:30, 30:40] = 0
    >>> int(heal(wall, wall[..., 0] == 0).min())
    200
    """
    picture = Picture.of(image, "image", alpha)
    hole = Mask.of(mask, "mask", picture.shape)
    allowed = None if source is None else Mask.of(source, "source", picture.shape)
    transforms = [sheets.turn(angle) for angle in _ANGLES[rotation]]
    transforms += [sheets.turn(0, factor) for factor in _SCALES if scale] + [sheets.MIRROR] * mirror
    settings = _adapting(patchmatch.PRESETS[quality], _SHIFT_LIMITS[adaptation])
    engine = partial(patchmatch.fill, settings=settings, rng=np.random.default_rng(seed))
    grown = Mask(masks.grow(hole.values, grow), hole.full)
    return picture.shaped(fill_holes(picture, grown, allowed, Recipe(engine, settings.stiffness, transforms)))


def _adapting(settings: patchmatch.Settings, limit: float) -> patchmatch.Settings:
    coarse, fine = settings.max_shift
    return settings._replace(max_shift=(coarse * limit, fine * limit), stiffness=settings.stiffness if limit else 0.5)
