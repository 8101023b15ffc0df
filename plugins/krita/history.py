"""The undo history of a window's image. Scripts are not given it, so it is read from the Undo History docker."""

import time
from typing import Any

from krita import Krita

from .qt import QtCore, QtWidgets

_AFTERMATH_SECONDS = 0.5


class History(QtCore.QObject):
    undone = QtCore.pyqtSignal()  # by the user, in whichever way

    def __init__(self, docker: Any) -> None:
        super().__init__(docker)
        self._docker = docker
        self._view: Any = None
        self._seen: tuple[Any, int, int] = None, 0, 0
        self._is_acting = False
        self._travelled_at = float("-inf")

    @property
    def document(self) -> Any:
        """The active image, if this is the active window."""
        window = Krita.instance().activeWindow()
        return Krita.instance().activeDocument() if window and window.qwindow() == self._docker.parent() else None

    @property
    def position(self) -> int:
        """How many steps can be undone."""
        return self._read()[0]

    @property
    def can_redo(self) -> bool:
        """Whether there are steps to redo. A step that is added now would take those away for good."""
        position, length = self._read()
        return position < length

    @property
    def has_just_travelled(self) -> bool:
        """Whether the user undid or redid a moment ago. Krita may then make another layer the active one."""
        return time.monotonic() < self._travelled_at + _AFTERMATH_SECONDS

    def follow_image(self) -> None:
        """Take note of the active image's history. Call this when another image has become the active one."""
        if document := self.document:
            self._seen = document, *self._read()

    def undo(self) -> None:
        self._act("edit_undo")

    def redo(self) -> None:
        self._act("edit_redo")

    def _act(self, name: str) -> None:
        document = Krita.instance().activeDocument()
        document.waitForDone()  # Krita ignores both while it is busy
        self._read()
        self._is_acting = True
        Krita.instance().action(name).trigger()
        self._read()
        self._is_acting = False
        document.waitForDone()

    def _read(self) -> tuple[int, int]:
        if self._view is None:  # that docker may be made after ours
            self._view = (
                self._docker.parent().findChild(QtWidgets.QDockWidget, "History").findChild(QtWidgets.QListView)
            )
            self._view.selectionModel().currentChanged.connect(self._follow)
        model = self._view.model()
        QtCore.QCoreApplication.sendPostedEvents(model)  # steps are added on other threads
        return self._view.currentIndex().row(), model.rowCount() - 1

    def _follow(self, current: Any) -> None:
        document, position, length = self._seen
        self._seen = self.document, current.row(), self._view.model().rowCount() - 1
        is_travel = current.isValid() and document == self._seen[0] and length == self._seen[2]
        if is_travel and current.row() != position and not self._is_acting:
            self._travelled_at = time.monotonic()
            if current.row() < position:
                self.undone.emit()
