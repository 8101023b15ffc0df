"""Laying another shot of a place on a photo, exactly enough to copy from it.

| Step | Module |
| --- | --- |
| Match corners all over both (Brown et al. 2005), and fit a homography by RANSAC | `matching` |
| Refine that round a hole, and bend it for parallax and the lens (Lucas and Kanade 1981) | `refining` |
| Find where the other shot shows something else | `blocking` |
| For a place that a user points at, in place of matching: search near it | `snapping` |
"""

from .blocking import blocked_part
from .matching import Matches, match_shots
from .refining import refined
from .snapping import Snap, snapped

__all__ = ["Matches", "Snap", "blocked_part", "match_shots", "refined", "snapped"]
