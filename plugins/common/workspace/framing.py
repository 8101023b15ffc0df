"""Where a workspace looks. The view fits itself to the work, until the user takes it over."""

from ..catalogue import Tool
from ..rectangles import Point, Rectangle, enclosing, overlap, widened
from .scene import Scene
from .viewport import Viewport, side_by_side

VARIATIONS = 4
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

    @property
    def is_close(self) -> bool:
        """Whether the user has chosen to look at single pixels."""
        return self.view.scale >= 1 and not self.follows

    def follow(self) -> None:
        if self.follows:
            is_local = self._tool.names_of("selection") and not self._tool.moves
            is_part = self._scene.preview and self._scene.preview.is_shortened
            self.view.fit(self._focus(*_MARGIN) if is_local or is_part else self._everything())

    def zoom(self, scale: float, at: Point | None = None) -> None:
        if self._scene.count <= 1:
            self.view.zoom(scale, at)
            self._take_over()

    def pan(self, held: Point, at: Point) -> None:
        self.view.hold(held, at)
        self._take_over()

    def show_all(self) -> None:
        self.view.fit(self._everything())
        self._take_over()

    def of_variations(self) -> list[Viewport]:
        return side_by_side(self.view.pane, self._focus(*_VARIATIONS_MARGIN), VARIATIONS)

    def _take_over(self) -> None:
        self.follows = False
        self.view.keep_near(self._everything())

    def _everything(self) -> Rectangle:
        x, y, width, height = extent = self._scene.extent
        if self._tool.result == "canvas":
            return widened(extent, max(width, height) // _DRAGGING_ROOM)
        across, down = (side // 2 * wraps for side, wraps in zip((width, height), self._scene.wraps, strict=True))
        return x - across, y - down, width + 2 * across, height + 2 * down

    def _focus(self, parts: int, least: int) -> Rectangle:
        """What has changed or is selected, with a margin."""
        extent = self._scene.extent
        selected = [self.selected] if self.selected and self._scene.photo else []
        box = enclosing(self._scene.changed + selected or [extent])
        return overlap(widened(box, max(max(box[2:]) // parts, least)), extent) or extent
