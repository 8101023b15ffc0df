"""A tool is declared once, in its signature. Flags, dialogs, checks and the reference all derive from that."""

from .declaration import HOST_TOOLS, TOOLS, Tool, tool
from .parameters import Parameter

__all__ = ["HOST_TOOLS", "TOOLS", "Parameter", "Tool", "tool"]
