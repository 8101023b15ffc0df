"""What a workspace has to show, as blits: the photo, the results over it, and the user's marks over those."""

import math
from collections.abc import Iterable, Iterator
from itertools import product

from ..rectangles import Point, Rectangle, enclosing, holds, overlap, widened
from ..sources import Mark, Picture, Preview, Source
from . import trails
from .tiles import Blit, Tiles, Toolkit
from .viewport import Viewport

_RESULTS = ("result", "overlay", "shade", "selected")
_AIDS = ("avoid", "rings", "spared", "fill", "held", "carried")
_CARRIED_OPACITY = 0.8
_FRAME_COLOURS = (b"\0\0\0\xff", b"\xff\xff\xff\xff")
_HANDLE = 5  # pixels from its middle
_DOT_SPACING = 5  # pixels


class Scene:
    def __init__(self, toolkit: Toolkit, in_canvas: bool) -> None:
        """Begin empty. `in_canvas` is what to expect of the result, until a preview has told."""
        self._toolkit, self._in_canvas = toolkit, in_canvas
        self.preview: Preview | None = None
        self.wraps = (False, False)  # across and down: the result is shown repeated, so that its joins can be judged
        self._photo: Tiles | None = None
        self._variations: list[list[Tiles]] = []
        self._trails: dict[Mark, Tiles] = {}
        self._inks = [toolkit.plain(colour, (1, 1)) for colour in _FRAME_COLOURS]

    @property
    def photo(self) -> Rectangle | None:
        return self._photo.picture.box if self._photo and self._in_canvas else None

    @property
    def count(self) -> int:
        return len(self._variations)

    @property
    def changed(self) -> list[Rectangle]:
        pictures = (tiles.picture for variation in self._variations for tiles in variation)
        return [picture.focus or picture.box for picture in pictures if picture.role not in _AIDS]

    @property
    def extent(self) -> Rectangle:
        return enclosing([*self.changed, self.photo] if self.photo else self.changed or [(0, 0, 1, 1)])

    @property
    def held(self) -> Rectangle | None:
        """The box of the object that is moved, as it was."""
        return next((tiles.picture.box for tiles in self._of(("held",))), None)

    @property
    def fills(self) -> dict[int, Rectangle]:
        """The boxes of the fills that show, by their numbers, from the bottom up."""
        return {tiles.picture.fill: tiles.picture.box for tiles in self._of(("fill",))}

    def fill_at(self, point: Point) -> int | None:
        for picture in (tiles.picture for tiles in reversed(self._of(("fill",)))):
            if holds(picture.box, point):
                x, y = (
                    int((point[axis] - picture.box[axis]) * picture.source.box[axis + 2] / picture.box[axis + 2])
                    for axis in (0, 1)
                )
                if any(picture.source.read((x, y, 1, 1))):
                    return picture.fill
        return None

    def show_photo(self, source: Source | None) -> None:
        self._photo = Tiles(Picture("result", source.box, source), self._toolkit) if source else None

    def show(self, preview: Preview | None) -> None:
        self.preview = preview
        self._in_canvas = preview.in_canvas if preview else self._in_canvas
        variations = preview.variations if preview else []
        self._variations = [[Tiles(picture, self._toolkit) for picture in pictures] for pictures in variations]

    def keep_only(self, number: int) -> None:
        self._variations = [self._variations[number]]

    def begin(self, marks: list[Mark]) -> None:
        """Get ready for a painting that may show these marks."""
        self._trails = {mark: self._trails[mark] for mark in marks if mark in self._trails}
        for tiles in self._all():
            tiles.forget_wishes()

    def prepare(self) -> None:
        """Make one tile that the latest painting missed."""
        next(tiles for tiles in self._all() if not tiles.is_ready).prepare()

    @property
    def is_preparing(self) -> bool:
        return not all(tiles.is_ready for tiles in self._all())

    @property
    def has_results_ready(self) -> bool:
        return all(tiles.is_ready for variation in self._variations for tiles in variation)

    def before(self, view: Viewport) -> Iterator[Blit]:
        if self._photo and self._in_canvas:
            for shift in self._repeats():
                yield from self._photo.blits(view, shift)

    def after(self, view: Viewport, number: int = 0) -> Iterator[Blit]:
        yield from self.before(view)
        for shift, tiles in product(self._repeats(), self._of(_RESULTS, number)):
            yield from tiles.blits(view, shift)

    def tint(self, view: Viewport, role: str) -> Iterator[Blit]:
        for tiles in self._of((role,)):
            yield from tiles.blits(view)

    def outline(self, view: Viewport, fill: int, shift: Point = (0, 0)) -> Iterator[Blit]:
        for tiles in self._of(("fill",)):
            if tiles.picture.fill == fill:
                yield from tiles.blits(view, shift)

    def carried(self, view: Viewport, middle: Point, scale: float) -> Iterator[Blit]:
        """The object that is moved, with its middle there."""
        for tiles in self._of(("carried",)):
            x, y, width, height = tiles.picture.box
            centre = (
                x + width / 2 + (view.centre[0] - middle[0]) / scale,
                y + height / 2 + (view.centre[1] - middle[1]) / scale,
            )
            yield from tiles.blits(Viewport(view.pane, centre, view.scale * scale), opacity=_CARRIED_OPACITY)

    def trail(self, view: Viewport, mark: Mark) -> list[Blit]:
        """The blits of a mark. Its tiles are made at once, since it has to keep up with the pointer."""
        if mark not in self._trails:
            self._trails[mark] = Tiles(trails.picture_of(mark, view.scale), self._toolkit)
        tiles = self._trails[mark]
        blits = list(tiles.blits(view))
        if tiles.is_ready:
            return blits
        while not tiles.is_ready:
            tiles.prepare()
        return list(tiles.blits(view))

    def frame(self, view: Viewport, box: Rectangle) -> Iterator[Blit]:
        """The blits of a frame round the box, with a handle at each corner and side."""
        x, y, width, height = view.to_screen(box)
        sides = [(x, y, width, 1), (x, y + height, width, 1), (x, y, 1, height), (x + width, y, 1, height)]
        places = product((x, x + width // 2, x + width), (y, y + height // 2, y + height))
        handles = [widened((*at, 1, 1), _HANDLE) for at in places if at != (x + width // 2, y + height // 2)]
        return self._inked(view, sides + handles)

    def figure(self, view: Viewport, lines: Iterable[tuple[Point, Point]], handles: Iterable[Point]) -> Iterator[Blit]:
        """The blits of dotted lines and of handles, which are given in the canvas."""
        parts = [widened((*view.to_screen((*at, 0, 0))[:2], 1, 1), _HANDLE - 1) for at in handles]
        for ends in lines:
            (x0, y0), (x1, y1) = (view.to_screen((*end, 0, 0))[:2] for end in ends)
            count = min(int(math.hypot(x1 - x0, y1 - y0) / _DOT_SPACING) + 1, max(view.pane[2:]))
            parts += [(x0 + (x1 - x0) * n // count, y0 + (y1 - y0) * n // count, 1, 1) for n in range(count + 1)]
        return self._inked(view, parts)

    def _inked(self, view: Viewport, parts: list[Rectangle]) -> Iterator[Blit]:
        """White rectangles of the screen, edged in black."""
        for (ink, margin), part in product(zip(self._inks, (1, 0), strict=True), parts):
            if clip := overlap(widened(part, margin), view.pane):
                yield Blit(ink, clip, clip)

    def _of(self, roles: tuple[str, ...], number: int = 0) -> list[Tiles]:
        return [tiles for tiles in self._variations[number] if tiles.picture.role in roles] if self._variations else []

    def _all(self) -> list[Tiles]:
        results = [tiles for variation in self._variations for tiles in variation]
        return [*results, self._photo] if self._photo else results

    def _repeats(self) -> list[Point]:
        across, down = ((-1, 0, 1) if wraps else (0,) for wraps in self.wraps)
        _, _, width, height = self.extent
        return [(column * width, row * height) for column, row in product(across, down)]
