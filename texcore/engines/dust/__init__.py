"""Ours: finding dust.

`search` asks a trained network and judges the `pieces` that it sees. `infrared` reads a scanner's infrared picture.
"""

from .infrared import find_in_infrared
from .search import find_dust

__all__ = ["find_dust", "find_in_infrared"]
