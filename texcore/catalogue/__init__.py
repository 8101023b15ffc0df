"""A tool is declared once, in its signature. Flags, dialogs, checks and the reference all derive from that."""

import importlib
from typing import TYPE_CHECKING, Any

from . import declaration
from .declaration import HOST_TOOLS, Tool, tool
from .parameters import Parameter

if TYPE_CHECKING:
    from .declaration import TOOLS

__all__ = ["HOST_TOOLS", "TOOLS", "Parameter", "Tool", "tool"]


def __getattr__(name: str) -> Any:
    """Tools enter the catalogue as they are loaded, so whoever asks for it has them loaded."""
    if name != "TOOLS":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    importlib.import_module(".._interface", __name__)
    return declaration.TOOLS
