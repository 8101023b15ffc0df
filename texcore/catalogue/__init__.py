"""A tool is declared once, in its signature. Flags, dialogs, checks and the reference all derive from that."""

import importlib
from typing import TYPE_CHECKING, Any

from .outlines import Outline
from .parameters import Parameter

if TYPE_CHECKING:
    from .declaration import HOST_TOOLS, TOOLS, Tool, tool

__all__ = ["HOST_TOOLS", "TOOLS", "Outline", "Parameter", "Tool", "tool"]


def __getattr__(name: str) -> Any:
    """These need the libraries, which the command's help does without."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    if name == "TOOLS":  # tools enter the catalogue as they are loaded
        importlib.import_module(".._interface", __name__)
    return getattr(importlib.import_module(".declaration", __name__), name)
