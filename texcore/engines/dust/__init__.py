"""Ours: dust, as what is small or thin and stands out from smooth surroundings.

`residuals` takes the picture's own shapes away, `suspects` judges what is left, and `search` does so at every size.
`infrared` needs no judging, since film lets that light through and dust does not.
"""

from .infrared import find_in_infrared
from .search import find_dust

__all__ = ["find_dust", "find_in_infrared"]
