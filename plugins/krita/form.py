"""The form of any tool."""

import html
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from krita import Krita

from ..common.catalogue import NEW_LAYER, SAMPLE_VISIBLE, UNMOVED, USE_PATH, Field, Tool
from ..common.hints import SKETCH, SOURCE, second_pass
from .documents import layers_of
from .qt import QtCore, QtWidgets
from .swatches import Swatches

_NOT_OFFERED = (NEW_LAYER, USE_PATH)  # a result always is a layer here, and so are guide lines
_WIDE_RANGE = 100


class _WheelGuard(QtCore.QObject):
    def eventFilter(self, widget: Any, event: Any) -> bool:
        if event.type() != QtCore.QEvent.Type.Wheel:
            return False
        event.ignore()  # so that it goes on to the scroll area
        return True


def ignore_wheel(widget: Any) -> None:
    """Pass the wheel on to the scroll area, since scrolling past an option must not change it."""
    widget.setFocusPolicy(QtCore.Qt.FocusPolicy.StrongFocus)
    widget.installEventFilter(_WheelGuard(widget))


def _open_layers() -> Iterator[tuple[str, str, Any]]:
    """Each open layer's title, key and node. The active image's come first; the others' titles name their images."""
    active = Krita.instance().activeDocument()
    for document in sorted(Krita.instance().documents(), key=lambda document: document != active):
        name = Path(document.fileName()).name or document.name() or "Unnamed"
        root = document.rootNode()
        for layer in layers_of(root) if root else ():
            yield layer.name() + f"  ({name})" * (document != active), _key(root, layer), layer


def _key(root: Any, layer: Any) -> str:
    """A key for a layer that includes its image, since a copy of a file has the same ids for its layers."""
    return str(root.uniqueId().toString() + layer.uniqueId().toString())


class _LayerBox(QtWidgets.QComboBox):
    """A list of layers. Krita has no signal for changes to them, so it is made anew whenever it opens."""

    def __init__(self, empty: str) -> None:
        super().__init__()
        self.addItem(empty, None)
        self.setSizeAdjustPolicy(QtWidgets.QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)

    def showPopup(self) -> None:
        self.refill()
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0))
        super().showPopup()

    def refill(self) -> None:
        chosen = self.currentData()
        self.blockSignals(True)
        while self.count() > 1:
            self.removeItem(1)
        for title, key, _ in _open_layers():
            self.addItem(title, key)
        self.setCurrentIndex(max(self.findData(chosen), 0))
        self.blockSignals(False)

    def layer(self) -> Any:
        if self.currentData() is None:
            return None
        self.refill()
        return next((layer for _, key, layer in _open_layers() if key == self.currentData()), None)

    def choose(self, chosen: Any) -> None:
        self.refill()
        keys = [key for _, key, layer in _open_layers() if chosen is not None and layer == chosen]
        self.setCurrentIndex(self.findData(keys[0]) if keys else 0)


