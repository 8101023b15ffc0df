"""TIFF, at every depth and in every colour mode."""

from .reading import read
from .writing import write

__all__ = ["read", "write"]
