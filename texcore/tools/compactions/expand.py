"""Paint with Compaction."""

import os
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Annotated, Any, Literal

import numpy as np
from scipy import ndimage

from ...catalogue import Parameter, tool
from ...catalogue.options import WRAPS, Adaptation, Alpha, Orientation, Progress, Seed, Strokes, Tileable
from ...imaging import boxes
from ...imaging.analysis.orientation import relative_orientation
from ...imaging.conversions import decoded_as, format_of
from ...imaging.masks import Mask
from ...imaging.pixels import Picture
from ...pipelines.compactions.compaction import Compaction
from ...pipelines.compactions.directions import given_angles
from ...pipelines.compactions.painting import CONTEXT, Kept
from ...pipelines.inputs import enlarged_to, require_size
from ...runtime.errors import InputError

MAX_PAINTED_PIXELS = 64_000_000
_SHAPE = Parameter("", "", "size", minimum=1, maximum=32768, parts=("rows", "columns"), name="shape")
_FEATHER = 4
_SHIFT_LIMITS = {"none": 0.0, "low": 0.04, "normal": 0.12, "high": 0.4}


def _middle_only(values: dict[str, Any], side: int) -> dict[str, Any]:
    given = [name for name in ("control", "strokes") if values.get(name) is not None]
    return values | {name: boxes.middle(values[name], 3 * side) for name in given}


@tool(
    "Paint with Compaction", result="layer", keywords=("expand", "swatch", "varying texture"), previewing=_middle_only
)
def expand(
    compaction: Annotated[
        Compaction | str | os.PathLike[str], Parameter("Compaction", "The swatch to paint with.", "compaction")
    ],
    control: Annotated[
        np.ndarray,
        Parameter(
            "Painted layer",
            "A painting of what goes where, in the compaction's colours, or in those of its control map if it was "
            "given one.",
            "picture",
            frames=True,
        ),
    ],
    *,
    shape: Annotated[
        tuple[int, int] | None,
        Parameter("Size", "The result's rows and columns, if the control map is a smaller copy.", "hidden"),
    ] = None,
    tileable: Tileable = False,
    strokes: Strokes = None,
    orientation: Orientation = None,
    previous: Annotated[
        np.ndarray | None, Parameter("Previous", "An earlier result, to be kept where nothing changed.", "hidden")
    ] = None,
    changed: Annotated[
        np.ndarray | None, Parameter("Changed", "With previous: a mask of the area to redo.", "hidden")
    ] = None,
    method: Annotated[
        Literal["optimize", "parallel"],
        Parameter(
            "Method",
            "Optimize is for the final picture. Parallel is fast enough to follow a brush.",
            titles=("Finest (optimize)", "Quick (parallel)"),
        ),
    ] = "optimize",
    adaptation: Adaptation = "normal",
    alpha: Alpha = None,
    seed: Seed = 0,
    progress: Progress = None,
) -> np.ndarray:
    """Paint a compaction's texture wherever a control map asks for it.

    The result has the size of `control`, which must have the channels of the compaction's control map. With
    `alpha=True` it has one more, and the result is as transparent as it is.

    >>> dark, light = (np.random.default_rng(0).normal(mean, 0.02, (32, 16)) for mean in (0.2, 0.8))
    >>> swatch = Compaction(np.hstack([dark, light]), np.hstack([dark > 1, light > 0]).astype(float))
    >>> round(float(expand(swatch, np.ones((50, 70))).mean()), 1)
    0.8
    """
    if not isinstance(compaction, Compaction | str | os.PathLike):
        raise InputError(f"compaction must be a Compaction or the path of one, not {type(compaction).__name__}.")
    compaction = compaction if isinstance(compaction, Compaction) else Compaction.load(compaction)
    texture, own_control = compaction._pictures
    wanted = Picture.of(control, "control", bool(alpha))
    require_size(wanted.shape, "control", MAX_PAINTED_PIXELS)
    if wanted.colours != own_control.colours:
        may_be_alpha = wanted.colours == own_control.colours + 1 and not alpha
        raise InputError(
            f"control has {wanted.colours} channels but the compaction's has {own_control.colours}; "
            f"give as many{', or alpha=True if the last is alpha' * may_be_alpha}."
        )
    wanted.require_finite()
    if shape is not None:
        shape = _SHAPE.checked(shape)
        require_size(shape, "shape", MAX_PAINTED_PIXELS)
        wanted = enlarged_to(wanted, shape, "shape")
    angles = given_angles(strokes, orientation, wanted)
    field = None if angles is None else relative_orientation(angles, np.radians(-(compaction.direction or 0)))

    like = texture
    if wanted.has_alpha and not texture.has_alpha:
        like = format_of(texture.pixels.dtype, texture.colours, has_alpha=True)
    paint = partial(
        compaction._painter.paint, rng=np.random.default_rng(seed), method=method, max_shift=_SHIFT_LIMITS[adaptation]
    )
    if previous is None and changed is None:
        return like.shaped(like.encode(paint(wanted, field, wrap=WRAPS[str(tileable)])))
    if previous is None or changed is None or tileable != "none":
        raise InputError("to redo an area, give both previous and changed, and not tileable.")
    return _redo(paint, wanted, field, like, Picture.of(previous, "previous", like.has_alpha), changed)


def _redo(
    paint: Callable[..., np.ndarray],
    wanted: Picture,
    field: np.ndarray | None,
    like: Picture,
    previous: Picture,
    changed: np.ndarray,
) -> np.ndarray:
    """Return `previous` with the changed area painted anew, matched to and faded into what stays round it."""
    previous.require_shape_of(wanted)
    previous.require_finite()
    if previous.colours != like.colours:
        raise InputError(f"previous has {previous.colours} colour channels; a result has {like.colours}.")
    mask = Mask.exactly(changed, "changed", wanted.shape)
    result = np.array(previous.pixels, order="C")
    box = boxes.bounding_box(mask.values)
    if box is None:
        return previous.shaped(result)

    window = boxes.expand(box, CONTEXT, wanted.shape)
    old = decoded_as(replace(previous, pixels=previous.pixels[window]), like)
    area = mask.covers(window)
    stays = ~area & (old[..., -1] > 0.99) if previous.has_alpha else ~area
    part = replace(wanted, pixels=wanted.pixels[window])
    new = paint(part, None if field is None else field[window], kept=Kept(old, stays))
    if stays.any():
        share = np.minimum(ndimage.distance_transform_cdt(~stays), _FEATHER).astype(np.float32)[..., None] / _FEATHER
        new = old + (new - old) * share
    np.copyto(result[window], previous.encode(new), where=area[..., None])
    return previous.shaped(result)
