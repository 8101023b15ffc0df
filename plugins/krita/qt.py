"""The Qt that this Krita was built with. Importing the other one, even to try it, can crash Krita."""

import importlib
from typing import Any

import pykrita

_PACKAGE = f"PyQt{pykrita.qt_major_version()}" if hasattr(pykrita, "qt_major_version") else "PyQt5"

QtCore: Any = importlib.import_module(f"{_PACKAGE}.QtCore")
QtGui: Any = importlib.import_module(f"{_PACKAGE}.QtGui")
QtWidgets: Any = importlib.import_module(f"{_PACKAGE}.QtWidgets")


def lined_up(*widgets: Any, across: bool = False) -> Any:
    """A widget that holds these in a column or a row. None stands for the room that is left over."""
    line = QtWidgets.QWidget()
    layout = (QtWidgets.QHBoxLayout if across else QtWidgets.QVBoxLayout)(line)
    layout.setContentsMargins(*[0 if across else 1] * 4)
    layout.setSpacing(3)
    for widget in widgets:
        if widget is None:
            layout.addStretch()
        else:
            layout.addWidget(widget)
    return line


def plain_label(**properties: Any) -> Any:
    """A label in which a layer's name is never taken for markup."""
    return QtWidgets.QLabel(**{"wordWrap": True, "textFormat": QtCore.Qt.TextFormat.PlainText} | properties)
