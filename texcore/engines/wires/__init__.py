"""Ours: following a wire from a rough guide.

The picture beside the guide is read as a straight `strip`. `ridges` says where in that something thin runs along, and
`following` finds the smoothest way through those and its width. `sag` makes guides out of two ends.
"""

from .following import Wire, follow
from .sag import sagging_guides
from .strip import Reader

__all__ = ["Reader", "Wire", "follow", "sagging_guides"]
