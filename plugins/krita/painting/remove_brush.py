"""The Remove brush. Strokes land on a layer of their own; each is read, undone, and handed on as a mark."""

from collections.abc import Callable
from typing import Any

from krita import Krita

from ...common.installation import TexcoreError
from ...common.sources import Mark, in_memory
from .. import blanks, documents, placing, removals
from ..history import History
from ..qt import QtCore, QtWidgets

_LOOK_MILLISECONDS = 20
_IDLE_MILLISECONDS = 100
_STROKE_OPACITY = 110  # of 255, so that what a stroke covers can be seen


class RemoveBrush(QtCore.QObject):
    """The brush is on whenever its layer is the active one, be that after a redo or in a file that was just opened."""

    began = QtCore.pyqtSignal()
    ended = QtCore.pyqtSignal()
    interrupted = QtCore.pyqtSignal(str)  # why it has ended, if the user did not ask for that
    stroked = QtCore.pyqtSignal(object, object, object)  # the image, the mark and the user's own layer

    def __init__(self, parent: Any, history: History) -> None:
        super().__init__(parent)
        self.may_resume: Callable[[], bool] = lambda: True
        self._history = history
        self._document: Any = None  # while it is on
        self._layer: Any = None
        self._earlier: Any = None  # the user's own layer
        self._left: Any = None  # Krita takes a moment to move on from it
        self._has_arrived = False  # or to move to the brush's layer
        self._wiped: list[Any] = []  # layers with a stroke that could not be undone, and which redo may bring back
        self._is_taking = False  # waiting for Krita runs its main loop
        self._timer = QtCore.QTimer(self, interval=_IDLE_MILLISECONDS, timeout=self._step)
        self._timer.start()

    @property
    def is_on(self) -> bool:
        return self._document is not None

    @property
    def is_painting(self) -> bool:
        """Whether a stroke is on the layer. The image then must not be read, or added to before that is undone."""
        if not (self.is_on and documents.is_in(self._document, self._layer)):
            return False
        return self._is_taking or not is_resting(self._document) or not self._layer.bounds().isEmpty()

    def start(self) -> None:
        if (document := Krita.instance().activeDocument()) is None:
            raise TexcoreError("Open an image first.")
        if not removals.is_part(active := document.activeNode()):
            self._earlier = active
        if documents.selection_bounds(document):  # it would confine the strokes
            Krita.instance().action("deselect").trigger()
        self._is_taking = True
        layer = _stroke_layer(document)
        self._is_taking = False
        document.setActiveNode(layer)
        documents.take_up_brush()
        self._begin(document, layer)

    def stop(self) -> None:
        """End the brush. Its empty layer stays: taking it away would put an undo step before the last removal's."""
        if not self.is_on:
            return
        document = self._document
        self._end()
        if documents.is_open(document) and removals.is_part(document.activeNode()):
            self._left = self._layer
            own = [self._earlier, *documents.layers_of(document.rootNode())]
            if layer := next((each for each in own if _is_users(document, each)), None):
                document.setActiveNode(layer)

    def _begin(self, document: Any, layer: Any) -> None:
        self._document, self._layer = document, layer
        self._has_arrived = False
        self._timer.setInterval(_LOOK_MILLISECONDS)
        self.began.emit()

    def _end(self) -> None:
        if documents.is_in(self._document, self._layer) and not self._is_taking:
            self._document.waitForDone()  # a slow brush may still be drawing
            self._take_strokes()
        self._document = None
        self._timer.setInterval(_IDLE_MILLISECONDS)
        self.ended.emit()

    def _step(self) -> None:
        if self._is_taking:
            return
        if not self.is_on:
            self._resume()
        elif obstacle := self._obstacle():
            self._end()
            self.interrupted.emit(obstacle)
        else:
            if is_resting(self._document):
                self._take_strokes()
            self._keep_to_layer()

    def _resume(self) -> None:
        document = self._history.document
        active = document and document.activeNode()
        if not active or (self._left and active == self._left):
            return
        self._left = None
        if _is_ready(active) and documents.is_in(document, active) and self.may_resume():
            self._begin(document, active)
        elif not removals.is_part(active):
            self._earlier = active

    def _obstacle(self) -> str:
        if not documents.is_open(self._document):
            return "its image was closed"
        if self._history.document != self._document:
            return "this is another image"
        if not documents.is_in(self._document, self._layer):
            return "its layer is gone"
        return "" if _takes_paint(self._layer) else "its layer is hidden or locked"

    def _keep_to_layer(self) -> None:
        """Keep the brush's layer active. Krita moves to each new removal, and to whichever layer an undo concerns."""
        active = self._document.activeNode()
        if active == self._layer:
            self._has_arrived = True
            return
        is_kritas_move = not active or removals.is_part(active) or self._history.has_just_travelled
        if self._has_arrived and (placing.is_choosing_layer() or not is_kritas_move):
            self._end()
        else:
            self._document.setActiveNode(self._layer)

    def _take_strokes(self) -> None:
        if self._layer.bounds().isEmpty():
            return
        self._is_taking = True
        try:
            box = self._layer.bounds().getRect()
            source = documents.node_source(self._layer, self._document, box)
            painted = source.read(box)
            is_redone = self._layer in self._wiped and self._history.can_redo
            is_new = self._history.document == self._document and not is_redone
            if is_new:
                self._undo_strokes(lambda: source.read(box))
            if not self._layer.bounds().isEmpty():
                self._layer.setPixelData(QtCore.QByteArray(len(painted), b"\0"), *box)
                self._document.refreshProjection()
                self._wiped.append(self._layer)
            if is_new:
                self.stroked.emit(self._document, Mark("add", layer=in_memory(source, box, painted)), self._earlier)
                # The next stroke may be waiting, so Krita's move to the new layer is got over with before it.
                QtWidgets.QApplication.processEvents(QtCore.QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
        finally:
            self._is_taking = False

    def _undo_strokes(self, read: Callable[[], bytes]) -> None:
        while self._history.position and not self._layer.bounds().isEmpty():
            earlier = read()
            self._history.undo()
            if read() == earlier:  # that step was no stroke, and is not ours to undo
                self._history.redo()
                break


def is_resting(document: Any) -> bool:
    if QtWidgets.QApplication.mouseButtons() != QtCore.Qt.MouseButton.NoButton:
        return False
    if is_free := document.tryBarrierLock():  # a pen's stroke presses no mouse button
        document.unlock()
    return bool(is_free)


def _takes_paint(layer: Any) -> bool:
    return bool(layer.visible() and not (layer.locked() or layer.alphaLocked()))


def _is_ready(layer: Any) -> bool:
    return removals.is_brush_layer(layer) and _takes_paint(layer)


def _is_users(document: Any, layer: Any) -> bool:
    return bool(layer and documents.is_in(document, layer) and not removals.is_part(layer))


def _stroke_layer(document: Any) -> Any:
    for layer in removals.layers_in(document.rootNode())[-1:]:
        if _is_ready(layer):
            return layer
    layer = blanks.layer(document, blanks.space_of(document), removals.BRUSH_LAYER, opacity=_STROKE_OPACITY)
    placing.insert(document, layer, None)
    return removals.layers_in(document.rootNode())[-1]  # one that was made in another image equals none of this one's
