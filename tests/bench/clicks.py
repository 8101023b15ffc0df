#!/usr/bin/env python3
"""What a click leaves behind of the people, animals and cars in the everyday photos.

    python clicks.py PHOTOS --sheets OUT

Each sheet has the outlines, and then the removal without and with the shadow. Count what is left by looking at them.
"""

import numpy as np
from harness.shared import load, row, run_parts, save_row
from scipy import ndimage

import texcore
from texcore.imaging.boxes import bounding_box, expand, shape_of

# For each object, a click on it and any on what it holds or rides: across and down, in per cent.
CLICKS = {
    "beach-surfer": [[(73, 40), (62.5, 44.4)]],
    "beach-woman-shadow": [[(32, 60)]],
    "bench-statue": [[(67.5, 26)]],
    "bridge-cyclist": [[(37, 51), (37, 70)], [(24.5, 45)]],
    "checker-terrace-walkers": [[(42, 56)], [(48.2, 56)]],
    "desert-truck": [[(52.5, 58)]],
    "fairground-people": [[(87.5, 78)], [(96, 77)]],
    "field-lamb": [[(47.5, 58)], [(68, 66)]],
    "footbridge-jumper": [[(55, 44)]],
    "hall-skater": [[(58.8, 38), (53.8, 49)]],
    "motorway-cars": [[(62.2, 78.8)]],
    "promenade-people": [
        [(63.8, 78.4), (61, 88)],
        [(11.8, 76)],
        [(17.2, 75.6)],
        [(22.5, 74)],
        [(27.8, 74.4)],
        [(31.8, 73.4)],
        [(93.8, 88), (88.8, 94)],
    ],
    "street-lamp-trees": [[(50.8, 76)], [(77.5, 85)], [(15.2, 78.4)]],
    "wood-floor-clutter": [[(62.5, 26)]],
    "city-hall-streetlight": [[(15, 79)]],
    "plaza-paving": [[(79.8, 65.2)]],
}


def removals(folder, sheets):
    """What the shadow adds to the selection, as a share of it."""
    shares = []
    for name, objects in CLICKS.items():
        photo = load(folder / f"{name}.jpg")
        for number, clicks in enumerate(objects):
            points = np.array(clicks)[:, ::-1] * photo.shape[:2] / 100
            masks = [texcore.select_object(photo, points=points, shadow=shadow) for shadow in (False, True)]
            shares.append(masks[1].sum() / masks[0].sum() - 1)
            row(f"{name[:21]} {number}", shares[-1])
            outlined = photo.copy()
            for mask, colour in zip(masks[::-1], ((0, 255, 255), (255, 0, 0)), strict=True):
                outlined[mask & ~ndimage.binary_erosion(mask)] = colour
            box = bounding_box(masks[0])
            window = expand(box, max(shape_of(box)) // 2, photo.shape)
            pictures = [outlined, *(texcore.heal(photo, mask) for mask in masks)]
            save_row([picture[window] for picture in pictures], sheets, f"{name}-{number}")
    row("median", np.median(shares))


if __name__ == "__main__":
    run_parts(__doc__, removals)
