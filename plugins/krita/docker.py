"""The Texcore docker."""

import html
import os
import random
import zlib
from typing import Any

from krita import DockWidget, Krita

from ..common.catalogue import load_tools
from ..common.installation import TexcoreError
from ..common.tasks import Preview, Task
from . import documents
from .form import Form
from .qt import QtCore, QtGui, QtWidgets
from .runner import Runner
from .settings import Settings

DOCKER_ID = "texcore"
_PREVIEW_HEIGHT = 200
_WATCH_MILLISECONDS = 150


class TexcoreDocker(DockWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setWindowTitle("Texcore")
        self.message = QtWidgets.QLabel(wordWrap=True, textFormat=QtCore.Qt.TextFormat.PlainText)
        self.forms: dict[str, Form] = {}
        self._settings = Settings()
        try:
            for tool in load_tools():
                self.forms[tool.name] = Form(tool, self._settings.values.get(tool.name, {}), self._form_changed)
        except TexcoreError as error:
            self.message.setText(str(error))
            self.setWidget(self.message)
            return
        self.previewing, self.applying = Runner(self), Runner(self)
        self._seen: Any = None  # the selection when it was last acted on
        self._applied: set[Any] = {()}  # undo brings old selections back, and they must not be removed again
        self._preview_is_stale = True
        self._build()
        for runner in (self.previewing, self.applying):
            runner.progressed.connect(self._show_progress)
            runner.ended.connect(lambda: self._show_progress(0))
        self.previewing.failed.connect(self._show_problem)
        self.applying.failed.connect(self._report_failure)
        # Krita has no signal for a new selection.
        QtCore.QTimer(self, interval=_WATCH_MILLISECONDS, timeout=self._watch).start()

    def canvasChanged(self, canvas: Any) -> None:
        if self.forms:
            self._seen, self._applied, self._preview_is_stale = None, {()}, True

    @property
    def form(self) -> Form:
        return self.forms[self.chooser.currentData()]

    def remove_selected_object(self) -> None:
        if self.forms:
            self.apply(self.forms["heal"])
        else:
            self._report_failure(self.message.text())

    def apply(self, form: Form) -> None:
        if self.applying.is_busy:
            return
        self.previewing.cancel()
        self.message.clear()
        document, values = Krita.instance().activeDocument(), form.values()
        active = document.activeNode() if document else None
        self._preview_is_stale = False
        self._applied.add(_selection_mark(document))
        self.applying.start(
            lambda: self._task(form, values, document, 0),
            lambda pieces: documents.place(form.tool, values, document, active, pieces),
            lambda: documents.is_open(document),
        )
        self._show_progress(0)

    def _build(self) -> None:
        self.chooser = QtWidgets.QComboBox()
        for name, form in self.forms.items():
            self.chooser.addItem(form.tool.label, name)
        self.chooser.setCurrentIndex(max(self.chooser.findData(self._settings.tool), 0))
        self.chooser.currentIndexChanged.connect(self._form_changed)
        self.picture = QtWidgets.QLabel(alignment=QtCore.Qt.AlignmentFlag.AlignCenter, minimumHeight=_PREVIEW_HEIGHT)
        self.picture.setSizePolicy(QtWidgets.QSizePolicy.Policy.Ignored, QtWidgets.QSizePolicy.Policy.Fixed)
        self.live_preview = QtWidgets.QCheckBox("Preview", checked=self._settings.preview, toggled=self._form_changed)
        self.automatic = QtWidgets.QCheckBox("Apply on each new selection")
        self.progress = QtWidgets.QProgressBar(textVisible=False, maximumHeight=6)
        self.apply_button = QtWidgets.QPushButton("Apply", clicked=lambda: self.apply(self.form))
        self.another_button = QtWidgets.QPushButton("Try another", clicked=self._try_another)
        self.cancel_button = QtWidgets.QPushButton("Cancel", enabled=False, clicked=self._cancel)

        scrolled = QtWidgets.QScrollArea(widgetResizable=True, frameShape=QtWidgets.QFrame.Shape.NoFrame)
        scrolled.setWidget(_column(self.picture, *self.forms.values(), self.live_preview, self.automatic, None))
        buttons = QtWidgets.QWidget()
        row = QtWidgets.QHBoxLayout(buttons)
        row.setContentsMargins(0, 0, 0, 0)
        for button in (self.apply_button, self.another_button, self.cancel_button):
            row.addWidget(button)
        self.setWidget(_column(self.chooser, scrolled, self.message, self.progress, buttons))
        self._show_form()

    def _show_form(self) -> None:
        for form in self.forms.values():
            form.setVisible(form is self.form)
        self.chooser.setToolTip(html.escape(self.form.tool.summary))
        self.picture.setVisible(self.live_preview.isChecked())

    def _form_changed(self, *_: Any) -> None:
        self._show_form()
        self._settings.tool, self._settings.preview = self.form.tool.name, self.live_preview.isChecked()
        self._settings.values.setdefault(self.form.tool.name, {}).update(self.form.storable_values())
        self._settings.save()
        self._preview_is_stale = True

    def _try_another(self) -> None:
        self.live_preview.setChecked(True)
        self.form.widgets["seed"].setValue(random.randrange(1, 1_000_000))

    def _cancel(self) -> None:
        self.previewing.cancel()
        self.applying.cancel()

    def _task(self, form: Form, values: dict[str, Any], document: Any, preview_size: int) -> Task:
        return Task(
            form.tool,
            values,
            documents.inputs(form.tool, values, document),
            os.getpid(),
            new_layer=True,
            preview_size=preview_size,
        )

    def _watch(self) -> None:
        is_shown = self.live_preview.isChecked() and not self.visibleRegion().isEmpty()
        if not (is_shown or self.automatic.isChecked()):
            self._seen = None
            return
        if self.applying.is_busy or QtWidgets.QApplication.mouseButtons() != QtCore.Qt.MouseButton.NoButton:
            return
        document = Krita.instance().activeDocument()
        selection, seen = _selection_mark(document), self._seen
        self._seen = selection
        if selection != seen and seen is not None and selection not in self._applied and self.automatic.isChecked():
            self.apply(self.form)
        elif is_shown and (selection != seen or self._preview_is_stale):
            self._preview_is_stale = False
            form, size = self.form, max(self.picture.width(), _PREVIEW_HEIGHT)
            self.previewing.start(
                lambda: self._task(form, form.values(), document, size),
                self._show_preview,
                lambda: documents.is_open(document),
            )

    def _show_preview(self, preview: Preview) -> None:
        image = QtGui.QImage(
            preview.after, preview.width, preview.height, preview.width * 3, QtGui.QImage.Format.Format_RGB888
        )
        self.picture.setPixmap(
            QtGui.QPixmap.fromImage(image).scaled(
                self.picture.width(),
                _PREVIEW_HEIGHT,
                QtCore.Qt.AspectRatioMode.KeepAspectRatio,
                QtCore.Qt.TransformationMode.SmoothTransformation,
            )
        )
        self.message.clear()

    def _show_progress(self, fraction: float) -> None:
        self.progress.setValue(round(fraction * 100))
        self.cancel_button.setEnabled(self.applying.is_busy or self.previewing.is_busy)
        self.apply_button.setEnabled(not self.applying.is_busy)

    def _show_problem(self, text: str) -> None:
        self.picture.clear()
        self.message.setText(text)

    def _report_failure(self, text: str) -> None:
        """Also on the canvas, since the action works with the docker hidden."""
        self.message.setText(text)
        window = Krita.instance().activeWindow()
        if window and window.activeView() and window.activeView().document():
            window.activeView().showFloatingMessage(text, QtGui.QIcon(), 5000, 0)


def _selection_mark(document: Any) -> tuple[Any, ...]:
    """Cheap to take, and different for nearly any two selections: the bounds and a few rows."""
    if (box := documents.selection_bounds(document)) is None:
        return ()
    x, y, width, height = box
    selection = document.selection()
    return box, *(zlib.crc32(bytes(selection.pixelData(x, y + height * row // 16, width, 1))) for row in range(16))


def _column(*widgets: Any) -> Any:
    column = QtWidgets.QWidget()
    layout = QtWidgets.QVBoxLayout(column)
    layout.setContentsMargins(2, 2, 2, 2)
    for widget in widgets:
        if widget is None:
            layout.addStretch()
        else:
            layout.addWidget(widget)
    return column
