"""What a drag in the preview can mean. Each is a function of the drag so far, in the canvas."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from ..catalogue import Tool
from ..rectangles import Point, Rectangle
from ..sources import Mark

_SIDES = ("left", "top", "right", "bottom")
_GRIP = 0.25  # of the frame: a press this near to two sides takes their corner


class Drag(NamedTuple):
    points: list[Point]
    radius: int  # of the brush
    values: dict[str, Any]  # when it began
    photo: Rectangle
    frame: Rectangle  # the photo and the result together
    reach: int  # of a click

    @property
    def travel(self) -> tuple[int, int]:
        (x0, y0), (x1, y1) = self.points[0], self.points[-1]
        return round(x1 - x0), round(y1 - y0)


class Effect(NamedTuple):
    mark: Mark | None = None
    values: dict[str, Any] | None = None
    clicked: Point | None = None  # an object


class Gesture(NamedTuple):
    label: str
    help: str
    pointer: str  # brush, cross, move or hand
    read: Callable[[Drag], Effect] | None  # None pans


def _pixels(points: list[Point]) -> tuple[tuple[int, int], ...]:
    return tuple((math.floor(x), math.floor(y)) for x, y in points)


def _brush(kind: str, drag: Drag) -> Effect:
    return Effect(Mark(kind, drag.radius, _pixels(drag.points)))


def _click(drag: Drag) -> Effect:
    return Effect(Mark("click", drag.reach, _pixels(drag.points[:1])))


def _line(drag: Drag) -> Effect:
    return Effect(Mark("lines", 1, _pixels([drag.points[0], drag.points[-1]])) if any(drag.travel) else None)


def _move(drag: Drag) -> Effect:
    right, down = drag.travel
    return Effect(values={"right": drag.values["right"] + right, "down": drag.values["down"] + down})


def _pull_frame(drag: Drag) -> Effect:
    """The margins once the nearest side, or both sides of a corner, has followed the pointer."""
    (x, y), (left, top, width, height) = drag.points[0], drag.frame
    gaps = (x - left) / width, (y - top) / height, (left + width - x) / width, (top + height - y) / height
    is_corner = min(gaps[::2]) < _GRIP and min(gaps[1::2]) < _GRIP
    held = [gap < _GRIP if is_corner else gap == min(gaps) for gap in gaps]
    right, down = drag.travel
    pulls = -right, -down, right, down
    margins = zip(_SIDES, _margins(drag.photo, drag.frame), pulls, held, strict=True)
    values = {side: max(margin + pull * is_held, 0) for side, margin, pull, is_held in margins}
    return Effect(values=values | {"aspect-width": 0, "aspect-height": 0} if any(pulls) else None)


def _margins(photo: Rectangle, frame: Rectangle) -> tuple[int, int, int, int]:
    left, top = photo[0] - frame[0], photo[1] - frame[1]
    return left, top, frame[2] - photo[2] - left, frame[3] - photo[3] - top


def framed(photo: Rectangle, values: dict[str, Any]) -> Rectangle:
    left, top, right, bottom = (values[side] for side in _SIDES)
    return photo[0] - left, photo[1] - top, photo[2] + left + right, photo[3] + top + bottom


BRUSH = Gesture("_Brush", "Brush over more of it. A loop takes all that it encloses.", "brush", partial(_brush, "add"))
ERASE = Gesture("_Erase", "Brush over what should be left alone.", "brush", partial(_brush, "erase"))
CLICK = Gesture(
    "Click ob_ject", "Click an object to take all of it.", "cross", lambda drag: Effect(clicked=drag.points[0])
)
SPOT = Gesture("Spare or a_dd", "Click in a ring to spare that spot, or on another to add it.", "cross", _click)
SPARE = Gesture("_Spare", "Click a wire to spare it, and again to take it.", "cross", _click)
AVOID = Gesture("_Don't sample", "Brush over or round what must not be copied.", "brush", partial(_brush, "avoid"))
LINE = Gesture("_Guide line", "Drag along a horizon, kerb or wire, and on through the gap.", "cross", _line)
MOVE = Gesture("_Drag", "Drag the object to its new place.", "move", _move)
FRAME = Gesture("_Drag frame", "Drag a side or a corner of the frame.", "move", _pull_frame)
PAN = Gesture("_Pan", "Drag the picture. The right or middle button always does, and the wheel zooms.", "hand", None)


def gestures_of(tool: Tool) -> list[Gesture]:
    """The gestures that a tool offers. The one to begin with comes first."""
    if tool.result == "canvas":
        return [FRAME, PAN]
    if tool.moves:
        return [MOVE, CLICK, BRUSH, ERASE, PAN]
    if tool.names_of("is_lines"):
        return [BRUSH, ERASE, CLICK, AVOID, LINE, PAN]
    if tool.finds:
        return [BRUSH, ERASE, SPARE, PAN] if tool.names_of("selection") else [SPOT, BRUSH, ERASE, PAN]
    return [BRUSH, ERASE, PAN] if tool.names_of("selection") else [PAN]
