"""The before-and-after picture."""

import numpy as np
from PIL import Image, ImageDraw

from ..files.photo import Photo
from ..imaging.boxes import bounding_box, expand

_LONGEST_SIDE = 1600
_GAP = 8


def before_and_after(before: Photo, after: Photo) -> Photo:
    """What changed and its surroundings, side by side."""
    old, new = before.for_display(), after.for_display()
    if old.shape == new.shape and (changed := bounding_box((old != new).any(axis=2))):
        window = expand(changed, max(200, *((side.stop - side.start) // 2 for side in changed)), old.shape)
        old, new = old[window], new[window]
    scale = min(_LONGEST_SIDE / max(old.shape + new.shape), 1)
    panels = []
    for label, pixels in (("Before", old), ("After", new)):
        size = max(round(pixels.shape[1] * scale), 1), max(round(pixels.shape[0] * scale), 1)
        panel = Image.fromarray(pixels).resize(size, Image.Resampling.LANCZOS)
        ImageDraw.Draw(panel).text(
            (10, 6), label, "white", font_size=max(max(size) // 36, 12), stroke_width=2, stroke_fill="black"
        )
        panels.append(panel)
    sheet = Image.new("RGB", (panels[0].width + _GAP + panels[1].width, max(p.height for p in panels)), "white")
    sheet.paste(panels[0])
    sheet.paste(panels[1], (panels[0].width + _GAP, 0))
    return Photo(np.asarray(sheet), "rgb", False, icc=before.icc if before.model == "rgb" else None)
