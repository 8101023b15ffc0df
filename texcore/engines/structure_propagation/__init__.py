"""Structure propagation along a curve (Sun, Yuan, Jia and Shum 2005)."""

from .bands import Band, continue_along

__all__ = ["Band", "continue_along"]
