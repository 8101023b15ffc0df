"""Driving a task from Krita's main loop, which is never blocked and never nested."""

from collections.abc import Callable
from typing import Any

from ..common.installation import TexcoreError
from ..common.tasks import Task
from .qt import QtCore


class Runner(QtCore.QObject):
    progressed = QtCore.pyqtSignal(float)
    failed = QtCore.pyqtSignal(str)
    ended = QtCore.pyqtSignal()

    def __init__(self, parent: Any) -> None:
        super().__init__(parent)
        self._timer = QtCore.QTimer(self, interval=5, timeout=self._step)
        self._running: tuple[Task, Callable[[Any], None], Callable[[], bool]] | None = None
        self.is_paused: Callable[[], bool] = lambda: False  # meanwhile the image is neither read nor changed

    @property
    def is_busy(self) -> bool:
        return self._running is not None

    def start(self, begin: Callable[[], Task], finish: Callable[[Any], None], is_wanted: Callable[[], bool]) -> None:
        self.cancel()
        try:
            self._running = begin(), finish, is_wanted
            self._timer.start()
        except TexcoreError as error:
            self.failed.emit(str(error))

    def cancel(self) -> None:
        if self._running:
            self._running[0].cancel()
            self._running = None
            self._timer.stop()
            self.ended.emit()

    def _step(self) -> None:
        if self._running is None:
            return
        task, finish, is_wanted = running = self._running
        try:
            if not is_wanted():
                self.cancel()
            elif self.is_paused():
                return
            elif (outcome := task.pump()) is None:
                self.progressed.emit(task.fraction)
            else:
                self._timer.stop()  # still busy, as Krita may run its main loop while the result is added
                try:
                    finish(outcome)
                finally:
                    if self._running is running:
                        self.cancel()
        except TexcoreError as error:
            self.cancel()
            self.failed.emit(str(error))
