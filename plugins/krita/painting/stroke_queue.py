"""The Remove brush's strokes that wait to be filled.

Each has its layer, and so its undo step, from the moment that it ends. The fill is written into that layer, which adds
no step. So undo takes the strokes back in their order, finished or not, and no fill displaces what could be redone.
"""

import os
from collections.abc import Callable
from typing import Any, NamedTuple

from ...common.catalogue import Tool
from ...common.installation import TexcoreError
from ...common.rectangles import Rectangle, overlap, widened
from ...common.sources import Mark, Piece, by_layer
from ...common.tasks import Task
from .. import blanks, documents, placing, removals, stacking
from ..history import History
from ..qt import QtCore, QtGui
from ..runner import Runner

_LOOK_MILLISECONDS = 20
_UNFINISHED = " (not filled)"
_LEAST_MARGIN = 32
_OPAQUE = 255


class _Stroke(NamedTuple):
    document: Any
    layout: tuple[Rectangle, blanks.Space]  # of the image, when it was painted
    layer: Any
    values: dict[str, Any]
    mark: Mark

    @property
    def stands(self) -> bool:
        """Whether the stroke has not been undone, or has been redone."""
        return documents.is_in(self.document, self.layer)


class StrokeQueue(Runner):
    def __init__(self, parent: Any, tool: Tool, history: History) -> None:
        super().__init__(parent)
        self._tool, self._history = tool, history
        self._strokes: list[_Stroke] = []  # also the undone ones, which may be redone
        self._is_changing = False  # asking Krita about an image can run its main loop
        self.may_begin: Callable[[], bool] = lambda: True
        self.failed.connect(lambda _: self.withdraw())
        self._watch = QtCore.QTimer(self, interval=_LOOK_MILLISECONDS, timeout=self._begin_next)

    @property
    def is_idle(self) -> bool:
        return not (self.is_busy or self._is_changing or any(stroke.stands for stroke in self._strokes))

    def add(self, document: Any, values: dict[str, Any], mark: Mark, own_layer: Any) -> None:
        """Add a stroke's layer, and queue its fill. `own_layer` is the one that the user was working on, if known."""
        assert mark.layer
        box = mark.layer.box
        if self._needs_group(document, values, box):
            layer = blanks.open_group(document, self._tool.label, [])
        else:
            layer = blanks.layer(document, blanks.space_of(document), self._tool.label)
        layer.setLocked(True)  # Krita makes it the active one for a moment
        placing.add_removal(document, layer, box, _painted_over(document, box, own_layer))
        layer.setName(layer.name() + _UNFINISHED)
        self._strokes.append(_Stroke(document, _layout(document), layer, values, mark))
        self._watch.start()

    def withdraw(self) -> None:
        """Undo the unfilled strokes, so that Redo tries them again. One that lies under other steps is left empty."""
        self._is_changing = True
        self.cancel()
        for stroke in self._strokes[::-1]:
            if stroke.stands and stroke.document == self._history.document and self._history.position:
                self._history.undo()
                if stroke.stands:
                    self._history.redo()
            if stroke.stands:
                self._release(stroke)
        self._is_changing = False

    def _needs_group(self, document: Any, values: dict[str, Any], box: Rectangle) -> bool:
        """Whether the result may be several layers: with companions, or with one that erases."""
        has_more = self._tool.layers(values, None)["companions"] or values["show-sources"]
        return bool(has_more) or _has_transparency_near(document, box)

    def _begin_next(self) -> None:
        if self.is_busy or self._is_changing or self.is_paused() or not self.may_begin():
            return
        self._strokes = [stroke for stroke in self._strokes if documents.is_open(stroke.document)]
        if not self._strokes:
            self._watch.stop()
        elif stroke := next((stroke for stroke in self._strokes if stroke.stands), None):
            self._is_changing = True
            try:
                self.start(lambda: self._task(stroke), lambda pieces: self._fill(stroke, pieces), lambda: stroke.stands)
            finally:
                self._is_changing = False

    def _task(self, stroke: _Stroke) -> Task:
        place = stacking.stack_of(stroke.document).place_over(stroke.layer)
        inputs = documents.inputs(self._tool, stroke.values, stroke.document, place)
        inputs = inputs._replace(selection=None, marks=(stroke.mark,))
        erasing = "covered" if stroke.layer.type() == "grouplayer" else ""
        return Task(self._tool, stroke.values, inputs, os.getpid(), new_layer=True, erasing=erasing)

    def _fill(self, stroke: _Stroke, pieces: list[Piece]) -> None:
        document, layer = stroke.document, stroke.layer
        if _layout(document) != stroke.layout:
            raise TexcoreError("The image was resized or converted before the stroke was filled; paint it again.")
        if layer.type() == "grouplayer":
            layer.setChildNodes([placing.node_of(document, by_layer(pieces), self._tool.label)])
        else:
            for piece in pieces:
                layer.setPixelData(QtCore.QByteArray(piece.pixels), *piece.box)
        layer.setName(layer.name().removesuffix(_UNFINISHED))
        self._release(stroke)
        document.setModified(True)  # it may have been saved while the layer was empty
        document.refreshProjection()

    def _release(self, stroke: _Stroke) -> None:
        stroke.layer.setLocked(False)
        self._strokes = [other for other in self._strokes if other is not stroke]


def _layout(document: Any) -> tuple[Rectangle, blanks.Space]:
    return document.bounds().getRect(), blanks.space_of(document)


def _painted_over(document: Any, box: Rectangle, own_layer: Any) -> Any:
    """The layer that was brushed over. People brush over what they see, which may lie above their own layer."""
    for layer in documents.layers_of(document.rootNode()):
        if own_layer and layer == own_layer:
            break
        is_picture = layer.type() not in ("grouplayer", "filterlayer") and not removals.is_part(layer)
        if is_picture and _is_plainly_shown(layer) and bytes(layer.projectionPixelData(*box)).strip(b"\0"):
            return layer
    return own_layer


def _is_plainly_shown(layer: Any) -> bool:
    if (group := layer.parentNode()) is None:
        return True
    is_plain = layer.visible() and layer.blendingMode() == "normal" and layer.opacity() == _OPAQUE
    return bool(is_plain) and _is_plainly_shown(group)


def _has_transparency_near(document: Any, box: Rectangle) -> bool:
    near = overlap(widened(box, max(_LEAST_MARGIN, min(box[2:]))), document.bounds().getRect())
    if near is None:
        return False
    picture = document.projection(*near).convertToFormat(QtGui.QImage.Format.Format_RGBA8888)
    return bool(picture.constBits().asstring(picture.sizeInBytes())[3::4].strip(b"\xff"))
