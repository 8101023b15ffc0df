"""What every reader refuses, before it decodes anything."""

import math

from ..imaging.pixels import MAX_PIXELS
from ..runtime.errors import InputError

DEFLATE_RATIO = 1032  # the most that deflate can shrink anything by
REMEDY = "export it as PNG or TIFF."


def check_size(width: int, height: int, room: float = math.inf) -> None:
    """Refuse a size beyond the limit, or beyond `room`, the most pixels that the file's bytes could hold."""
    if width * height > MAX_PIXELS:
        raise InputError(f"it is {width}×{height}; the limit is {MAX_PIXELS // 10**6} megapixels.")
    if not 0 < width * height <= room or width < 0:
        raise ValueError(f"it claims {width}×{height} pixels, which its data cannot hold")


def check_still(frames: int) -> None:
    if frames > 1:
        raise InputError("it is an animation; save the frame that you want as a file of its own.")
