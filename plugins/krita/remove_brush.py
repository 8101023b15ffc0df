"""The Remove brush. Strokes land on a layer of their own; each is read, undone, and handed on as a mark."""

from typing import Any

from krita import Krita

from ..common.installation import TexcoreError
from ..common.sources import Mark, in_memory
from . import blanks, documents, placing, removals
from .qt import QtCore, QtWidgets

_LOOK_MILLISECONDS = 20


class RemoveBrush(QtCore.QObject):
    ended = QtCore.pyqtSignal()
    stroked = QtCore.pyqtSignal(object)

    def __init__(self, parent: Any, document: Any) -> None:
        if document is None:
            raise TexcoreError("Open an image first.")
        super().__init__(parent)
        self.document = document
        self._earlier = document.activeNode()
        if documents.selection_bounds(document):  # it would confine the strokes
            Krita.instance().action("deselect").trigger()
        self._layer = _stroke_layer(document)
        self._has_begun = False  # Krita takes a moment to make a layer the active one
        document.setActiveNode(self._layer)
        documents.take_up_brush()
        self._timer = QtCore.QTimer(self, interval=_LOOK_MILLISECONDS, timeout=self._step)
        self._timer.start()

    @property
    def is_painting(self) -> bool:
        """Then the image may not be read, as it shows the stroke, or added to, as the stroke is to be undone."""
        return not self._is_resting() or not self._layer.bounds().isEmpty()

    def stop(self) -> None:
        """The empty layer stays, since taking it away would put an undo step before the last removal's."""
        self._timer.stop()
        is_open = documents.is_open(self.document)
        if is_open and self.document.activeNode() == self._layer and self._earlier and self._earlier.parentNode():
            self.document.setActiveNode(self._earlier)
        self.ended.emit()
        self.deleteLater()

    def _is_resting(self) -> bool:
        if QtWidgets.QApplication.mouseButtons() != QtCore.Qt.MouseButton.NoButton:
            return False
        if is_free := self.document.tryBarrierLock():  # a pen's stroke presses no mouse button
            self.document.unlock()
        return bool(is_free)

    def _step(self) -> None:
        if Krita.instance().activeDocument() != self.document or not documents.is_in(self.document, self._layer):
            self.stop()
            return
        active = self.document.activeNode()
        if self._is_resting() and not self._layer.bounds().isEmpty():
            self._take_strokes()
        if active == self._layer:
            self._has_begun = True
        elif removals.is_part(active) or not self._has_begun:
            self.document.setActiveNode(self._layer)
        else:
            self.stop()

    def _take_strokes(self) -> None:
        self._timer.stop()  # waiting for Krita runs its main loop
        box = self._layer.bounds().getRect()
        source = documents.node_source(self._layer, self.document, box)
        painted = pixels = source.read(box)
        while not self._layer.bounds().isEmpty():
            self._act("edit_undo")
            earlier, pixels = pixels, source.read(box)
            if pixels == earlier:  # that step was no stroke, and is not ours to undo
                self._act("edit_redo")
                self._layer.setPixelData(QtCore.QByteArray(len(pixels), b"\0"), *box)
                self.document.refreshProjection()
                break
        self._timer.start()
        self.stroked.emit(Mark("add", layer=in_memory(source, box, painted)))

    def _act(self, name: str) -> None:
        Krita.instance().action(name).trigger()
        self.document.waitForDone()


def _stroke_layer(document: Any) -> Any:
    for layer in removals.layers_in(document.rootNode())[-1:]:
        if removals.is_brush_layer(layer) and layer.visible() and not (layer.locked() or layer.alphaLocked()):
            return layer
    layer = blanks.layer(document, blanks.space_of(document), removals.BRUSH_LAYER)
    placing.insert(document, layer, None)
    return layer
