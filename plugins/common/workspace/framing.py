"""Where a workspace looks. The view fits itself to the work, until the user takes it over."""

from ..catalogue import Tool
from ..rectangles import Point, Rectangle, enclosing, holds, overlap, widened
from .previewing import VARIATIONS
from .scene import Scene
from .viewport import Viewport, side_by_side

# A margin is one part in so many of the longer side, or at least so many pixels.
_MARGIN = (4, 60)
_VARIATIONS_MARGIN = (16, 12)
_DRAGGING_ROOM = 8  # round a frame


class Framing:
    def __init__(self, tool: Tool, scene: Scene) -> None:
        self._tool, self._scene = tool, scene
        self.view = Viewport()
        self.follows = True
        self.selected: Rectangle | None = None
        self.varied: Rectangle | None = None  # what the variations differ in, if that is not all that has changed
        self.variations: list[Viewport] = []

    @property
    def is_close(self) -> bool:
        """Whether the user has chosen to look at single pixels."""
        return self.view.scale >= 1 and not self.follows

    def follow(self) -> None:
        if self.follows:
            is_local = self._tool.names_of("selection") and not self._tool.moves
            is_part = self._scene.preview and self._scene.preview.is_shortened
            self.view.fit(self._focus(*_MARGIN) if is_local or is_part else self._everything())

    def view_at(self, at: Point) -> Viewport:
        """The view that a place of the screen lies in."""
        views = self.variations if self._scene.count > 1 else []
        return next((view for view in views if holds(view.pane, at)), next(iter(views), self.view))

    def zoom(self, scale: float, at: Point | None = None) -> None:
        view = self.view_at(at or (0, 0))
        view.zoom(scale, at)
        self._take_over(view)

    def pan(self, view: Viewport, held: Point, at: Point) -> None:
        view.hold(held, at)
        self._take_over(view)

    def show_all(self) -> None:
        if self._scene.count > 1:
            self.lay_out_variations()
        else:
            self.view.fit(self._everything())
            self._take_over(self.view)

    def lay_out_variations(self) -> None:
        self.variations = side_by_side(self.view.pane, self._focus(*_VARIATIONS_MARGIN, self.varied), VARIATIONS)

    def _take_over(self, view: Viewport) -> None:
        view.keep_near(self._everything())
        if view is self.view:
            self.follows = False
        else:  # they move as one
            for other in self.variations:
                other.centre, other.scale = view.centre, view.scale

    def _everything(self) -> Rectangle:
        x, y, width, height = extent = self._scene.extent
        if self._tool.result == "canvas":
            return widened(extent, max(width, height) // _DRAGGING_ROOM)
        across, down = (side // 2 * wraps for side, wraps in zip((width, height), self._scene.wraps, strict=True))
        return x - across, y - down, width + 2 * across, height + 2 * down

    def _focus(self, parts: int, least: int, box: Rectangle | None = None) -> Rectangle:
        """The box, or else what has changed or is selected, with a margin."""
        extent = self._scene.extent
        selected = [self.selected] if self.selected and self._scene.photo else []
        box = box or enclosing(self._scene.changed + selected or [extent])
        return overlap(widened(box, max(max(box[2:]) // parts, least)), extent) or extent
