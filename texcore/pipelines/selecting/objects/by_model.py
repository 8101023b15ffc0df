"""Finding objects with the segmentation model: where it looks, and how closely."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ....engines.segmentation import Weights
from ....imaging.appearance import Appearance
from ....imaging.boxes import Box, Point, box_around, expand, holds, shape_of, whole
from ....imaging.masks import Part
from ....imaging.matting import Rough
from ....runtime import progress
from . import choosing
from .marks import holds_something
from .views import View

# The sides of views. The smaller two hold whole numbers of the encoder's windows; below them its masks fall apart.
_FULL, _CLOSE, _SMALL = 1024, 672, 448
_MOST_ENLARGEMENT = 2.5
_CONTEXT = 0.3  # of an outline's size
_TINY = 14  # cells along an object, below which it gets a view of its own
_COARSE = 6  # pixels along a cell, above which such a view shows more


@dataclass(frozen=True)
class ByModel:
    weights: Weights
    appearance: Appearance
    excluded: Sequence[Point]
    _views: list[View] = field(default_factory=list)

    def inside(self, outline: Part, strokes: Sequence[Sequence[Point]]) -> Rough | None:
        """What the outline encloses, with what lies under those strokes within it."""
        window = expand(outline.box, int(_CONTEXT * max(shape_of(outline.box))) + 2, self._shape)
        with progress.span(0, 0.8):
            view = self._view(window, _CLOSE)
        logits = choosing.inside(view, view.cells_of(outline))
        for stroke in strokes:
            is_covered = logits is not None and all(logits[view.cell_of(point)] > 0 for point in stroke)
            if not is_covered and (added := choosing.under(view, stroke)) is not None:
                logits = added if logits is None else np.maximum(logits, added)
        return self._finished(view, logits, [point for stroke in strokes for point in stroke])

    def under(self, stroke: Sequence[Point]) -> Rough | None:
        with progress.span(0, 0.85):
            view = self._whole_view
        logits = choosing.under(view, stroke)
        if window := self._closer_window(view, logits, stroke):
            close = self._view(window, _SMALL)
            if (finer := choosing.under(close, stroke)) is not None:
                view, logits = close, finer
        return self._finished(view, logits, stroke)

    def thing_at(self, point: Point) -> Rough | None:
        """What stands at a point, at a glance. The model takes nearly every shadow for part of the ground."""
        view = next((each for each in self._views if holds(each.window, point)), None) or self._whole_view
        logits = choosing.distinct(view, point)
        return None if logits is None else Rough(view.window, logits)

    @cached_property
    def _whole_view(self) -> View:
        return self._view(whole(self._shape), _FULL)

    @property
    def _shape(self) -> tuple[int, int]:
        return self.appearance.picture.shape

    def _view(self, window: Box, side: int) -> View:
        enough = [each for each in (_SMALL, _CLOSE) if each >= _MOST_ENLARGEMENT * max(shape_of(window))]
        self._views.append(View.of(self.weights, self.appearance, window, min([side, *enough])))
        return self._views[-1]

    def _closer_window(self, view: View, logits: np.ndarray | None, stroke: Sequence[Point]) -> Box | None:
        """A window round an object of only a few cells, or round a click on one too small to be seen; else None."""
        cell = max(self._shape) // view.cells
        if cell < _COARSE:
            return None
        if logits is None:
            box = expand(box_around(stroke), 2 * cell, self._shape)
            if len(stroke) > 1 or not holds_something(self.appearance, Part.filling(box)):
                return None
        else:
            rough = Rough(view.window, logits)
            if max(shape_of(rough.cells)) >= _TINY:
                return None
            box = rough.box
        return expand(box, max(shape_of(box)) + cell, self._shape)

    def _finished(self, view: View, logits: np.ndarray | None, kept: Sequence[Point]) -> Rough | None:
        if logits is None:
            return None
        for point in self.excluded:
            if holds(view.window, point) and logits[view.cell_of(point)] > 0:
                logits = choosing.without(view, logits, point, kept)
        return Rough(view.window, logits) if (logits > 0).any() else None