class Form(QtWidgets.QWidget):
    changed = QtCore.pyqtSignal()
    compaction_opened = QtCore.pyqtSignal()

    def __init__(self, tool: Tool, saved: dict[str, Any]) -> None:
        super().__init__()
        self.tool = tool
        self.widgets: dict[str, Any] = {}
        self._readers: dict[str, Callable[[], Any]] = {}
        self._fields = [field for field in tool.dialog_fields() if field not in _NOT_OFFERED]
        self._photo: Any = None  # the id of the image that the values are for
        self._suggested: dict[str, Any] = {}
        main = QtWidgets.QFormLayout(self)
        more = QtWidgets.QFormLayout(QtWidgets.QWidget(self))
        for field in self._fields:
            widget, signal, self._readers[field.name] = self._build(field)
            widget.setToolTip(html.escape(field.help))
            if field.kind in ("layer", "choice", "int", "float"):
                ignore_wheel(widget)
            signal.connect(lambda *_: self.changed.emit())
            self.widgets[field.name] = widget
            (more if field.advanced else main).addRow(
                *[field.label] * (field.kind not in ("bool", "compaction")), widget
            )
        self._layouts = main, more
        self.changed.connect(self._hide_idle_rows)
        self.reset(saved)
        self._hide_idle_rows()
        more.addRow(QtWidgets.QPushButton("Reset all", clicked=lambda: self.reset({})))
        unfold = QtWidgets.QCheckBox("More options")
        unfold.toggled.connect(more.parentWidget().setVisible)
        more.parentWidget().hide()
        main.addRow(unfold)
        main.addRow(more.parentWidget())
        for layout in (main, more):
            layout.setContentsMargins(0, 0, 0, 0)
            layout.setVerticalSpacing(3)

    def choose_compaction(self, path: str) -> None:
        for name in self.tool.names_of("compaction"):
            self.widgets[name].choose(path)

    def values(self) -> dict[str, Any]:
        return self.tool.effective({name: read() for name, read in self._readers.items()})

    def storable_values(self) -> dict[str, Any]:
        return {field.name: self._readers[field.name]() for field in self._fields if field.kind != "layer"}

    def set_values(self, values: dict[str, Any]) -> None:
        for field in self._fields:
            if field.name not in values:
                continue
            widget, value = self.widgets[field.name], values[field.name]
            if field.kind == "choice":
                widget.setCurrentIndex(widget.findData(value if value in field.choices else field.default))
            elif field.kind in ("int", "float"):
                widget.setValue(min(max(value, field.minimum), field.maximum))
            else:
                getattr(widget, {"bool": "setChecked", "text": "setText"}.get(field.kind, "choose"))(value)

    def reset(self, saved: dict[str, Any]) -> None:
        """Show the saved values. What is missing from them, or of the wrong type, gets its default."""
        # Each result is a layer of its own, which the next run has to see.
        defaults = self.tool.defaults() | {SAMPLE_VISIBLE.name: True}
        defaults |= dict.fromkeys(self.tool.names_of("compaction"), "")
        usable = {name: value for name, value in saved.items() if isinstance(value, type(defaults.get(name)))}
        self.set_values(defaults | usable)

    def leave_unmoved(self) -> None:
        self.set_values(UNMOVED)

    def follow(self, document: Any) -> None:
        """Drop what belonged to another photo, and choose the layers for Texture by Numbers' second pass."""
        if document is None:
            return
        root, active = document.rootNode(), document.activeNode()
        if root.uniqueId() != self._photo:
            self._photo = root.uniqueId()
            self._suggested = {}
            self.set_values(self.tool.for_another_photo() | (UNMOVED if self.tool.moves else {}))
        if SKETCH in self.widgets:
            suggested = second_pass(self.tool, [(each.name(), each) for each in layers_of(root)], active)
            if suggested != self._suggested:
                is_ours = all(self._readers[name]() in (None, self._suggested.get(name)) for name in (SOURCE, SKETCH))
                self._suggested = suggested
                self.set_values({name: suggested.get(name) for name in (SOURCE, SKETCH) if is_ours})

    def _hide_idle_rows(self) -> None:
        idle = self.tool.idle_names(
            {field.name: self._readers[field.name]() for field in self._fields if field.choices}
        )
        for field in (each for each in self._fields if each.needs):
            widget = self.widgets[field.name]
            for each in (widget, self._layouts[field.advanced].labelForField(widget)):
                each.setHidden(field.name in idle)

    def _build(self, field: Field) -> tuple[Any, Any, Callable[[], Any]]:
        """The widget, its signal of change and the function that reads it."""
        if field.kind == "layer":
            widget = _LayerBox("Active layer" if field.is_main else "None")
            return widget, widget.currentIndexChanged, widget.layer
        if field.kind == "compaction":
            widget = Swatches()
            widget.opened.connect(self.compaction_opened)
            return widget, widget.changed, widget.path
        if field.kind == "bool":
            widget = QtWidgets.QCheckBox(field.label)
            return widget, widget.toggled, widget.isChecked
        if field.kind == "text":
            widget = QtWidgets.QLineEdit()
            return widget, widget.editingFinished, widget.text
        if field.kind == "choice":
            widget = QtWidgets.QComboBox()
            for choice, title in zip(field.choices, field.titles, strict=True):
                widget.addItem(title, choice)
            return widget, widget.currentIndexChanged, widget.currentData
        step = 1 if field.maximum - field.minimum > _WIDE_RANGE else 0.05
        widget = QtWidgets.QSpinBox() if field.kind == "int" else QtWidgets.QDoubleSpinBox(singleStep=step)
        widget.setRange(field.minimum, field.maximum)
        widget.setSpecialValueText(field.lowest.capitalize())
        return widget, widget.valueChanged, widget.value
