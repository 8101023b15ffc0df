"""Applying tools to Krita's images, one after another."""

import os
from collections import deque
from collections.abc import Callable
from typing import Any

from ..common.catalogue import Tool
from ..common.sources import Accepted, Piece
from ..common.tasks import Task
from . import documents, placing
from .qt import QtCore
from .runner import Runner


class Applier(Runner):
    applied = QtCore.pyqtSignal(object)  # the tool
    saved = QtCore.pyqtSignal(str)  # a compaction's path

    def __init__(self, parent: Any) -> None:
        super().__init__(parent)
        self._waiting: deque[Callable[[], None]] = deque()
        self._is_beginning = False  # asking Krita about an image can run its main loop
        self.ended.connect(lambda: QtCore.QTimer.singleShot(0, self._begin_next))

    @property
    def is_idle(self) -> bool:
        return not (self.is_busy or self._is_beginning or self._waiting)

    def apply(self, tool: Tool, values: dict[str, Any], document: Any, work: Accepted) -> None:
        """Apply a tool to an image, once what is under way has ended."""
        self._waiting.append(lambda: self._begin(tool, values, document, work))
        self._begin_next()

    def cancel_all(self) -> None:
        self._waiting.clear()
        self.cancel()

    def _begin_next(self) -> None:
        while self._waiting and not (self.is_busy or self._is_beginning):
            self._is_beginning = True
            try:
                self._waiting.popleft()()
            finally:
                self._is_beginning = False

    def _begin(self, tool: Tool, values: dict[str, Any], document: Any, work: Accepted) -> None:
        if document and not documents.is_open(document):
            return
        selection = documents.selection_source(document)
        destination = task = None

        def begin() -> Task:
            nonlocal destination, task
            place = documents.place_of(tool, values, document, work.all_marks)
            destination = placing.Destination.of(document, place)
            inputs = work.onto(documents.inputs(tool, values, document, place)._replace(selection=selection))
            task = Task(tool, values, inputs, os.getpid(), new_layer=True, erasing=place.erasing if place else "")
            return task

        def finish(pieces: list[Piece]) -> None:
            if task and task.saved_as:
                self.saved.emit(task.saved_as)
                return
            assert destination
            placing.place(tool, destination, pieces)
            if tool.moves and selection:
                x, y, width, height = selection.box
                landing = x + values["right"], y + values["down"], width, height
                placing.select(document, [(landing, selection.read(selection.box))])
            self.applied.emit(tool)

        self.start(begin, finish, lambda: not tool.main or documents.is_open(document))
