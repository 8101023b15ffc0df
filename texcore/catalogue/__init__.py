"""A tool is declared once, in its signature. Flags, dialogs, checks and the reference all derive from that."""

from .declaration import Tool, catalogue_of, tool
from .parameters import Parameter

__all__ = ["Parameter", "Tool", "catalogue_of", "tool"]
