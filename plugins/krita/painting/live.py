"""Live painting: a layer of texture that follows the strokes on the control layer beneath it."""

import os
import uuid
from typing import Any

from ...common.catalogue import Tool
from ...common.installation import TexcoreError
from ...common.sources import Inputs, Piece, Source, full_mask
from ...common.tasks import Task
from .. import blanks, documents, placing, removals
from ..qt import QtCore
from ..runner import Runner
from .strokes import Strokes

LAYER_NAME = "Live texture"
_LOOK_MILLISECONDS = 25


class LivePainting(QtCore.QObject):
    failed = QtCore.pyqtSignal(str)
    ended = QtCore.pyqtSignal()

    def __init__(self, parent: Any, tool: Tool, values: dict[str, Any], document: Any) -> None:
        if document is None:
            raise TexcoreError("Open an image first.")
        self._control = values[tool.frame] or _layer_for_strokes(document)
        if self._control.type() != "paintlayer" or not documents.is_in(document, self._control):
            raise TexcoreError("Choose a paint layer of this image as “Painted layer”; an empty one is best.")
        super().__init__(parent)
        self._tool = tool
        self._document = document
        self._canvas = document.bounds().getRect()
        self._source = documents.node_source(self._control, document, self._canvas, as_shown=True)
        self._layer = blanks.layer(document, self._source.owner.space, LAYER_NAME)
        placing.insert(document, self._layer, self._control)
        documents.take_up_brush()
        self._is_stale = self._is_finishing = False
        self._runner = Runner(self)
        self._runner.failed.connect(self._fail)
        self._timer = QtCore.QTimer(self, interval=_LOOK_MILLISECONDS, timeout=self._step)
        self._timer.start()
        self.restart(values)

    def restart(self, values: dict[str, Any]) -> None:
        """Paint everything anew."""
        self._runner.cancel()
        self._values = values | {"method": "parallel"}
        self._directions: Source | None = None
        if (layer := values["strokes"]) and documents.is_in(self._document, layer):
            self._directions = documents.node_source(layer, self._document, self._canvas)
            self._direction_strokes = Strokes(self._directions.read, self._canvas[2:])
        self._repaint()

    def _repaint(self) -> None:
        self._strokes = Strokes(self._source.read, self._canvas[2:])
        if self._directions:
            self._directions = self._directions._replace(version=uuid.uuid4().hex)

    def _follow_directions(self, everywhere: bool = False) -> None:
        """Paint anew if there is a new direction stroke, which turns the texture all round it."""
        if self._directions:
            self._direction_strokes.look(everywhere)
            if list(iter(self._direction_strokes.take, None)):
                self._repaint()

    def commit(self) -> None:
        """Keep what is shown, once that has caught up with the strokes."""
        self._follow_directions(everywhere=True)
        self._strokes.look(everywhere=True)
        self._is_finishing = True

    def discard(self) -> None:
        self._runner.cancel()
        self._timer.stop()
        if documents.is_in(self._document, self._layer):
            box = self._layer.bounds().getRect()  # so that undo brings back nothing to see
            self._layer.setPixelData(QtCore.QByteArray(self._layer.pixelData(*box).size(), b"\0"), *box)
            self._layer.remove()
        self.ended.emit()
        self.deleteLater()

    def _step(self) -> None:
        is_whole = all(documents.is_in(self._document, layer) for layer in (self._layer, self._control))
        if not is_whole or self._document.bounds().getRect() != self._canvas:
            self.discard()
            return
        if self._document.activeNode() == self._layer:  # Krita moves to a new layer a moment after it is added
            self._document.setActiveNode(self._control)
        if not self._is_finishing:
            self._follow_directions()
        self._strokes.look()
        if not self._runner.is_busy and not self._paint_next() and self._is_finishing:
            finished = self._layer.duplicate()
            finished.setName(self._tool.label)
            self.discard()
            active = self._document.activeNode()
            placing.insert(self._document, finished, self._control)
            placing.keep_active(self._document, active or self._control, {finished.uniqueId()})
        # Refreshing would end a stroke that is under way, and a stroke redraws its own surroundings.
        elif self._is_stale and self._document.tryBarrierLock():
            self._document.unlock()
            self._document.refreshProjection()
            self._is_stale = False

    def _paint_next(self) -> bool:
        if (box := self._strokes.take()) is None:
            return False
        previous = documents.node_source(self._layer, self._document, self._canvas)
        layers = {self._tool.frame: [self._source], "previous": [previous]}
        if self._directions:
            layers["strokes"] = [self._directions]
        inputs = Inputs(layers, full_mask(box), self._canvas)
        self._runner.start(
            lambda: Task(self._tool, self._values, inputs, os.getpid(), new_layer=True),
            self._show,
            lambda: documents.is_open(self._document),
        )
        return True

    def _show(self, pieces: list[Piece]) -> None:
        for piece in pieces:
            self._layer.setPixelData(QtCore.QByteArray(piece.pixels), *piece.box)
        self._is_stale = True
        self._paint_next()

    def _fail(self, text: str) -> None:
        self.discard()
        self.failed.emit(text)


def _layer_for_strokes(document: Any) -> Any:
    """The active layer, or a new one if that is a photo or a background, all of which would turn into texture."""
    active = document.activeNode()
    is_users = active and active.type() == "paintlayer" and not removals.is_part(active)
    if is_users and not active.bounds().contains(document.bounds()):
        return active
    layer = blanks.layer(document, blanks.space_of(document), "Strokes")
    placing.insert(document, layer, None)
    return layer
