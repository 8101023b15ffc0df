"""Paint with Compaction."""

import os
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from scipy import ndimage

from ..engines import inverse
from ..imaging import boxes
from ..imaging import progress as tracking
from ..imaging.errors import InputError
from ..imaging.masks import Mask
from ..imaging.orientation import turns_from
from ..imaging.pixels import Picture, white
from ..imaging.pyramids import fill_smoothly
from .compaction import Compaction
from .declaring import WRAPS, Adaptation, Alpha, Parameter, Progress, Seed, Tileable, tool
from .guiding import middle
from .samples import decoded_as, require_size
from .swatches import Orientation, Strokes, Swatch, given_angles

MAX_PAINTED_PIXELS = 64_000_000
CONTEXT = 24  # pixels round a changed area that it is matched to
_FEATHER = 4
_SHIFT_LIMITS = {"none": 0.0, "low": 0.04, "normal": 0.12, "high": 0.4}


@tool(
    "Paint with Compaction",
    result="layer",
    keywords=("expand", "swatch", "varying texture"),
    previewing=lambda values, side: (
        values
        | {name: middle(values[name], 3 * side) for name in ("control", "strokes") if values.get(name) is not None}
    ),
)
def expand(
    compaction: Annotated[
        Compaction | str | os.PathLike[str], Parameter("Compaction", "The swatch to paint with.", "compaction")
    ],
    control: Annotated[
        np.ndarray,
        Parameter(
            "Control map",
            "What goes where, in the terms of the compaction's own control map: by default, its colours.",
            "picture",
            frames=True,
        ),
    ],
    *,
    method: Annotated[
        Literal["optimize", "parallel"],
        Parameter("Method", "Optimize is for the final picture. Parallel is fast enough to follow a brush."),
    ] = "optimize",
    adaptation: Adaptation = "normal",
    strokes: Strokes = None,
    orientation: Orientation = None,
    tileable: Tileable = False,
    previous: Annotated[
        np.ndarray | None, Parameter("Previous", "An earlier result, to be kept where nothing changed.", "hidden")
    ] = None,
    changed: Annotated[
        np.ndarray | None, Parameter("Changed", "With previous: a mask of the area to redo.", "hidden")
    ] = None,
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
    swatch, wanted = compaction._swatch, Picture.of(control, "control", bool(alpha))
    require_size(wanted.shape, "control", MAX_PAINTED_PIXELS)
    if wanted.colours != swatch.control.colours:
        may_be_alpha = wanted.colours == swatch.control.colours + 1 and not alpha
        raise InputError(
            f"control has {wanted.colours} channels but the compaction's has {swatch.control.colours}; "
            f"give as many{', or alpha=True if the last is alpha' * may_be_alpha}."
        )
    wanted.require_finite()
    angles = given_angles(strokes, orientation, wanted)
    turns = None if angles is None else turns_from(angles, np.radians(-(compaction.direction or 0)))
    layout = _layout(swatch.texture, wanted.has_alpha)
    brush = _Brush(swatch, layout, method, _SHIFT_LIMITS[adaptation], np.random.default_rng(seed))
    if previous is None and changed is None:
        return layout.shaped(layout.encode(brush.paint(wanted, turns, WRAPS[str(tileable)], None)))
    if previous is None or changed is None or tileable != "none":
        raise InputError("to redo an area, give both previous and changed, and not tileable.")
    return _redo(brush, wanted, turns, Picture.of(previous, "previous", layout.has_alpha), changed)


def _layout(texture: Picture, needs_alpha: bool) -> Picture:
    if texture.has_alpha or not needs_alpha:
        return texture
    return Picture(np.empty((0, 0, texture.colours + 1), texture.pixels.dtype), True, False, texture.name)


class _Brush:
    def __init__(self, swatch: Swatch, layout: Picture, method: str, limit: float, rng: np.random.Generator) -> None:
        self.swatch, self.layout, self._method, self._limit, self._rng = swatch, layout, method, limit, rng

    def paint(
        self,
        wanted: Picture,
        turns: np.ndarray | None,
        wrap: tuple[bool, bool],
        kept: tuple[np.ndarray, np.ndarray] | None,
    ) -> np.ndarray:
        """Decoded colours. `kept` is some colours in the texture's channels, and the mask of where they stay."""
        swatch, channels = self.swatch, self.swatch.colours.shape[2]
        control = Picture(wanted.pixels, False, False, "").decode(wanted.pixels[..., : wanted.colours])
        cover = (
            np.clip(wanted.pixels[..., -1:] / np.float32(white(wanted.pixels.dtype)), 0, 1)
            if wanted.has_alpha
            else None
        )
        if cover is not None and not cover.all():  # what a brush leaves under no paint is anything
            control = fill_smoothly(control, cover[..., 0] > 0)
        control = swatch.enlivened(control, self._rng)
        free = np.ones(wanted.shape, bool) if kept is None else ~kept[1]
        goal = inverse.Goal(swatch.pixels(kept and kept[0], control), free, turns, wrap)
        with tracking.span(0, 0.9):
            canvas = inverse.paint(swatch.palette(self._method), goal, self._rng)
        if self._limit:
            copied = inverse.render(canvas, np.dstack([swatch.colours, swatch.controls @ swatch.response]))
            shifts = (control.reshape(-1, control.shape[2]) @ swatch.response).reshape(*wanted.shape, -1)
            shifts -= copied[..., channels:]
            colours = np.add(np.clip(shifts, -self._limit, self._limit, out=shifts), copied[..., :channels], out=shifts)
        else:
            colours = np.ascontiguousarray(inverse.render(canvas, swatch.colours))
        swatch.tone.restore(colours)
        swatch.limits.confine(colours)
        if cover is None:
            return colours
        return np.asarray(
            colours * cover if swatch.texture.has_alpha else np.dstack([colours * cover, cover]), np.float32
        )


def _redo(
    brush: _Brush, wanted: Picture, turns: np.ndarray | None, previous: Picture, changed: np.ndarray
) -> np.ndarray:
    """The area is matched to what stays round it, and faded into that just inside its own edge."""
    previous.require_shape_of(wanted)
    previous.require_finite()
    if previous.colours != brush.layout.colours:
        raise InputError(f"previous has {previous.colours} colour channels; a result has {brush.layout.colours}.")
    mask, result = Mask.of(changed, "changed", wanted.shape), np.array(previous.pixels, order="C")
    if (box := boxes.bounding_box(mask.values)) is None:
        return previous.shaped(result)
    window = boxes.expand(box, CONTEXT, wanted.shape)
    old, area = decoded_as(replace(previous, pixels=previous.pixels[window]), brush.layout), mask.covers(window)
    stays = ~area & (old[..., -1] > 0.99) if previous.has_alpha else ~area
    context = np.array(old[..., : brush.swatch.colours.shape[2]])
    brush.swatch.tone.compress(context)
    part = replace(wanted, pixels=wanted.pixels[window])
    new = brush.paint(part, None if turns is None else turns[window], (False, False), (context, stays))
    if stays.any():
        share = np.minimum(ndimage.distance_transform_cdt(~stays), _FEATHER).astype(np.float32)[..., None] / _FEATHER
        new = old + (new - old) * share
    np.copyto(result[window], previous.encode(new), where=area[..., None])
    return previous.shaped(result)
