"""Finding an object within a loose outline by iterated graph cuts, after GrabCut (Rother et al. 2004)."""

from .grabcut import find_object

__all__ = ["find_object"]
