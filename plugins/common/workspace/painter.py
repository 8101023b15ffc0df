"""What a workspace shows at one moment, as blits from the bottom up."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

from ..catalogue import UNMOVED, Tool
from ..rectangles import Rectangle
from ..sources import Mark
from . import gestures
from .gestures import Effect, Gesture
from .handles import Frame, grips_of
from .scene import Scene
from .tiles import Blit
from .viewport import Viewport
from .work import Work

REACH = 9  # of a click or a handle, on the screen


class Painter(NamedTuple):
    tool: Tool
    scene: Scene
    work: Work
    gesture: Gesture
    effect: Effect  # of the drag that is under way
    pending: list[Mark]  # those that the pictures have not yet taken in
    is_behind: bool  # the pictures are not yet those of the work
    shows_before: bool
    shows_marks: bool

    def variations(self, views: list[Viewport], brushed: Viewport | None) -> Iterator[Blit]:
        for number, view in enumerate(views[: self.scene.count]):
            yield from self._picture(view, number)
        if brushed and self.effect.mark:
            yield from self.scene.trail(brushed, self.effect.mark)

    def single(self, view: Viewport) -> Iterator[Blit]:
        scene, effect = self.scene, self.effect
        values = self.work.values | (effect.values or {})
        frame = Frame.of(scene.held, values, REACH / view.scale) if scene.held else None
        if frame and (effect.values or self.is_behind):
            yield from scene.before(view)
            yield from scene.carried(view, frame.middle, values["scale"])
        else:
            yield from self._picture(view)
            yield from self._tints(view)
        for mark in (*self.pending, effect.mark):
            if mark and mark.kind != "lines":
                yield from scene.trail(view, mark)
        if frame and self.gesture is gestures.MOVE:
            lines = [*pairwise([*frame.corners, frame.corners[0]]), frame.stalk]
            yield from scene.figure(view, lines, [*frame.corners, *frame.sides, frame.stalk[1]])
        if self.gesture in (gestures.PATCH, gestures.CHOOSE):
            yield from scene.outline(view, self.work.chosen, effect.pointed or (0, 0))
        if self.gesture is gestures.LINE or self.shows_marks:
            yield from self._guide_lines(view)
        if self.tool.result == "canvas" and (photo := scene.photo):
            yield from scene.frame(view, canvas_frame(self.tool, scene, photo, values))

    def _picture(self, view: Viewport, number: int = 0) -> Iterator[Blit]:
        return self.scene.before(view) if self.shows_before and self.scene.photo else self.scene.after(view, number)

    def _tints(self, view: Viewport) -> Iterator[Blit]:
        values = self.work.values
        is_unmoved = self.tool.moves and all(values[name] == value for name, value in UNMOVED.items())
        if self.shows_marks or self.gesture is gestures.ERASE or is_unmoved:
            yield from self.scene.tint(view, "mask")
        if self.shows_marks:
            yield from self.scene.tint(view, "spared")
            yield from self.scene.tint(view, "rings")
        if self.shows_marks or self.gesture is gestures.AVOID:
            yield from self.scene.tint(view, "avoid")

    def _guide_lines(self, view: Viewport) -> Iterator[Blit]:
        """A line would cover the edge that is to be judged, so only its ends show unless it is dragged or asked for."""
        lines = [mark for mark in self.work.lines if mark != self.effect.dropped]
        dragged = [self.effect.mark] if self.effect.mark and self.effect.mark.kind == "lines" else []
        for line in (*lines, *dragged):
            grips = grips_of(line, REACH / view.scale)
            is_whole = self.shows_marks or line in dragged
            parts = [(line.points[0], line.points[1])] if is_whole else zip(line.points, grips, strict=True)
            yield from self.scene.figure(view, parts, grips)


def canvas_frame(tool: Tool, scene: Scene, photo: Rectangle, values: dict[str, Any]) -> Rectangle:
    """The box of the extended canvas. Only the worker knows that of a shape."""
    has_margins_alone = tool.result == "canvas" and not values["aspect-width"]
    return gestures.framed(photo, values) if has_margins_alone else scene.extent
