"""The form of any tool."""

import html
from collections.abc import Callable
from typing import Any

from krita import Krita

from ..common.catalogue import NEW_LAYER, SAMPLE_VISIBLE, Field, Tool, choice_label
from .documents import layers_of
from .qt import QtWidgets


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
    def __init__(self, tool: Tool, saved: dict[str, Any], changed: Callable[[], None]) -> None:
        super().__init__()
        self.tool = tool
        self.widgets: dict[str, Any] = {}
        self._readers: dict[str, Callable[[], Any]] = {}
        self._fields = [field for field in tool.fields_as_shown() if field is not NEW_LAYER]  # here it always is one
        main, more = QtWidgets.QFormLayout(self), QtWidgets.QFormLayout(QtWidgets.QWidget(self))
        for field in self._fields:
            # Each result is a layer of its own, which the next run has to see.
            value = saved.get(field.name, True if field is SAMPLE_VISIBLE else field.default)
            widget, signal, self._readers[field.name] = self._build(field, value)
            widget.setToolTip(html.escape(field.help))
            signal.connect(lambda *_: changed())
            self.widgets[field.name] = widget
            (more if field.advanced else main).addRow(*[field.label] * (field.kind != "bool"), widget)
        unfold = QtWidgets.QCheckBox("More options")
        unfold.toggled.connect(more.parentWidget().setVisible)
        more.parentWidget().hide()
        main.addRow(unfold)
        main.addRow(more.parentWidget())
        for layout in (main, more):
            layout.setContentsMargins(0, 0, 0, 0)

    def values(self) -> dict[str, Any]:
        return {name: read() for name, read in self._readers.items()}

    def storable_values(self) -> dict[str, Any]:
        return {field.name: self._readers[field.name]() for field in self._fields if field.kind != "layer"}

    def _build(self, field: Field, value: Any) -> tuple[Any, Any, Callable[[], Any]]:
        """The widget, its signal of change and the function that reads it."""
        if field.kind == "layer":
            is_first = field.name == self.tool.parameters[0]["name"]
            widget = _LayerBox("Active layer" if is_first else "None")
            return widget, widget.currentIndexChanged, widget.layer
        if not isinstance(value, type(field.default)):
            value = field.default
        if field.kind == "bool":
            widget = QtWidgets.QCheckBox(field.label, checked=value)
            return widget, widget.toggled, widget.isChecked
        if field.kind == "choice":
            widget = QtWidgets.QComboBox()
            for choice in field.choices:
                widget.addItem(choice_label(choice), choice)
            widget.setCurrentIndex(field.choices.index(value if value in field.choices else field.default))
            return widget, widget.currentIndexChanged, widget.currentData
        widget = QtWidgets.QSpinBox() if field.kind == "int" else QtWidgets.QDoubleSpinBox(singleStep=0.05)
        widget.setRange(field.minimum, field.maximum)
        widget.setValue(min(max(value, field.minimum), field.maximum))
        return widget, widget.valueChanged, widget.value
