"""What a drag in the preview can mean. Each is a function of the drag so far, in the canvas."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from ..catalogue import Tool
from ..rectangles import Point, Rectangle
from ..sources import Mark
from .handles import Frame, gripped

_SIDES = ("left", "top", "right", "bottom")
_GRIP = 0.25  # of the frame: a press this near to two sides takes their corner


class Drag(NamedTuple):
    points: list[Point]
    radius: int  # of the brush
    values: dict[str, Any]  # when it began
    photo: Rectangle
    frame: Rectangle  # the photo and the result together
    reach: float  # of a click
    lines: list[Mark]
    held: Rectangle | None  # the box of the object that is moved

    @property
    def travel(self) -> tuple[int, int]:
        (x0, y0), (x1, y1) = self.points[0], self.points[-1]
        return round(x1 - x0), round(y1 - y0)


class Effect(NamedTuple):
    mark: Mark | None = None
    values: dict[str, Any] | None = None
    clicked: Point | None = None  # an object
    dropped: Mark | None = None  # a guide line, which `mark` may take the place of
    pointed: tuple[int, int] | None = None  # how far right and down the chosen fill is to copy from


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
    return Effect(Mark("click", max(round(drag.reach), 1), _pixels(drag.points[:1])))


def _line(drag: Drag) -> Effect:
    """A new line; or, by its grip, an old one with that end moved. A click on a grip deletes the line."""
    right, down = drag.travel
    line, end = gripped(drag.lines, drag.points[0], drag.reach) or (None, 0)
    if not (right or down):
        return Effect(dropped=line)
    if line is None:
        return Effect(Mark("lines", 1, _pixels([drag.points[0], drag.points[-1]])))
    x, y = line.points[end]
    return Effect(line._replace(points=(line.points[1 - end], (x + right, y + down))), dropped=line)


def _move(drag: Drag) -> Effect:
    if drag.held is None:
        return Effect()
    return Effect(
        values=Frame.of(drag.held, drag.values, drag.reach).dragged(drag.values, drag.points[0], drag.points[-1])
    )


def _patch(drag: Drag) -> Effect:
    return Effect(pointed=drag.travel if math.hypot(*drag.travel) > drag.reach else None)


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


BRUSH = Gesture(
    "_Brush", "Brush over what should go. A loop takes all that it encloses.", "brush", partial(_brush, "add")
)
ERASE = Gesture("_Erase", "Brush over what should be left alone.", "brush", partial(_brush, "erase"))
CLICK = Gesture(
    "Click ob_ject", "Click an object to take all of it.", "cross", lambda drag: Effect(clicked=drag.points[0])
)
SPOT = Gesture("Spare or a_dd", "Click in a ring to spare that spot, or on another to add it.", "cross", _click)
SPARE = Gesture("_Spare", "Click a wire to spare it, and again to take it.", "cross", _click)
AVOID = Gesture("_Don't sample", "Brush over or round what must not be copied.", "brush", partial(_brush, "avoid"))
LINE = Gesture(
    "_Guide line",
    "Drag along a horizon, kerb or wire, and on through the gap. "
    "Drag a square to adjust a line, or click it to delete that.",
    "cross",
    _line,
)
PATCH = Gesture(
    "Choose or patch",
    "Click a fill to choose it, or drag it onto a good place to copy from. With Ctrl held, any tool does this.",
    "move",
    _patch,
)
CHOOSE = Gesture("Choose", "Click a fill to choose it.", "cross", lambda _: Effect())
MOVE = Gesture("_Drag", "Drag the object to its new place, or one of its handles.", "move", _move)
FRAME = Gesture("_Drag frame", "Drag a side or a corner of the frame.", "move", _pull_frame)
PAN = Gesture(
    "_Pan",
    "Drag the picture. The right or middle button always does, as does Space; and the wheel zooms.",
    "hand",
    None,
)


def gestures_of(tool: Tool) -> list[Gesture]:
    """The gestures that a tool offers. The one to begin with comes first."""
    if tool.result == "canvas":
        return [FRAME, PAN]
    if tool.moves:
        return [MOVE, CLICK, BRUSH, ERASE, PAN]
    if tool.names_of("is_lines"):
        return [BRUSH, ERASE, CLICK, PATCH, AVOID, LINE, PAN]
    if tool.finds:
        return [BRUSH, ERASE, SPARE, PAN] if tool.names_of("selection") else [SPOT, BRUSH, ERASE, PAN]
    if tool.accumulates:
        return [BRUSH, ERASE, CHOOSE, PAN]
    return [BRUSH, ERASE, PAN] if tool.names_of("selection") else [PAN]
