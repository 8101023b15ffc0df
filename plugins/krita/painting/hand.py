"""Krita's freehand brush, which a mode borrows. When the mode breaks off, the next stroke would be real paint."""

from typing import Any

from krita import Krita

from .. import documents
from ..qt import QtCore, QtWidgets

_BRUSH, _HARMLESS = "KritaShape/KisToolBrush", "PanTool"
_LOOK_MILLISECONDS = 100


class Hand(QtCore.QObject):
    emptied = QtCore.pyqtSignal(str)  # the explanation

    def __init__(self, docker: Any) -> None:
        super().__init__(docker)
        self._docker = docker
        self._explanation = ""
        self._is_empty = False
        self._timer = QtCore.QTimer(self, interval=_LOOK_MILLISECONDS, timeout=self._put_down)

    def put_down(self, explanation: str) -> None:
        """Swap the brush for a harmless tool: at once, or else in the next image that is opened."""
        self._explanation = explanation
        self._timer.start()
        self._put_down()

    def take_up_again(self) -> None:
        self._timer.stop()
        if self._is_empty and self._holds(_HARMLESS):
            documents.take_up_brush()
        self._is_empty = False

    def _put_down(self) -> None:
        if Krita.instance().activeDocument() is None:
            return
        self._timer.stop()
        if self._holds(_BRUSH):
            Krita.instance().action(_HARMLESS).trigger()
            self._is_empty = True
        self.emptied.emit(self._explanation)

    def _holds(self, tool: str) -> bool:
        return bool(self._docker.parent().findChild(QtWidgets.QToolButton, tool).isChecked())
