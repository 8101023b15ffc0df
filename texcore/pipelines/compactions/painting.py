"""Painting with a compaction: from pictures to the engine's goal, and from its canvas to colours."""

from typing import NamedTuple

import numpy as np

from ...engines import controllable
from ...imaging.conversions import as_data
from ...imaging.pixels import Picture, white
from ...imaging.pyramids import blur_wrapped, fill_smoothly
from ...imaging.ranges import whole_range
from ...imaging.tone_curve import ToneCurve
from ...runtime import progress

CONTEXT = 24  # pixels round a changed area that it is matched to


class Kept(NamedTuple):
    """What stays of an earlier result, for the new part to be matched to."""

    colours: np.ndarray  # decoded, with at least the texture's channels
    where: np.ndarray  # (rows, columns) bool


class Painter:
    """What is worked out once for a compaction."""

    def __init__(self, texture: Picture, control: Picture) -> None:
        self._has_alpha = texture.has_alpha
        colours = texture.decode(texture.pixels)
        self._limits = whole_range(colours, texture.has_alpha)
        self._tone = ToneCurve.of(texture, colours)
        self._tone.compress(colours)
        self._brush = controllable.Brush(colours, control.decode(control.pixels), colour_channels=texture.colours)

    def paint(
        self,
        wanted: Picture,
        orientation: np.ndarray | None,
        rng: np.random.Generator,
        *,
        method: controllable.Method,
        max_shift: float,
        wrap: tuple[bool, bool] = (False, False),
        kept: Kept | None = None,
    ) -> np.ndarray:
        """Decoded colours for the control map `wanted`. If that has alpha, the result is as transparent as it is."""
        brush = self._brush
        control = as_data(wanted.pixels).decode(wanted.pixels[..., : wanted.colours])
        alpha = None
        if wanted.has_alpha:
            alpha = np.clip(wanted.pixels[..., -1:] / np.float32(white(wanted.pixels.dtype)), 0, 1)
            if not alpha.all():  # what a brush leaves under no paint is anything
                control = fill_smoothly(control, alpha[..., 0] > 0)
        is_sketch = brush.is_sketch(control)
        if is_sketch:
            control = blur_wrapped(control, controllable.SOFTNESS, wrap)

        context = None
        free = np.ones(wanted.shape, bool)
        if kept:
            context = np.array(kept.colours[..., : brush.colours.shape[2]])
            self._tone.compress(context)
            free = ~kept.where
        goal = controllable.Goal(brush.features(context, control), free, orientation, wrap)
        with progress.span(0, 0.9):
            canvas = controllable.synthesize(brush, goal, method, rng)

        colours = controllable.render(brush, canvas, control, wrap, max_shift=max_shift, is_sketch=is_sketch)
        self._tone.restore(colours)
        self._limits.confine(colours)
        if alpha is None:
            return colours
        return np.asarray(colours * alpha if self._has_alpha else np.dstack([colours * alpha, alpha]), np.float32)
