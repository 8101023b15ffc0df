"""The frame by which a moved object is scaled, flipped and turned, and the grips of a guide line."""

import math
from typing import Any, NamedTuple

from ..rectangles import Point, Rectangle
from ..sources import Mark

_SCALES = (0.1, 4.0)
_LEAST_HALF_SIDE = 2.5  # of a frame, in reaches, so that the object can be taken between its handles
_STALK = 3  # reaches from the frame to its knob
_UPRIGHT = 2  # degrees, within which a turn snaps to none
_GRIP_INSET = 2  # reaches from a line's end, where the next line may begin


class Frame(NamedTuple):
    middle: Point
    half: Point  # of its width and its height
    angle: float  # in radians, anticlockwise
    reach: float  # of a handle

    @staticmethod
    def of(held: Rectangle, values: dict[str, Any], reach: float) -> "Frame":
        x, y, width, height = held
        across, down = (max(side * values["scale"] / 2, _LEAST_HALF_SIDE * reach) for side in (width, height))
        middle = x + width / 2 + values["right"], y + height / 2 + values["down"]
        return Frame(middle, (across, down), math.radians(values["angle"]), reach)

    @property
    def corners(self) -> list[Point]:
        return [
            self._at(across * self.half[0], down * self.half[1])
            for across, down in ((-1, -1), (1, -1), (1, 1), (-1, 1))
        ]

    @property
    def sides(self) -> list[Point]:
        return [self._at(across * self.half[0], 0) for across in (-1, 1)]

    @property
    def stalk(self) -> tuple[Point, Point]:
        """From the top's middle to the knob."""
        return self._at(0, -self.half[1]), self._at(0, -self.half[1] - _STALK * self.reach)

    def dragged(self, values: dict[str, Any], start: Point, end: Point) -> dict[str, Any]:
        """The values that a drag changes. Numbers are rounded as a form rounds them."""
        before, after = (complex(x - self.middle[0], self.middle[1] - y) for x, y in (start, end))
        if self._grips(self.corners, start):
            scale = values["scale"] * abs(after) / abs(before)
            return {"scale": round(min(max(scale, _SCALES[0]), _SCALES[1]), 2)}
        if self._grips([self.stalk[1]], start):
            turn = after / before
            angle = (values["angle"] + math.degrees(math.atan2(turn.imag, turn.real)) + 180) % 360 - 180
            return {"angle": round(angle, 1) if abs(angle) > _UPRIGHT else 0.0}
        if self._grips(self.sides, start):  # by a click, or by a drag past the middle
            return {"flip": values["flip"] != (start == end or (after / before).real < 0)}
        return {"right": values["right"] + round(end[0] - start[0]), "down": values["down"] + round(end[1] - start[1])}

    def _grips(self, handles: list[Point], point: Point) -> bool:
        return any(math.dist(handle, point) <= self.reach for handle in handles)

    def _at(self, across: float, down: float) -> Point:
        cosine, sine = math.cos(self.angle), math.sin(self.angle)
        return self.middle[0] + across * cosine + down * sine, self.middle[1] - across * sine + down * cosine


def grips_of(line: Mark, reach: float) -> list[Point]:
    """One near each end."""
    first, last = line.points
    share = min(_GRIP_INSET * reach / max(math.dist(first, last), 1), 1 / 3)
    return [
        (a[0] + 0.5 + share * (b[0] - a[0]), a[1] + 0.5 + share * (b[1] - a[1]))
        for a, b in ((first, last), (last, first))
    ]


def gripped(lines: list[Mark], point: Point, reach: float) -> tuple[Mark, int] | None:
    """The line whose grip is at the point, and which of its ends that is for. None on an end itself."""
    grips = [(math.dist(grip, point), line, end) for line in lines for end, grip in enumerate(grips_of(line, reach))]
    if not grips:
        return None
    distance, line, end = min(grips, key=lambda grip: grip[0])
    return (line, end) if distance < min(reach, *(math.dist(each, point) for each in line.points)) else None
