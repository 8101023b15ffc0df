"""The Texcore docker."""

import html
from typing import Any

from krita import DockWidget, Krita

from ..common import installation
from ..common.catalogue import FAMILIES, SAMPLE_VISIBLE, UNMOVED, Tool, find_tool, load_tools
from ..common.hints import step_without_preview
from ..common.installation import TexcoreError
from ..common.sources import Accepted, Mark
from .applying import Applier
from .documents import is_open, selection_bounds
from .form import Form, ignore_wheel
from .history import History
from .painting.hand import Hand
from .painting.live import LivePainting
from .painting.remove_brush import RemoveBrush, is_resting
from .painting.stroke_queue import StrokeQueue
from .qt import QtCore, QtGui, QtWidgets, lined_up, plain_label
from .selections import Selections
from .settings import Settings
from .window import PreviewWindow

DOCKER_ID = "texcore"
_WATCH_MILLISECONDS = 100
_LEAST_LINES = 9  # of text that the options have room for


class TexcoreDocker(DockWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setWindowTitle("Texcore")
        self.message = plain_label()
        self.forms: dict[str, Form] = {}
        self._settings = Settings()
        try:
            for tool in sorted(load_tools(), key=_place_in_list):
                self.forms[tool.name] = Form(tool, self._settings.values.get(tool.name, {}))
        except TexcoreError as error:
            self.message.setText(str(error))
            self.setWidget(self.message)
            return
        self.applying = Applier(self)
        self.preview: PreviewWindow | None = None
        self.painting: LivePainting | None = None
        self._live_document: Any = None  # until the user ends Paint live
        self._history = History(self)
        self._began_at: tuple[Any, int] = None, 0  # the image that is being worked on, and the place in its history
        self._selections = Selections(self._history)
        self._hand = Hand(self)
        self.brush = RemoveBrush(self, self._history)
        self.strokes = StrokeQueue(self, self.forms["heal"].tool, self._history)
        self._build()
        self._connect()
        QtCore.QTimer(self, interval=_WATCH_MILLISECONDS, timeout=self._watch).start()

    def _connect(self) -> None:
        for runner in (self.applying, self.strokes):
            runner.progressed.connect(self._show_progress)
            runner.ended.connect(lambda: self._show_progress(0))
            runner.failed.connect(self._report_failure)
        # Each has to see the other's result.
        self.applying.is_paused = lambda: self.brush.is_painting or self.strokes.is_busy
        self.strokes.is_paused = lambda: self.brush.is_painting
        self.strokes.may_begin = lambda: self.applying.is_idle
        self.brush.may_resume = lambda: not (self.painting or self.preview)
        self.brush.began.connect(self._brush_began)
        self.brush.ended.connect(self._mode_ended)
        self.brush.interrupted.connect(lambda cause: self._hand.put_down(f"The Remove brush is off: {cause}."))
        self.brush.stroked.connect(self._remove_stroke)
        self._hand.emptied.connect(self._report_failure)
        self._history.undone.connect(self._drop_undone_job)
        self.applying.applied.connect(self._go_on)
        self.applying.saved.connect(self._offer_compaction)
        for form in self.forms.values():
            form.changed.connect(self._form_changed)
            form.compaction_opened.connect(lambda: self.apply(find_tool("open_compaction"), self.form.values()))

    def canvasChanged(self, canvas: Any) -> None:
        if self.forms:
            self._selections.forget()
            QtCore.QTimer.singleShot(0, self._history.follow_image)
            QtCore.QTimer.singleShot(0, self._follow_live_image)

    @property
    def form(self) -> Form:
        return self.forms[self.chooser.currentData()]

    def remove_selected_object(self) -> None:
        if not self.forms:
            self._report_failure(self.message.text())
        elif self.applying.is_idle:
            self.apply(self.forms["heal"].tool, self._values_of(self.forms["heal"]))

    def switch_brush(self) -> None:
        if not self.forms:
            self._report_failure(self.message.text())
        elif self.brush.is_on:
            self.brush.stop()
        else:
            self._start_brush()

    def apply(self, tool: Tool, values: dict[str, Any], document: Any = None, work: Accepted | None = None) -> None:
        self._say("")
        document = document or Krita.instance().activeDocument()
        self._selections.note_used(document)
        self._began_at = document if tool.lies_in_canvas(values) else None, self._history.position
        self.applying.apply(tool, values, document, work or Accepted())
        self._show_progress(0)

    def _build(self) -> None:
        self.chooser = QtWidgets.QComboBox(maxVisibleItems=len(self.forms) + len(FAMILIES), minimumContentsLength=8)
        self.chooser.setSizeAdjustPolicy(QtWidgets.QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        ignore_wheel(self.chooser)
        family = None
        for name, form in self.forms.items():
            if family not in (None, form.tool.family):
                self.chooser.insertSeparator(self.chooser.count())
            family = form.tool.family
            self.chooser.addItem(form.tool.label, name)
        self.chooser.setCurrentIndex(max(self.chooser.findData(self._settings.tool), 0))
        self.chooser.currentIndexChanged.connect(self._tool_changed)
        self.preview_button = QtWidgets.QPushButton("Preview...", clicked=self._open_preview)
        self.preview_button.setToolTip("See the result large, and brush, click or drag in it.")
        self.help_button = QtWidgets.QToolButton(text="?", toolTip="Open the manual.", clicked=_open_manual)
        self.hint = plain_label()
        self.automatic = QtWidgets.QCheckBox("Apply on each new selection")
        self.progress = QtWidgets.QProgressBar(textVisible=False, maximumHeight=6)
        self.brush_button = QtWidgets.QPushButton(clicked=self.switch_brush)
        self.brush_button.setToolTip("Paint over things with any brush. Each goes when the stroke ends.")
        self.paint_button = QtWidgets.QPushButton("Paint live", checkable=True, clicked=self._switch_painting)
        self.paint_button.setToolTip("The texture follows what you paint, until you apply it.")
        self.apply_button = QtWidgets.QPushButton("Apply", clicked=self._apply_form)
        self.cancel_button = QtWidgets.QPushButton("Cancel", enabled=False, clicked=self._cancel)

        self.options = QtWidgets.QScrollArea(widgetResizable=True, frameShape=QtWidgets.QFrame.Shape.NoFrame)
        self.options.setMinimumHeight(_LEAST_LINES * self.fontMetrics().lineSpacing())
        self.options.setWidget(lined_up(self.hint, *self.forms.values(), self.automatic, None))
        self._berth = lined_up(self.options)  # which the options come back to from the preview
        choosing = lined_up(self.chooser, self.preview_button, self.help_button, across=True)
        choosing.layout().setStretchFactor(self.chooser, 1)
        acting = lined_up(self.brush_button, self.paint_button, self.apply_button, self.cancel_button, across=True)
        self.setWidget(lined_up(choosing, self._berth, self.message, self.progress, acting))
        self.widget().layout().setStretchFactor(self._berth, 1)
        self._say("")
        self._show_form()

    def _show_form(self) -> None:
        for form in self.forms.values():
            form.setVisible(form is self.form)
        tool = self.form.tool
        self.chooser.setToolTip(html.escape(tool.summary))
        self.hint.setText(step_without_preview(tool, self.form.values()))
        self.hint.setVisible(bool(self.hint.text()) and not self.preview)
        self.automatic.setVisible(bool(tool.names_of("selection")) and not tool.moves and not self.preview)
        self.brush_button.setVisible(tool.name == "heal" or self.brush.is_on)
        self.brush_button.setText("Stop brush" if self.brush.is_on else "Remove brush")
        self.paint_button.setVisible(bool(tool.names_of("compaction")))
        self.paint_button.setChecked(bool(self.painting))
        for widget in (self.chooser, self.preview_button):
            widget.setEnabled(not self.painting)
        self._show_progress(0)

    def _tool_changed(self) -> None:
        self._close_modes()
        self._say("")
        if self.form.tool.moves:
            self.form.leave_unmoved()
        self._form_changed()

    def _form_changed(self) -> None:
        self._show_form()
        self._settings.tool = self.form.tool.name
        self._settings.values.setdefault(self.form.tool.name, {}).update(self.form.storable_values())
        self._settings.save()
        if self.painting:
            self.painting.restart(self.form.values())

    def _values_of(self, form: Form) -> dict[str, Any]:
        form.follow(self.preview.document if self.preview else Krita.instance().activeDocument())
        return form.values()

    def _apply_form(self) -> None:
        values = self._values_of(self.form)
        is_unmoved = self.form.tool.moves and all(values[name] == value for name, value in UNMOVED.items())
        document = Krita.instance().activeDocument()
        is_unapproved = self.form.tool.awaits_approval(values) and not selection_bounds(document)
        if self.painting:
            self._live_document = None
            self.painting.commit()
        elif self.preview:
            self.preview.apply()
        elif is_unmoved or is_unapproved:
            self._open_preview()
        else:
            self.apply(self.form.tool, values)

    def _go_on(self, tool: Tool) -> None:
        """Get ready for the next run, after a tool has been applied."""
        if tool.result == "selection" or tool.moves:
            self._selections.note_used(Krita.instance().activeDocument())
        if tool.moves:
            self.forms[tool.name].leave_unmoved()

    def _drop_undone_job(self) -> None:
        """Cancel a job that an undo has gone behind. Its result would displace the steps that could be redone."""
        document, position = self._began_at
        is_behind = document and document == self._history.document and self._history.position < position
        if is_behind and not self.applying.is_idle:
            self.applying.cancel_all()
            self._selections.note_cancelled()
            self._report_failure("Cancelled by Undo.")

    def _offer_compaction(self, path: str) -> None:
        self.chooser.setCurrentIndex(self.chooser.findData("expand"))
        self.forms["expand"].choose_compaction(path)
        self._say("Saved. Next, press Paint live.")

    def _open_preview(self) -> None:
        document = Krita.instance().activeDocument()
        if self.preview:
            self.preview.activateWindow()
        elif document is None:
            self._say("Open an image first.")
        else:
            self._close_modes()
            self._say("")
            self.form.follow(document)
            self.preview = PreviewWindow(self.window(), self.form, self.options, document, self._settings.preview)
            self.preview.finished.connect(self._preview_ended)
            self.preview.show()
            self._show_form()

    def _preview_ended(self, is_accepted: int) -> None:
        assert self.preview
        window = self.preview
        if is_accepted:
            self.apply(self.form.tool, self.form.values(), window.document, window.work)
        self.preview = None
        self._berth.layout().addWidget(self.options)
        window.deleteLater()
        self._settings.preview = window.workspace.is_live
        self._form_changed()

    def _start_brush(self) -> None:
        if self.preview and not self.preview.leave():
            return
        self._close_modes()
        try:
            self.brush.start()
        except TexcoreError as error:
            self._report_failure(str(error))

    def _brush_began(self) -> None:
        self._hand.take_up_again()
        self._say("Paint over what should go.")
        self._show_form()

    def _remove_stroke(self, document: Any, mark: Mark, own_layer: Any) -> None:
        self._say("Paint over what should go.")
        values = self._values_of(self.forms["heal"]) | {SAMPLE_VISIBLE.name: True}
        self.strokes.add(document, values, mark, own_layer)

    def _switch_painting(self) -> None:
        if self.painting:
            self._close_modes()
            return
        if self.preview and not self.preview.leave():
            return
        self._close_modes()
        try:
            document = Krita.instance().activeDocument()
            self.painting = LivePainting(self, self.form.tool, self._values_of(self.form), document)
        except TexcoreError as error:
            self._report_failure(str(error))
        else:
            self.painting.failed.connect(self._report_failure)
            self.painting.ended.connect(self._painting_ended)
            self._live_document = document
            self._say("Click the large swatch, paint, and Apply.")
        self._show_form()

    def _follow_live_image(self) -> None:
        if not self._live_document:
            return
        if self._history.document == self._live_document:
            self._hand.take_up_again()
            self._say("")
        else:
            self._hand.put_down("Paint live is on in another image.")

    def _painting_ended(self) -> None:
        self.painting = None
        self._mode_ended()
        if self._live_document:
            self._live_document = None
            self._hand.put_down("Paint live is off: its layer or its image is gone or resized.")

    def _mode_ended(self) -> None:
        self._say("")
        self._show_form()

    def _close_modes(self) -> None:
        if self.preview:
            self.preview.reject()
        self.brush.stop()
        if self.painting:
            self._live_document = None
            self.painting.discard()

    def _cancel(self) -> None:
        self.applying.cancel_all()
        self.strokes.withdraw()
        self._close_modes()

    def _watch(self) -> None:
        if self.painting or QtWidgets.QApplication.mouseButtons() != QtCore.Qt.MouseButton.NoButton:
            return
        document = Krita.instance().activeDocument()
        self.chooser.setEnabled(not (self.preview and self.preview.workspace.has_work))
        if self.isVisible():
            self.form.follow(self.preview.document if self.preview and is_open(self.preview.document) else document)
        if not (document and self.automatic.isChecked()) or self.automatic.isHidden():
            self._selections.look_away()
        elif self.applying.is_idle and is_resting(document) and self._selections.is_new(document):
            self._apply_form()

    def _show_progress(self, fraction: float) -> None:
        self.progress.setValue(round(fraction * 100))
        is_busy = self.applying.is_busy or self.strokes.is_busy
        self.cancel_button.setEnabled(is_busy or bool(self.painting))
        self.apply_button.setEnabled(not is_busy)

    def _say(self, text: str) -> None:
        self.message.setText(text)
        self.message.setVisible(bool(text))

    def _report_failure(self, text: str) -> None:
        """Show a message in the docker and on the canvas, since the actions work with the docker hidden."""
        self._say(text)
        window = Krita.instance().activeWindow()
        if window and window.activeView() and window.activeView().document():
            window.activeView().showFloatingMessage(text, QtGui.QIcon(), 5000, 0)


def _place_in_list(tool: Tool) -> tuple[Any, ...]:
    return list(FAMILIES).index(tool.family), tool.name != "heal", tool.label


def _open_manual() -> None:
    QtGui.QDesktopServices.openUrl(QtCore.QUrl.fromLocalFile(str(installation.MANUAL)))
