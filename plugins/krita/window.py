"""The large preview, with the docker's form beside it."""

import html
import os
from collections.abc import Callable
from typing import Any

from krita import Krita

from ..common.installation import TexcoreError
from ..common.sources import Accepted, Inputs, Mark
from ..common.workspace import (
    BRUSH_SIZES,
    DISCARDING,
    TICK_MILLISECONDS,
    Control,
    Workspace,
    pointer_controls,
    press_key,
    release_keys,
    view_controls,
    window_size,
    work_controls,
)
from . import documents, placing
from .canvas import Canvas, Images, modifiers_of
from .form import Form
from .qt import QtCore, QtWidgets, lined_up, plain_label

_WATCH_MILLISECONDS = 200
_FORM_WIDTH = 300
_HINT_LINES = 4
_KEYS = QtCore.Qt.Key
_ARROWS = {_KEYS.Key_Left: "left", _KEYS.Key_Right: "right", _KEYS.Key_Up: "up", _KEYS.Key_Down: "down"}
_FIRST_SPECIAL_KEY = 0x110000  # below this, a key's number is its character's


class _Form:
    """The workspace's `Host`."""

    confirm = "Apply"

    def __init__(self, form: Form, document: Any, marks: Callable[[], list[Mark]]) -> None:
        self._form, self._document, self._marks = form, document, marks
        self.process = os.getpid()
        self.values, self.set_values = form.values, form.set_values

    def inputs(self, values: dict[str, Any]) -> Inputs:
        tool, document = self._form.tool, self._document
        place = documents.place_of(tool, values, document, self._marks())
        inputs = documents.inputs(tool, values, document, place)
        if place is None or not tool.lies_in_canvas(values):
            return inputs
        return inputs._replace(staging=lambda: placing.stage_of(tool, document, place, inputs.photo_of(tool)))


