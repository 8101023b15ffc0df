"""Ours: finding wires, and following one from a rough guide.

`search` asks a trained network which pixels are wire, and `tracing` joins those into curves. Where it sees none but a
user does, the picture beside a guide is read as a straight `strip`. `ridges` says where in that something thin runs
along, and `following` finds the smoothest way through those. `guides` come from a stroke, and those of `sag` from two
ends. Either way, `widths` measures the wire and its halo.
"""

from .following import follow
from .guides import Guide, guides_along
from .sag import DEEPEST_SAG, sagging_guides
from .search import find_wires
from .strip import Reader, Strip
from .tracing import Trace
from .widths import Wire, wire_along

__all__ = [
    "DEEPEST_SAG",
    "Guide",
    "Reader",
    "Strip",
    "Trace",
    "Wire",
    "find_wires",
    "follow",
    "guides_along",
    "sagging_guides",
    "wire_along",
]
