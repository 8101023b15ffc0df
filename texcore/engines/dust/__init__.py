"""Ours: dust, as what is small or thin and stands out from smooth surroundings.

`residuals` takes the picture's own shapes away, `candidates` judges what is left, `spots` finds the soft ones, and
`search` does all that at every size.
`infrared` needs no judging, since film lets that light through and dust does not.
"""

from .infrared import find_in_infrared
from .search import find_dust

__all__ = ["find_dust", "find_in_infrared"]