class PreviewWindow(QtWidgets.QDialog):
    """A dialog that is accepted when the user applies. `options` is lent to it, to be taken back when it finishes."""

    def __init__(self, parent: Any, form: Form, options: Any, document: Any, is_live: bool) -> None:
        super().__init__(parent, windowTitle=form.tool.label)
        self.setWindowFlag(QtCore.Qt.WindowType.WindowMaximizeButtonHint)
        self._form, self.document = form, document
        host = _Form(form, document, lambda: self.workspace.keeper.work.marks)
        self.workspace: Workspace = Workspace(form.tool, host, Images(document))
        self.workspace.is_live = is_live
        self.canvas = Canvas(self.workspace)
        self._buttons: list[tuple[Any, Control]] = []
        self._is_applying = self.is_ticking = False
        self.work = Accepted()  # once it is accepted
        self.workspace.watch(*documents.glance(document))
        self._build(options)
        screen = parent.screen().availableGeometry()
        self.resize(*window_size(screen.width(), screen.height()))
        self._timers = [
            QtCore.QTimer(self, interval=TICK_MILLISECONDS, timeout=self._tick),
            QtCore.QTimer(self, interval=_WATCH_MILLISECONDS, timeout=self._watch),
        ]
        for timer in self._timers:
            timer.start()
        form.changed.connect(self._refresh)
        self.canvas.setFocus()

    def apply(self) -> None:
        self._is_applying = self.workspace.can_apply

    def leave(self) -> bool:
        """Close, if that loses nothing; otherwise ask. Returns whether it has closed."""
        if not self.workspace.has_work:
            self.reject()
            return True
        question, keep, discard = DISCARDING
        box = QtWidgets.QMessageBox(self, windowTitle=self.windowTitle(), text=question)
        box.setAttribute(QtCore.Qt.WidgetAttribute.WA_DeleteOnClose)
        roles = QtWidgets.QMessageBox.ButtonRole
        box.addButton(discard, roles.DestructiveRole).clicked.connect(self.reject)
        box.setDefaultButton(box.addButton(keep, roles.RejectRole))
        box.open()
        return False

    def closeEvent(self, event: Any) -> None:
        event.setAccepted(self.leave())

    def keyPressEvent(self, event: Any) -> None:
        if event.key() == _KEYS.Key_Escape:
            if not self.workspace.back_out():
                self.leave()
            return
        key = _ARROWS.get(event.key()) or (chr(event.key()).lower() if event.key() < _FIRST_SPECIAL_KEY else "")
        if not press_key(self.workspace, key, *modifiers_of(event), is_typing=not self.canvas.hasFocus()):
            super().keyPressEvent(event)

    def keyReleaseEvent(self, event: Any) -> None:
        if event.key() == _KEYS.Key_Space and not event.isAutoRepeat():
            release_keys(self.workspace)

    def done(self, result: int) -> None:
        if self._timers[0].isActive():
            self._form.changed.disconnect(self._refresh)
        for timer in self._timers:
            timer.stop()
        self.workspace.stop()
        super().done(result)

    def _build(self, options: Any) -> None:
        self.hint = plain_label(alignment=QtCore.Qt.AlignmentFlag.AlignTop)
        self.hint.setMinimumHeight(_HINT_LINES * self.fontMetrics().lineSpacing())
        self.status = plain_label(wordWrap=False, alignment=QtCore.Qt.AlignmentFlag.AlignRight)
        self._progress = QtWidgets.QProgressBar(textVisible=False, maximumHeight=6)
        above = [self._button(control) for control in pointer_controls(self.workspace)]
        beneath = [self._button(control) for control in view_controls(self.workspace)]
        self._slider = QtWidgets.QSlider(
            QtCore.Qt.Orientation.Horizontal, toolTip="The brush's size on the screen ([ and ])."
        )
        self._slider.setRange(BRUSH_SIZES[0], BRUSH_SIZES[2])
        self._slider.setValue(self.workspace.brush_size)
        self._slider.setFocusPolicy(QtCore.Qt.FocusPolicy.NoFocus)
        self._slider.valueChanged.connect(self.workspace.resize_brush)
        beneath += [QtWidgets.QLabel("Size"), self._slider] * self.workspace.has_brush
        actions = lined_up(*map(self._button, work_controls(self.workspace)), None, across=True)
        rows = lined_up(*above, None, across=True), self.canvas, self._progress
        picture = lined_up(*rows, lined_up(*beneath, None, self.status, across=True))
        picture.layout().setStretchFactor(self.canvas, 1)
        self._apply_button = QtWidgets.QPushButton("Apply", clicked=self.apply)
        close_button = QtWidgets.QPushButton("Close", clicked=self.reject)
        side = lined_up(self.hint, actions, options, lined_up(self._apply_button, close_button, across=True))
        side.setFixedWidth(
            max(_FORM_WIDTH, options.widget().minimumSizeHint().width() + 24, actions.sizeHint().width())
        )
        columns = QtWidgets.QHBoxLayout(self)
        columns.addWidget(picture, 1)
        columns.addWidget(side)
        for button in self.findChildren(QtWidgets.QPushButton):  # Return ends the typing of a number, and no more
            button.setAutoDefault(False)

    def _button(self, control: Control) -> Any:
        switch = QtWidgets.QRadioButton if control.is_choice else QtWidgets.QCheckBox
        kind = switch if control.is_on else QtWidgets.QToolButton
        button = kind(text=control.label.replace("_", "&"), toolTip=html.escape(control.help))
        button.setFocusPolicy(QtCore.Qt.FocusPolicy.TabFocus)  # the picture keeps the keys
        button.clicked.connect(lambda: self.workspace.do(control.act))
        self._buttons.append((button, control))
        return button

    def _refresh(self) -> None:
        self.workspace.refresh()

    def _tick(self) -> None:
        if not self.is_ticking:  # asking Krita about an image can run its main loop
            self.is_ticking = True
            try:
                self._step()
            finally:
                self.is_ticking = False

    def _step(self) -> None:
        workspace = self.workspace
        if not documents.is_open(self.document):
            self.reject()
            return
        if self._is_applying and not workspace.is_finding:
            self.accept()
            return
        workspace.tick()
        if workspace.is_stale:
            self.canvas.paint()
            self._apply_button.setEnabled(workspace.can_apply)
            self._slider.setValue(workspace.brush_size)
            for button, control in self._buttons:
                button.setEnabled(control.is_useful())
                button.setChecked(bool(control.is_on and control.is_on()))
        self.hint.setText(workspace.hint)
        self.status.setText(workspace.status)
        self._progress.setValue(round(workspace.fraction * 100))

    def accept(self) -> None:
        self._is_applying = False
        try:
            self.work = self.workspace.accepted()
        except TexcoreError:  # the preview says what is wrong
            self.workspace.refresh(at_once=True)
        else:
            super().accept()

    def _watch(self) -> None:
        is_resting = QtWidgets.QApplication.mouseButtons() == QtCore.Qt.MouseButton.NoButton
        if not (is_resting and documents.is_open(self.document)):
            return
        is_left = self.parent().isActiveWindow() and Krita.instance().activeDocument() != self.document
        if is_left and not self.workspace.has_work:
            self.reject()
        else:
            self.workspace.watch(*documents.glance(self.document))
