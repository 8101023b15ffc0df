"""The Texcore docker."""

import html
import os
import random
from typing import Any

from krita import DockWidget, Krita

from ..common import library
from ..common.catalogue import SAMPLE_VISIBLE, Tool, find_tool, load_tools
from ..common.installation import TexcoreError
from ..common.tasks import Piece, Preview, Task
from . import documents, placing, preview
from .form import Form
from .live import LivePainting
from .qt import QtCore, QtGui, QtWidgets
from .runner import Runner
from .settings import Settings

DOCKER_ID = "texcore"
_WATCH_MILLISECONDS = 100


class TexcoreDocker(DockWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setWindowTitle("Texcore")
        self.message = QtWidgets.QLabel(wordWrap=True, textFormat=QtCore.Qt.TextFormat.PlainText)
        self.forms: dict[str, Form] = {}
        self._settings = Settings()
        try:
            for tool in sorted(load_tools(), key=lambda tool: (tool.name != "heal", tool.makes_image, tool.label)):
                self.forms[tool.name] = Form(tool, self._settings.values.get(tool.name, {}))
        except TexcoreError as error:
            self.message.setText(str(error))
            self.setWidget(self.message)
            return
        self.previewing, self.applying = Runner(self), Runner(self)
        self.painting: LivePainting | None = None
        self._seen: Any = None  # the selection and the active layer when they were last acted on
        self._applied: set[Any] = {()}  # undo brings old selections back, and they must not be removed again
        self._preview_is_stale = True
        self._first_seed = 0  # of the variations that are shown
        self._build()
        for runner in (self.previewing, self.applying):
            runner.progressed.connect(self._show_progress)
            runner.ended.connect(lambda: self._show_progress(0))
        for form in self.forms.values():
            form.changed.connect(self._form_changed)
            form.compaction_opened.connect(lambda: self.apply(find_tool("open_compaction"), self.form.values()))
        self.previewing.failed.connect(self._show_problem)
        self.applying.failed.connect(self._report_failure)
        # Krita has no signal for a new selection.
        QtCore.QTimer(self, interval=_WATCH_MILLISECONDS, timeout=self._watch).start()

    def canvasChanged(self, canvas: Any) -> None:
        if self.forms:
            self._seen = None
            self._applied = {()}
            self._preview_is_stale = True

    @property
    def form(self) -> Form:
        return self.forms[self.chooser.currentData()]

    def remove_selected_object(self) -> None:
        if self.forms:
            self.apply(self.forms["heal"].tool, self.forms["heal"].values())
        else:
            self._report_failure(self.message.text())

    def apply(self, tool: Tool, values: dict[str, Any]) -> None:
        if self.applying.is_busy:
            return
        self.previewing.cancel()
        self.message.clear()
        document = Krita.instance().activeDocument()
        active, canvas = (document.activeNode(), document.bounds()) if document else (None, None)
        above = (tool.layers(values, active)[tool.frame] or [active])[0] if tool.result == "layer" else active
        self._preview_is_stale = False
        self._applied.add(documents.selection_mark(document))

        def finish(pieces: list[Piece]) -> None:
            if node := placing.place(tool, document, canvas, above, pieces):
                # The next run needs to land above this one, unless it works from the same layer again.
                document.setActiveNode(node if values.get(SAMPLE_VISIBLE.name) or active is None else active)
            if tool.result == "selection":
                self._applied.add(documents.selection_mark(document))
            for form in self.forms.values() if tool.result == "compaction" and tool.main else ():
                form.choose_compaction(library.newest())

        self.applying.start(
            lambda: _task(tool, values, document), finish, lambda: not tool.main or documents.is_open(document)
        )
        self._show_progress(0)

    def _build(self) -> None:
        self.chooser = QtWidgets.QComboBox(maxVisibleItems=len(self.forms))
        for name, form in self.forms.items():
            self.chooser.addItem(form.tool.label, name)
        self.chooser.setCurrentIndex(max(self.chooser.findData(self._settings.tool), 0))
        self.chooser.currentIndexChanged.connect(self._form_changed)
        self.picture = preview.PreviewPane()
        self.picture.chosen.connect(lambda number: self._set_seed(self._first_seed + number))
        self.live_preview = QtWidgets.QCheckBox("Preview", checked=self._settings.preview, toggled=self._form_changed)
        self.automatic = QtWidgets.QCheckBox("Apply on each new selection")
        self.progress = QtWidgets.QProgressBar(textVisible=False, maximumHeight=6)
        self.apply_button = QtWidgets.QPushButton("Apply", clicked=self._apply_form)
        self.another_button = QtWidgets.QPushButton(
            "Try another", clicked=lambda: self._set_seed(random.randrange(1, 1_000_000))
        )
        self.variations_button = QtWidgets.QPushButton("Variations", clicked=self._show_variations)
        self.paint_button = QtWidgets.QPushButton("Paint live", checkable=True, clicked=self._switch_painting)
        self.paint_button.setToolTip("The texture follows what you paint on the control layer, until you apply it.")
        self.cancel_button = QtWidgets.QPushButton("Cancel", enabled=False, clicked=self._cancel)

        scrolled = QtWidgets.QScrollArea(widgetResizable=True, frameShape=QtWidgets.QFrame.Shape.NoFrame)
        scrolled.setWidget(_lined_up(self.picture, *self.forms.values(), None))
        switches = _lined_up(self.live_preview, self.automatic, None, across=True)
        trying = _lined_up(self.paint_button, self.another_button, self.variations_button, across=True)
        ending = _lined_up(self.apply_button, self.cancel_button, across=True)
        self.setWidget(_lined_up(self.chooser, scrolled, switches, self.message, self.progress, trying, ending))
        self._show_form()

    def _show_form(self) -> None:
        for form in self.forms.values():
            form.setVisible(form is self.form)
        tool = self.form.tool
        self.chooser.setToolTip(html.escape(tool.summary))
        self.picture.setVisible(self.live_preview.isChecked() and not self.painting)
        self.automatic.setVisible(bool(tool.names_of("selection")))
        self.paint_button.setVisible(bool(tool.names_of("compaction")))
        self.paint_button.setChecked(bool(self.painting))
        for widget in (self.chooser, self.variations_button, self.live_preview):
            widget.setEnabled(not self.painting)
        self._show_progress(0)

    def _form_changed(self, *_: Any) -> None:
        self._show_form()
        self._settings.tool = self.form.tool.name
        self._settings.preview = self.live_preview.isChecked()
        self._settings.values.setdefault(self.form.tool.name, {}).update(self.form.storable_values())
        self._settings.save()
        self._preview_is_stale = True
        if self.painting:
            self.painting.restart(self.form.values())
        QtCore.QTimer.singleShot(0, self._watch)

    def _apply_form(self) -> None:
        if self.painting:
            self.painting.commit()
        else:
            self.apply(self.form.tool, self.form.values())

    def _set_seed(self, seed: int) -> None:
        self.live_preview.setChecked(True)
        self.form.widgets["seed"].setValue(seed)
        self._preview_is_stale = True

    def _switch_painting(self) -> None:
        (self._cancel if self.painting else self._start_painting)()
        self._show_form()

    def _start_painting(self) -> None:
        self._cancel()
        self.message.clear()
        try:
            self.painting = LivePainting(self, self.form.tool, self.form.values(), Krita.instance().activeDocument())
        except TexcoreError as error:
            self._report_failure(str(error))
            return
        self.message.setText("Click the large swatch for a colour, and paint. Apply keeps the texture.")
        self.painting.failed.connect(self._report_failure)
        self.painting.ended.connect(self._painting_ended)

    def _painting_ended(self) -> None:
        self.painting = None
        self.message.clear()
        self._show_form()

    def _cancel(self) -> None:
        self.previewing.cancel()
        self.applying.cancel()
        if self.painting:
            self.painting.discard()

    def _watch(self) -> None:
        is_shown = self.live_preview.isChecked() and not self.visibleRegion().isEmpty()
        is_automatic = self.automatic.isChecked() and not self.automatic.isHidden()
        if self.painting or not (is_shown or is_automatic):
            self._seen = None
            return
        if self.applying.is_busy or QtWidgets.QApplication.mouseButtons() != QtCore.Qt.MouseButton.NoButton:
            return
        document = Krita.instance().activeDocument()
        selection = documents.selection_mark(document)
        seen = self._seen
        active = document and document.activeNode()
        self._seen = selection, None if self.form.samples_visible else active and active.uniqueId()
        if is_automatic and seen is not None and selection != seen[0] and selection not in self._applied:
            self._apply_form()
        elif is_shown and (self._seen != seen or self._preview_is_stale):
            self._start_preview(self.form.values(), max(self.picture.width(), preview.HEIGHT), 1)

    def _show_variations(self) -> None:
        """Each press shows the next few."""
        self.live_preview.setChecked(True)
        self._watch()
        values = self.form.values()
        seed = (self._first_seed + preview.VARIATIONS if self.picture.count > 1 else values["seed"]) % 2**30
        self._start_preview(values | {"seed": seed}, max(self.picture.width() // 2, 100), preview.VARIATIONS)

    def _start_preview(self, values: dict[str, Any], size: int, variations: int) -> None:
        document = Krita.instance().activeDocument()
        tool = self.form.tool
        self._preview_is_stale = False

        def show(shown: Preview) -> None:
            self._first_seed = values["seed"]
            self.picture.show_preview(shown)
            self.message.setText("Click the one to use." * (variations > 1))

        self.previewing.start(
            lambda: _task(tool, values, document, preview_size=size, variations=variations),
            show,
            lambda: documents.is_open(document),
        )

    def _show_progress(self, fraction: float) -> None:
        self.progress.setValue(round(fraction * 100))
        self.cancel_button.setEnabled(self.applying.is_busy or self.previewing.is_busy or bool(self.painting))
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


def _task(tool: Tool, values: dict[str, Any], document: Any, **previews: int) -> Task:
    return Task(tool, values, documents.inputs(tool, values, document), os.getpid(), new_layer=True, **previews)


def _lined_up(*widgets: Any, across: bool = False) -> Any:
    line = QtWidgets.QWidget()
    layout = (QtWidgets.QHBoxLayout if across else QtWidgets.QVBoxLayout)(line)
    layout.setContentsMargins(*[0 if across else 2] * 4)
    for widget in widgets:
        if widget is None:
            layout.addStretch()
        else:
            layout.addWidget(widget)
    return line
