#!/usr/bin/env python3
"""Select Object on a box round each object.

The object is the largest thick part of NAME.mask.png, which has room round it.

python selecting.py OBJECTS [--sheets OUT]
"""

import numpy as np
from metrics import around
from PIL import Image
from scipy import ndimage
from shared import load, row, run_parts, save_row, timed

import texcore


def boxes(folder, sheets):
    """The share of the drawn mask that is kept, and of the rest of the box that is dropped."""
    row("", "kept", "dropped", "seconds")
    for path in sorted(folder.glob("*.jpg")):
        photo = load(path)
        drawn = np.asarray(Image.open(path.with_suffix(".mask.png"))) > 0
        parts = ndimage.label(ndimage.maximum_filter(ndimage.minimum_filter(drawn, 31), 31))[0]
        if not parts.any():
            continue
        drawn = parts == np.bincount(parts[parts > 0]).argmax()
        margin = int(0.15 * np.sqrt(drawn.sum()))
        box = np.zeros(drawn.shape, bool)
        box[around(drawn, margin)] = True
        if box.mean() > 0.5:  # no one would draw a box round that
            continue
        found, seconds = timed(texcore.select_object, photo, box)
        row(path.stem, found[drawn].mean(), 1 - found[box & ~drawn].mean(), seconds)
        window = around(drawn, 2 * margin)
        save_row([np.where(found[window][..., None], photo[window], photo[window] // 3)], sheets, path.stem)


if __name__ == "__main__":
    run_parts(__doc__, boxes)
