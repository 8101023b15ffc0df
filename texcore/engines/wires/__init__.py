"""Ours: following a wire from a rough guide.

The picture beside the guide is read as a straight `strip`. `ridges` says where in that something thin runs along, and
`following` finds the smoothest way through those and its `widths`. `guides` come from a stroke, and those of `sag`
from two ends.
"""

from .following import Wire, follow
from .guides import Guide, guides_along
from .sag import sagging_guides
from .strip import Reader

__all__ = ["Guide", "Reader", "Wire", "follow", "guides_along", "sagging_guides"]
