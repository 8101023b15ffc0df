"""The Qt that this Krita was built with. Importing the other one, even to try it, can crash Krita."""

import importlib
from typing import Any

import pykrita

_PACKAGE = f"PyQt{pykrita.qt_major_version()}" if hasattr(pykrita, "qt_major_version") else "PyQt5"

QtCore: Any = importlib.import_module(f"{_PACKAGE}.QtCore")
QtGui: Any = importlib.import_module(f"{_PACKAGE}.QtGui")
QtWidgets: Any = importlib.import_module(f"{_PACKAGE}.QtWidgets")
