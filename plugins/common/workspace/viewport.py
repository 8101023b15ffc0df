"""Which part of the canvas a pane of the screen shows, and how large."""

from dataclasses import dataclass

from ..rectangles import Point, Rectangle

_LARGEST_FIT = 2.0
_SCALES = (1 / 128, 16.0)


@dataclass
class Viewport:
    pane: Rectangle = (0, 0, 1, 1)  # on the screen
    centre: Point = (0.0, 0.0)  # in the canvas
    scale: float = 1.0

    def fit(self, box: Rectangle) -> None:
        self.centre_on(box)
        self.scale = min(self.pane[2] / box[2], self.pane[3] / box[3], _LARGEST_FIT)

    def centre_on(self, box: Rectangle) -> None:
        self.centre = box[0] + box[2] / 2, box[1] + box[3] / 2

    def zoom(self, scale: float, at: Point | None = None) -> None:
        """Zoom, keeping what lies at that place of the screen there. The way past 100 % stops at it."""
        at = at or self._middle
        held = self.to_canvas(at)
        passes_actual_size = (self.scale - 1) * (scale - 1) < 0
        self.scale = 1.0 if passes_actual_size else min(max(scale, _SCALES[0]), _SCALES[1])
        self.hold(held, at)

    def hold(self, point: Point, at: Point) -> None:
        """Pan so that a point of the canvas lies at a place of the screen."""
        x, y = self.to_canvas(at)
        self.centre = self.centre[0] + point[0] - x, self.centre[1] + point[1] - y

    def keep_near(self, box: Rectangle) -> None:
        x, y = self.centre
        self.centre = min(max(x, box[0]), box[0] + box[2]), min(max(y, box[1]), box[1] + box[3])

    def to_canvas(self, at: Point) -> Point:
        x, y = self._middle
        return self.centre[0] + (at[0] - x) / self.scale, self.centre[1] + (at[1] - y) / self.scale

    def to_screen(self, box: tuple[float, float, float, float]) -> Rectangle:
        """A box's place on the screen. Edges are rounded and not sizes, so that neighbours leave no gap."""
        x, y = (round(middle - centre * self.scale) for middle, centre in zip(self._middle, self.centre, strict=True))
        left, top = round(box[0] * self.scale), round(box[1] * self.scale)
        right, bottom = round((box[0] + box[2]) * self.scale), round((box[1] + box[3]) * self.scale)
        return x + left, y + top, max(right - left, 1), max(bottom - top, 1)

    @property
    def _middle(self) -> Point:
        return self.pane[0] + self.pane[2] / 2, self.pane[1] + self.pane[3] / 2


def side_by_side(pane: Rectangle, box: Rectangle, count: int, gap: int = 6) -> list[Viewport]:
    """Several views of a box, in whichever grid shows it largest."""
    grids = [(across, count // across) for across in range(1, count + 1) if count % across == 0]
    across, down = max(grids, key=lambda grid: min(pane[2] / grid[0] / box[2], pane[3] / grid[1] / box[3]))
    width, height = max((pane[2] + gap) // across, gap + 1), max((pane[3] + gap) // down, gap + 1)
    views = [
        Viewport((pane[0] + column * width, pane[1] + row * height, width - gap, height - gap))
        for row in range(down)
        for column in range(across)
    ]
    for view in views:
        view.fit(box)
    return views
