"""A mark as it is drawn on the screen. The worker draws the real one."""

import math
from itertools import pairwise

from ..rectangles import Point, enclosing, widened
from ..sources import Mark, Picture, mask_in_memory

_LEAST_RADIUS = 1.5  # on the screen
_LONGEST_SIDE = 2000


def picture_of(mark: Mark, scale: float) -> Picture:
    """The picture of a mark, with about one pixel for each of the screen's."""
    if mark.layer:
        return Picture(mark.kind, mark.layer.box, mark.layer)
    reach = max(mark.radius, _LEAST_RADIUS / scale)
    box = widened(enclosing([(x, y, 1, 1) for x, y in mark.points]), math.ceil(reach) + 1)
    scale = min(scale, 1, _LONGEST_SIDE / max(box[2:]))
    width, height = math.ceil(box[2] * scale), math.ceil(box[3] * scale)
    radius = max(reach * scale, 1)
    spans = [(down, round(math.sqrt(radius**2 - down**2))) for down in range(-int(radius), int(radius) + 1)]
    mask = bytearray(width * height)
    places = [((x - box[0]) * scale, (y - box[1]) * scale) for x, y in mark.points]
    for x, y in _dabs(places, max(radius / 3, 1)):
        for down, half in spans:
            left, right = max(x - half, 0), min(x + half + 1, width)
            if 0 <= y + down < height and left < right:
                start = (y + down) * width
                mask[start + left : start + right] = b"\xff" * (right - left)
    return Picture(mark.kind, box, mask_in_memory((0, 0, width, height), bytes(mask)))


def _dabs(places: list[Point], spacing: float) -> set[tuple[int, int]]:
    dabs = {(round(places[0][0]), round(places[0][1]))}
    for (x0, y0), (x1, y1) in pairwise(places):
        count = math.ceil(math.hypot(x1 - x0, y1 - y0) / spacing)
        dabs |= {(round(x0 + (x1 - x0) * n / count), round(y0 + (y1 - y0) * n / count)) for n in range(1, count + 1)}
    return dabs
