"""Ours: keeping whole the separate things, such as dots, leaves or cups, that a texture has on a plain ground.

No seam between two patches can miss them all where they lie close. So they are found in the sample (`finding`), and
each that a finished copy has cut is put back whole, moved a little or left out (`placing`).
"""

from .finding import MOST_PIXELS, Elements, find_elements
from .placing import VACANT, make_whole

__all__ = ["MOST_PIXELS", "VACANT", "Elements", "find_elements", "make_whole"]
