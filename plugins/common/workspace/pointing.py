"""The pointer between a press and its release."""

import math
from typing import NamedTuple

from ..rectangles import Point
from .framing import Framing
from .gestures import Drag, Effect, Gesture
from .viewport import Viewport

_FINEST_STEP = 2  # on the screen; it keeps a long stroke to a modest number of points


class Press(NamedTuple):
    view: Viewport
    gesture: Gesture
    drag: Drag
    joins: bool  # its mark is to join the chosen fill

    @property
    def effect(self) -> Effect:
        return self.gesture.read(self.drag) if self.gesture.read else Effect()

    @property
    def is_click(self) -> bool:
        return all(math.dist(point, self.drag.points[0]) < self.drag.reach for point in self.drag.points)

    def move(self, at: Point, framing: Framing) -> None:
        points, point = self.drag.points, self.view.to_canvas(at)
        if self.gesture.read is None:
            framing.pan(self.view, points[0], at)
        elif math.dist(point, points[-1]) * self.view.scale >= _FINEST_STEP:
            points.append(point)
        elif len(points) > 1 and self.gesture.pointer != "brush":
            points[-1] = point
