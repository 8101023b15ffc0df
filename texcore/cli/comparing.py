"""Pictures side by side: before and after, or variations."""

import numpy as np
from PIL import Image, ImageDraw

from ..files.colours import profile_of
from ..files.metadata import Metadata
from ..files.photo import Photo
from ..imaging.boxes import bounding_box, expand

_LONGEST_SIDE = 1600
_GAP = 8


def before_and_after(before: Photo, after: Photo) -> Photo:
    """Return a picture of what changed and its surroundings, side by side."""
    old, new = before.for_display(), after.for_display()
    if old.shape == new.shape and (changed := bounding_box((old != new).any(axis=2))):
        window = expand(changed, max(200, *((side.stop - side.start) // 2 for side in changed)), old.shape)
        old, new = old[window], new[window]
    scale = min(_LONGEST_SIDE / max(old.shape + new.shape), 1)
    sheet = _sheet({"Before": old, "After": new}, scale, 2)
    return Photo(sheet, "rgb", False, shown_space(before))


def contact_sheet(by_seed: dict[int, Photo]) -> Photo:
    panels = {f"--seed {seed}": photo.for_display() for seed, photo in by_seed.items()}
    sheet = _sheet(panels, 1, int(np.ceil(np.sqrt(len(panels)))))
    return Photo(sheet, "rgb", False, shown_space(next(iter(by_seed.values()))))


def shown_space(photo: Photo) -> Metadata:
    """Return the colour space of `photo.for_display()`."""
    keeps_values = photo.model == "rgb" and not photo.is_linear
    return Metadata(profile_of(photo) if keeps_values else b"")


def _sheet(pictures: dict[str, np.ndarray], scale: float, columns: int) -> np.ndarray:
    sizes = [(max(round(each.shape[1] * scale), 1), max(round(each.shape[0] * scale), 1)) for each in pictures.values()]
    width, height = (int(longest) + _GAP for longest in np.max(sizes, axis=0))
    sheet = Image.new("RGB", (columns * width - _GAP, -(-len(sizes) // columns) * height - _GAP), "white")
    for number, ((label, pixels), size) in enumerate(zip(pictures.items(), sizes, strict=True)):
        panel = Image.fromarray(pixels).resize(size, Image.Resampling.LANCZOS)
        ImageDraw.Draw(panel).text(
            (10, 6), label, "white", font_size=max(max(size) // 36, 14), stroke_width=2, stroke_fill="black"
        )
        sheet.paste(panel, (number % columns * width, number // columns * height))
    return np.asarray(sheet)
