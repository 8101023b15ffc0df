"""The form of any tool."""

import html
from collections.abc import Callable
from typing import Any

from krita import Krita

from ..common.catalogue import NEW_LAYER, SAMPLE_VISIBLE, USE_PATH, Field, Tool, choice_label
from .documents import layers_of
from .qt import QtCore, QtWidgets
from .swatches import Swatches

_NOT_OFFERED = (NEW_LAYER, USE_PATH)  # a result always is a layer here, and so are guide lines


class _LayerBox(QtWidgets.QComboBox):
    """Krita has no signal for changes to the layers, so the list is made anew whenever it opens."""

    def __init__(self, empty: str) -> None:
        super().__init__()
        self.addItem(empty, None)
        self.setSizeAdjustPolicy(QtWidgets.QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)

    def showPopup(self) -> None:
        self.refill()
        super().showPopup()

    def refill(self) -> None:
        chosen = self.currentData()
        self.blockSignals(True)
        while self.count() > 1:
            self.removeItem(1)
        if document := Krita.instance().activeDocument():
            for layer in layers_of(document.rootNode()):
                self.addItem(layer.name(), layer.uniqueId().toString())
        self.setCurrentIndex(max(self.findData(chosen), 0))
        self.blockSignals(False)

    def layer(self) -> Any:
        if self.currentData() is None:
            return None
        self.refill()
        document = Krita.instance().activeDocument()
        layers = layers_of(document.rootNode()) if document else ()
        return next((layer for layer in layers if layer.uniqueId().toString() == self.currentData()), None)


class Form(QtWidgets.QWidget):
    changed = QtCore.pyqtSignal()
    compaction_opened = QtCore.pyqtSignal()

    def __init__(self, tool: Tool, saved: dict[str, Any]) -> None:
        super().__init__()
        self.tool = tool
        self.widgets: dict[str, Any] = {}
        self._readers: dict[str, Callable[[], Any]] = {}
        self._fields = [field for field in tool.fields_as_shown() if field not in _NOT_OFFERED]
        main = QtWidgets.QFormLayout(self)
        more = QtWidgets.QFormLayout(QtWidgets.QWidget(self))
        for field in self._fields:
            widget, signal, self._readers[field.name] = self._build(field)
            widget.setToolTip(html.escape(field.help))
            signal.connect(lambda *_: self.changed.emit())
            self.widgets[field.name] = widget
            (more if field.advanced else main).addRow(
                *[field.label] * (field.kind not in ("bool", "compaction")), widget
            )
        self.reset(saved)
        more.addRow(QtWidgets.QPushButton("Reset all", clicked=lambda: self.reset({})))
        unfold = QtWidgets.QCheckBox("More options")
        unfold.toggled.connect(more.parentWidget().setVisible)
        more.parentWidget().hide()
        main.addRow(unfold)
        main.addRow(more.parentWidget())
        for layout in (main, more):
            layout.setContentsMargins(0, 0, 0, 0)

    @property
    def samples_visible(self) -> bool:
        return SAMPLE_VISIBLE.name in self.widgets and self.widgets[SAMPLE_VISIBLE.name].isChecked()

    def choose_compaction(self, path: str) -> None:
        for name in self.tool.names_of("compaction"):
            self.widgets[name].choose(path)

    def values(self) -> dict[str, Any]:
        return {name: read() for name, read in self._readers.items()}

    def storable_values(self) -> dict[str, Any]:
        return {field.name: self._readers[field.name]() for field in self._fields if field.kind != "layer"}

    def reset(self, saved: dict[str, Any]) -> None:
        """What is missing from `saved`, or of the wrong type there, gets its default."""
        for field in self._fields:
            # Each result is a layer of its own, which the next run has to see.
            default = True if field is SAMPLE_VISIBLE else "" if field.kind == "compaction" else field.default
            widget = self.widgets[field.name]
            value = saved.get(field.name)
            value = value if isinstance(value, type(default)) else default
            if field.kind in ("layer", "choice"):
                widget.setCurrentIndex(max(widget.findData(value if value in field.choices else default), 0))
            elif field.kind in ("int", "float"):
                widget.setValue(min(max(value, field.minimum), field.maximum))
            else:
                getattr(widget, {"bool": "setChecked", "text": "setText", "compaction": "choose"}[field.kind])(value)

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
            for choice in field.choices:
                widget.addItem(choice_label(choice), choice)
            return widget, widget.currentIndexChanged, widget.currentData
        widget = QtWidgets.QSpinBox() if field.kind == "int" else QtWidgets.QDoubleSpinBox(singleStep=0.05)
        widget.setRange(field.minimum, field.maximum)
        widget.setSpecialValueText("Automatic" * field.has_automatic)
        return widget, widget.valueChanged, widget.value
