"""One tool's preview: what is shown, what the user has marked in it, and what the pointer does."""

import math
import random
import time
from collections.abc import Callable, Iterator
from typing import Any

from ..catalogue import SAMPLE_VISIBLE, Tool
from ..hints import next_step
from ..installation import TexcoreError
from ..rectangles import Point, Rectangle, holds
from ..sources import Inputs, Mark, Preview
from . import gestures
from .framing import VARIATIONS, Framing
from .gestures import Drag, Effect, Gesture
from .looks import BRUSH_SIZES
from .previewing import Finder, Host, Previewer
from .scene import Scene
from .tiles import Blit, Toolkit
from .viewport import Viewport

_FINEST_STEP = 2  # of the pointer, on the screen; it keeps a long stroke to a modest number of points
_CLICK_REACH = 9  # on the screen
_LARGEST_VARIATION = 600  # the side that its draft is made for
_SETTLE_SECONDS = 0.15  # while a number is typed or a slider dragged
_TICK_SECONDS = 0.01
_REPAINT_SECONDS = 0.2  # while tiles are coming in
_WRAPS = {"both": (True, True), "horizontal": (True, False), "vertical": (False, True)}


class Workspace:
    def __init__(self, tool: Tool, host: Host, toolkit: Toolkit) -> None:
        self.tool, self.host = tool, host
        self.gestures = gestures.gestures_of(tool)
        self.gesture = self.gestures[0]
        self.marks: list[Mark] = []
        self.brush_size = BRUSH_SIZES[1]
        self.scene = Scene(toolkit, in_canvas=tool.result == "layer" or not tool.makes_image)
        self.framing = Framing(tool, self.scene)
        self.view = self.framing.view
        self.shows_before = False
        self.shows_marks = bool(tool.finds)
        self.is_live = True
        self.is_stale = True  # on the screen
        self._previewer, self._finder = Previewer(tool, host.process), Finder(host.process)
        self._inputs: Inputs | None = None
        self._values: dict[str, Any] = {}
        self._photo_key: object = None
        self._problem = ""
        self._painted_at = 0.0
        self._is_refused = False
        self._due: float | None = 0.0  # when to ask for a new preview
        self._is_behind = True  # the pictures shown are not yet those of the latest values
        self._previewed: list[Mark] = []  # the marks that the pictures shown have taken in
        self._first_seed: int | None = None  # of the variations, while they are wanted
        self._drag: Drag | None = None
        self._held: Point | None = None  # of the canvas, while panning

    # What a host tells it.

    def refresh(self, at_once: bool = False) -> None:
        """Ask for a new preview, because the options have changed."""
        self._previewer.stop()
        self._first_seed = None
        self._is_behind = True
        self._due = 0.0 if at_once or self._due == 0 else time.monotonic() + _SETTLE_SECONDS

    def reload(self) -> None:
        """Read the photo anew and ask for a new preview, because the image or its selection has changed."""
        self._photo_key = None
        self.framing.follows = not self.marks
        self.refresh()

    def resize(self, width: int, height: int) -> None:
        self.view.pane = 0, 0, max(width, 1), max(height, 1)
        self._follow()

    def stop(self) -> None:
        self._previewer.stop()
        self._finder.stop()
        self._due = None

    def tick(self) -> None:
        """Do a little of what there is to do. A host calls this every few milliseconds."""
        deadline = time.monotonic() + _TICK_SECONDS
        try:
            self._work()
        except TexcoreError as error:
            self._problem = str(error)
            self.is_stale = True
        while self.scene.is_preparing and not self._previewer.is_reading and time.monotonic() < deadline:
            self.scene.prepare()
            is_overdue = self.scene.has_results_ready and time.monotonic() > self._painted_at + _REPAINT_SECONDS
            self.is_stale |= is_overdue or not self.scene.is_preparing

    def press(self, at: Point, pans: bool = False) -> None:
        point = self.view.to_canvas(at)
        if self.scene.count > 1:
            self._choose_variation(at)
        elif pans or self.gesture.read is None:
            self._held = point
        elif self.scene.photo:
            radius, reach = (max(round(size / self.view.scale), 1) for size in (self.brush_size / 2, _CLICK_REACH))
            self._drag = Drag([point], radius, self._values, self.scene.photo, self._frame(self.scene.photo), reach)
        self.is_stale = True

    def drag(self, at: Point) -> None:
        point = self.view.to_canvas(at)
        if self._held:
            self.framing.pan(self._held, at)
        elif self._drag and math.dist(point, self._drag.points[-1]) * self.view.scale >= _FINEST_STEP:
            self._drag.points.append(point)
        elif self._drag and len(self._drag.points) > 1 and self.gesture.pointer != "brush":
            self._drag.points[-1] = point
        self.is_stale = True

    def release(self) -> None:
        effect = self._effect()
        self._drag = self._held = None
        if effect.mark:
            self._mark(effect.mark)
        elif effect.values:
            self.framing.follows &= self.tool.result == "canvas"
            self.change(effect.values)
        elif effect.clicked and self.scene.photo and holds(self.scene.photo, effect.clicked):
            self._finder.clicks.append(effect.clicked)
        self.is_stale = True

    # What its controls do.

    def do(self, act: Callable[[], object]) -> None:
        act()
        self.is_stale = True

    def resize_brush(self, size: int) -> None:
        self.brush_size = size
        self.is_stale = True

    def choose_gesture(self, gesture: Gesture) -> None:
        self.gesture = gesture

    def change(self, values: dict[str, Any]) -> None:
        self.host.set_values(values)
        self.refresh(at_once=True)

    def undo_mark(self) -> None:
        if self._finder.clicks:
            self._finder.stop()
        else:
            del self.marks[-1:]
            self.refresh(at_once=True)

    def zoom(self, scale: float, at: Point | None = None) -> None:
        self.framing.zoom(scale, at)
        self.is_stale = True

    def try_another(self) -> None:
        self.change({"seed": random.randrange(1, 1_000_000)})

    def show_variations(self) -> None:
        """Show the results of several seeds side by side. Each call shows the next few."""
        seed = self.host.values()["seed"] if self._first_seed is None else self._first_seed + VARIATIONS
        self.refresh(at_once=True)
        self._first_seed = seed % 2**30

    # What a host shows.

    @property
    def has_brush(self) -> bool:
        return gestures.BRUSH in self.gestures

    @property
    def is_finding(self) -> bool:
        """Whether a clicked object is still being found. Applying has to wait for that, or the object would stay."""
        return bool(self._finder.clicks)

    @property
    def can_apply(self) -> bool:
        """Whether applying can succeed. It ends the workspace, so a failure would take the marks with it."""
        if self._inputs is None or self.is_finding:
            return True
        is_shown = self.scene.preview is not None and not self._is_behind
        if self.tool.names_of("selection") and not self._has_area and not (self.tool.finds and is_shown):
            return False
        return not (self.marks and self._is_refused)

    @property
    def accepted_marks(self) -> list[Mark]:
        """The marks to apply the tool with. To accept a preview of what it found unaided is to approve that."""
        is_approved = self.tool.names_of("approves") and self.scene.preview and not self._has_area
        return [*self.marks, Mark("approve")] if is_approved else self.marks

    @property
    def is_busy(self) -> bool:
        return self._due is not None or self._previewer.is_busy or self.is_finding

    @property
    def fraction(self) -> float:
        return self._finder.fraction or self._previewer.fraction

    @property
    def pointer(self) -> str:
        return "choose" if self.scene.count > 1 else self.gesture.pointer

    @property
    def hint(self) -> str:
        if self._problem or self._inputs is None:
            return self._problem
        if self._finder.clicks:
            return "Finding the object..."
        if self.scene.count > 1:
            return "Click the one to use, or press Variations for four more."
        return next_step(self.tool, self._values, self._has_area, self.host.confirm) or self.tool.summary

    @property
    def status(self) -> str:
        preview = self.scene.preview
        if preview is None or self.scene.count > 1:
            return ""
        if self._previewer.is_busy or self._due is not None:
            return "Working..." if preview.is_exact else "Draft..."
        return f"Result at {self.view.scale:.0%}" if preview.is_exact else "Draft: press 100 % for the result"

    def blits(self) -> list[Blit]:
        """What to paint, from the bottom up."""
        self.is_stale = False
        self._painted_at = time.monotonic()
        mark = self._effect().mark
        self.scene.begin(self.marks)
        if self.scene.count > 1:
            return [
                blit for number, view in enumerate(self.framing.of_variations()) for blit in self._picture(view, number)
            ]
        marks = [each for each in self.marks if self._shows(each)] + ([mark] if mark else [])
        return [*self._single(), *(blit for each in marks for blit in self.scene.trail(self.view, each))]

    def _picture(self, view: Viewport, number: int = 0) -> Iterator[Blit]:
        return self.scene.before(view) if self.shows_before and self.scene.photo else self.scene.after(view, number)

    def _single(self) -> Iterator[Blit]:
        dragged = self._effect().values
        values = dragged or self._values
        offset = values.get("right", 0), values.get("down", 0)
        if self.tool.moves and (dragged or self._is_behind):
            yield from self.scene.before(self.view)
            yield from self.scene.carried(self.view, offset)
            return
        yield from self._picture(self.view)
        if self.shows_marks or self.gesture is gestures.ERASE or (self.tool.moves and not any(offset)):
            yield from self.scene.tint(self.view, "mask")
        if self.shows_marks:
            yield from self.scene.tint(self.view, "spared")
            yield from self.scene.tint(self.view, "rings")
        if self._shows_steering:
            yield from self.scene.tint(self.view, "avoid")
        if self.tool.result == "canvas" and (photo := self.scene.photo):
            yield from self.scene.frame(self.view, gestures.framed(photo, dragged) if dragged else self._frame(photo))

    def _frame(self, photo: Rectangle) -> Rectangle:
        """The box of the extended canvas. Only the worker knows that of a shape."""
        has_margins_alone = self.tool.result == "canvas" and not self._values["aspect-width"]
        return gestures.framed(photo, self._values) if has_margins_alone else self.scene.extent

    @property
    def _shows_steering(self) -> bool:
        return self.shows_marks or self.gesture in (gestures.AVOID, gestures.LINE)

    def _shows(self, mark: Mark) -> bool:
        """Whether to draw a mark. A preview's masks stand for the brush strokes that went into it."""
        return mark not in self._previewed or (self._shows_steering and mark.kind == "lines")

    # Its own work.

    def _work(self) -> None:
        if self._due is not None and time.monotonic() >= self._due:
            self._due = None
            self._ask()
        if self._inputs and (found := self._finder.pump(self._inputs, self.tool.main, self._values)):
            self._mark(found)
            self.gesture = gestures.MOVE if self.tool.moves else self.gesture
        try:
            preview = self._previewer.pump()
        except TexcoreError:
            self._is_refused = True
            self._show(None)
            raise
        if preview:
            self._show(preview)
        shown = self.scene.preview
        if shown and not shown.is_exact and (not shown.is_shortened or self.framing.is_close):
            self._previewer.refine()

    def _ask(self) -> None:
        self._problem = ""
        self._is_refused = False
        self._values = self.tool.defaults() | self.host.values()
        try:
            inputs = self._inputs = self.host.inputs(self._values)._replace(marks=tuple(self.marks))
        except TexcoreError:
            self._inputs = self._photo_key = None
            self.scene.show_photo(None)
            self._show(None)
            raise
        self._load_photo(inputs)
        self.framing.selected = inputs.selection.box if inputs.selection else None
        if self.tool.needs_area and not self._has_area:
            self.gesture = gestures.CLICK if self.gesture is gestures.MOVE else self.gesture
            self._show(None)
        elif self._first_seed is not None:
            side = min(max(self.framing.of_variations()[0].pane[2:]), _LARGEST_VARIATION)
            self._previewer.draft(self._values | {"seed": self._first_seed}, inputs, side, VARIATIONS)
        elif self.is_live:
            self._previewer.draft(self._values, inputs)
        else:
            self._show(None)
        self._follow()

    def _load_photo(self, inputs: Inputs) -> None:
        stage = self._previewer.stage = inputs.staging()
        photo = stage.before if stage else inputs.photo_of(self.tool)
        key = photo and (photo.owner, photo.box, self._values.get(SAMPLE_VISIBLE.name), stage and stage.key)
        if key != self._photo_key:
            self.scene.show_photo(photo)
        self._photo_key = key

    def _show(self, preview: Preview | None) -> None:
        extent = self.scene.extent
        self.scene.show(preview)
        self._is_behind = False
        self._previewed = list(self.marks) if preview else []
        tiling = self._values.get("direction" if self.tool.edits else "tileable")
        is_tile = preview and (self.tool.edits or not preview.in_canvas) and self.scene.count == 1
        self.scene.wraps = _WRAPS.get(str(tiling if is_tile else None), (False, False))
        if preview and not preview.in_canvas and self.scene.extent != extent:
            self.view.centre_on(self.scene.extent)
        self._follow()
        self.blits()  # notes its tiles, which are made before it is painted, so that the object does not flash back
        self.is_stale = self.scene.has_results_ready

    @property
    def _has_area(self) -> bool:
        return bool(self._inputs and self._inputs.selection) or any(mark.kind == "add" for mark in self.marks)

    def _effect(self) -> Effect:
        return self.gesture.read(self._drag) if self._drag and self.gesture.read else Effect()

    def _mark(self, mark: Mark) -> None:
        self.marks.append(mark)
        self.framing.follows = False
        self.refresh(at_once=True)
        self.is_stale = True

    def _follow(self) -> None:
        if not self._drag:  # the picture must not move under the pointer
            self.framing.follow()
        self.is_stale = True

    def _choose_variation(self, at: Point) -> None:
        for number, view in enumerate(self.framing.of_variations()):
            if holds(view.pane, at) and not self.is_busy and self._first_seed is not None:
                self.scene.keep_only(number)
                self.change({"seed": self._first_seed + number})
