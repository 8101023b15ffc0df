"""One tool's preview: what the pointer and the controls do, and asking for the pictures that follow from that."""

import random
import time
from collections.abc import Callable
from typing import Any

from ..catalogue import SAMPLE_VISIBLE, Tool
from ..hints import next_step
from ..installation import TexcoreError
from ..rectangles import Point, holds
from ..sources import Accepted, Inputs, Mark, Preview
from . import gestures
from .crossings import crossed_fills, steered_fill
from .finding import Click, Finder
from .framing import Framing
from .gestures import Drag, Effect, Gesture
from .keeper import Keeper
from .looks import BRUSH_SIZES
from .painter import REACH, Painter, canvas_frame
from .pointing import Press
from .previewing import VARIATIONS, Host, Previewer
from .scene import Scene
from .tiles import Blit, Toolkit
from .viewport import Viewport

_LARGEST_VARIATION = 600  # the side that its draft is made for
_SEEDS_TRIED = 6  # for a fill's variations, of which the most different are shown
_SETTLE_SECONDS = 0.15  # while a number is typed or a slider dragged
_TICK_SECONDS = 0.01
_REPAINT_SECONDS = 0.2  # while tiles are coming in
_WRAPS = {"both": (True, True), "horizontal": (True, False), "vertical": (False, True)}


class Workspace:
    def __init__(self, tool: Tool, host: Host, toolkit: Toolkit) -> None:
        self.tool, self.host = tool, host
        self.gestures = gestures.gestures_of(tool)
        self.gesture = self.gestures[0]
        self.brush_size = BRUSH_SIZES[1]
        self.keeper = Keeper(tool, host)
        self.scene = Scene(toolkit, in_canvas=tool.result == "layer" or not tool.makes_image)
        self.framing = Framing(tool, self.scene)
        self.view = self.framing.view
        self.shows_before = False
        self.shows_marks = bool(tool.finds)
        self.is_live = True
        self.is_panning = False  # while Space is held
        self.is_stale = True  # on the screen
        self._previewer, self._finder = Previewer(tool, host.process), Finder(tool, host.process)
        self._inputs: Inputs | None = None
        self._glance: tuple[object, object] | None = None
        self._photo_key: object = None
        self._problem = ""
        self._painted_at = 0.0
        self._is_refused = False
        self._due: float | None = 0.0  # when to ask for a new preview
        self._is_behind = True  # the pictures shown are not yet those of the latest values
        self._previewed: list[Mark] = []  # the marks that the pictures shown have taken in
        self._seeds = range(0)  # of the variations, while they are wanted
        self._press: Press | None = None

    # What a host tells it.

    def refresh(self, at_once: bool = False) -> None:
        """Ask for a new preview, because the options or the work have changed."""
        self._previewer.stop()
        self._seeds = range(0)
        self._is_behind = self.is_stale = True
        self._due = 0.0 if at_once or self._due == 0 else time.monotonic() + _SETTLE_SECONDS

    def watch(self, selection: object, picture: object) -> bool:
        """Compare these glances at the image with the last. If either differs, ask for a new preview and say so."""
        seen, self._glance = self._glance, (selection, picture)
        if seen is None or seen == self._glance:
            return False
        if seen[1] != picture:
            self._photo_key = None
            self._finder.has_looked = False
            self.keeper.forget_results()
        self.framing.follows = not self.keeper.work.marks
        self.refresh()
        return True

    def resize(self, width: int, height: int) -> None:
        self.view.pane = 0, 0, max(width, 1), max(height, 1)
        self.framing.lay_out_variations()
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

    def press(self, at: Point, pans: bool = False, shift: bool = False, control: bool = False) -> None:
        view = self.framing.view_at(at)
        point = view.to_canvas(at)
        gesture = gestures.PATCH if control and gestures.PATCH in self.gestures else self.gesture
        gesture = gestures.BRUSH if self.scene.count > 1 else gesture
        if pans or self.is_panning or not (self.scene.photo or self.scene.count > 1):
            gesture = gestures.PAN
        if gesture in (gestures.PATCH, gestures.CHOOSE) and (fill := self.scene.fill_at(point)) is not None:
            self.keeper.choose(fill)
        self._press = Press(view, gesture, self._drag_from(point, view), shift)
        self.is_stale = True

    def drag(self, at: Point) -> None:
        if self._press:
            self._press.move(at, self.framing)
        self.is_stale = True

    def release(self) -> None:
        press, self._press = self._press, None
        self.is_stale = True
        if press is None or press.gesture is gestures.PAN:
            return
        if self.scene.count > 1:
            self._take_variation(press)
        else:
            self._carry_out(press.effect, press.joins)

    def back_out(self) -> bool:
        """Drop the drag, the clicks or the variations, if there are any. Escape does this first."""
        if self._press or self._finder.clicks:
            self._press = None
            self._finder.drop_clicks()
        elif self._seeds:
            self.refresh(at_once=True)
        else:
            return False
        self.is_stale = True
        return True

    # What its controls do.

    def do(self, act: Callable[[], object]) -> None:
        act()
        self.is_stale = True

    def resize_brush(self, size: int) -> None:
        self.brush_size = min(max(size, BRUSH_SIZES[0]), BRUSH_SIZES[2])
        self.is_stale = True

    def choose_gesture(self, gesture: Gesture) -> None:
        self.gesture = gesture

    def change(self, values: dict[str, Any]) -> None:
        self.host.set_values(values)
        self.keeper.read_form()
        self.refresh(at_once=True)

    def undo(self) -> None:
        if not self.back_out():
            self.keeper.travel(is_back=True)
            self.refresh(at_once=True)

    def redo(self) -> None:
        self.keeper.travel(is_back=False)
        self.refresh(at_once=True)

    def zoom_by(self, factor: float, at: Point | None = None) -> None:
        self.framing.zoom(self.framing.view_at(at or (0, 0)).scale * factor, at)
        self.is_stale = True

    def try_another(self) -> None:
        self._choose_visible()
        self.change({"seed": random.randrange(1, 1_000_000)})

    def show_variations(self) -> None:
        """Show the result beside those of other seeds. Each call shows the next few."""
        self._choose_visible()
        first = self._seeds.stop if self._seeds else self.host.values()["seed"] % 2**30 + 1
        self.refresh(at_once=True)
        self._seeds = range(first, first + (_SEEDS_TRIED if self.tool.accumulates else VARIATIONS - 1))

    # What a host shows.

    @property
    def has_brush(self) -> bool:
        return gestures.BRUSH in self.gestures

    @property
    def has_work(self) -> bool:
        """Whether closing would lose something."""
        return bool(self.keeper.history.past or self._finder.clicks)

    @property
    def is_finding(self) -> bool:
        """Whether a clicked object is still being found. Applying has to wait for that, or the object would stay."""
        return bool(self._finder.clicks)

    @property
    def can_apply(self) -> bool:
        """Whether applying can succeed. It ends the workspace, so a failure would take the work with it."""
        if self._inputs is None or self.is_finding:
            return True
        is_shown = self.scene.preview is not None and not self._is_behind
        if self.tool.names_of("selection") and not self._has_area and not (self.tool.finds and is_shown):
            return False
        return not (
            self._is_refused and (self.keeper.work.marks or len(self.keeper.work.steps) > 1 or self.keeper.is_pointed)
        )

    def accepted(self) -> Accepted:
        """What to apply the tool with."""
        self.keeper.read_form()
        return self.keeper.accepted() if self._inputs else Accepted()

    @property
    def is_busy(self) -> bool:
        return self._due is not None or self._previewer.is_busy or self.is_finding

    @property
    def fraction(self) -> float:
        return self._finder.fraction or self._previewer.fraction

    @property
    def pointer(self) -> str:
        if self.is_panning:
            return "hand"
        if self.scene.count > 1:
            return "brush" if self.tool.accumulates else "choose"
        return self.gesture.pointer

    @property
    def hint(self) -> str:
        if self._problem or self._inputs is None:
            return self._problem
        if self._finder.clicks:
            return "Finding the object..."
        if self.scene.count > 1:
            brushing = ", or brush over the part of it that you want" * self.tool.accumulates
            return f"The first is what you have. Click the one to use{brushing}. Variations shows more."
        lines = self.keeper.work.lines
        if self.gesture is gestures.LINE and lines and not self._is_behind and not crossed_fills(self.scene, lines):
            return "No guide line crosses a fill yet. Draw along what should go on, and into the gap."
        return next_step(self.tool, self.keeper.work.values, self._has_area, self.host.confirm) or self.tool.summary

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
        work, press = self.keeper.work, self._press
        radius = max(round(REACH / 2 / self.view.scale), 1)
        pending = [mark for mark in work.marks if mark not in self._previewed]
        pending += [Mark("sought", radius, ((int(x), int(y)),)) for (x, y), _ in self._finder.clicks]
        self.scene.begin(pending)
        gesture = press.gesture if press and press.gesture is not gestures.PAN else self.gesture
        how = self._is_behind, self.shows_before, self.shows_marks
        painter = Painter(self.tool, self.scene, work, gesture, press.effect if press else Effect(), pending, *how)
        if self.scene.count > 1:
            brushed = press.view if press and self.tool.accumulates else None
            return list(painter.variations(self.framing.variations, brushed))
        return list(painter.single(self.view))

    # What the pointer does.

    def _drag_from(self, point: Point, view: Viewport) -> Drag:
        work, photo = self.keeper.work, self.scene.photo or self.scene.extent
        radius = max(round(self.brush_size / 2 / view.scale), 1)
        frame = canvas_frame(self.tool, self.scene, photo, work.values)
        return Drag([point], radius, work.values, photo, frame, REACH / view.scale, work.lines, self.scene.held)

    def _carry_out(self, effect: Effect, joins: bool) -> None:
        mark, keeper = effect.mark, self.keeper
        if effect.dropped or (mark and mark.kind in ("lines", "avoid")):
            keeper.steer(mark, effect.dropped, steered_fill(self.scene, keeper.work, effect))
        elif mark:
            keeper.mark(mark, joins)
        elif effect.pointed and keeper.work.chosen in self.scene.fills:
            keeper.copy_from(*effect.pointed)
        else:
            if effect.values:
                self.framing.follows &= self.tool.result == "canvas"
                self.change(effect.values)
            elif effect.clicked and self.scene.photo and holds(self.scene.photo, effect.clicked):
                self._finder.clicks.append(Click(effect.clicked, joins))
            return
        self.framing.follows = False
        self.refresh(at_once=True)

    def _choose_visible(self) -> None:
        """Turn to the topmost fill, if the chosen one has been erased or covered, or only spared something."""
        if not self._is_behind and self.scene.fills and self.keeper.work.chosen not in self.scene.fills:
            self.keeper.choose(list(self.scene.fills)[-1])

    def _take_variation(self, press: Press) -> None:
        preview = self.scene.preview
        number = next((number for number, view in enumerate(self.framing.variations) if view is press.view), None)
        if not (preview and self._seeds) or number is None or number >= len(preview.seeds):
            return
        seed = preview.seeds[number]
        if seed is not None and (stroke := press.effect.mark) and self.tool.accumulates and not press.is_click:
            self.scene.keep_only(0)
            self.keeper.paint_in(stroke, seed)
        else:
            self.scene.keep_only(number)
            self.change({} if seed is None else {"seed": seed})
        self.refresh(at_once=True)

    # Its own work.

    def _work(self) -> None:
        if self._due is not None and time.monotonic() >= self._due:
            self._due = None
            self._ask()
        if self._inputs and (found := self._finder.pump(self._inputs, self.keeper.work.values)):
            self._carry_out(Effect(found[0]), found[1].joins)
            self.gesture = gestures.MOVE if self.tool.moves else self.gesture
        try:
            preview = self._previewer.pump()
        except TexcoreError:
            self._is_refused = True
            if len(self.keeper.work.steps) == 1 or self.scene.count > 1:  # otherwise the earlier fills stay in sight
                self._show(None)
            raise
        if preview:
            self._show(preview)
        shown = self.scene.preview
        if shown and not shown.is_exact and (not shown.is_shortened or self.framing.is_close):
            self._previewer.refine(shown)
        if self._inputs and not self.is_busy:
            self._finder.look(self._inputs, self.keeper.work.values)

    def _ask(self) -> None:
        self._problem = ""
        self._is_refused = False
        keeper = self.keeper
        keeper.read_form()
        try:
            inputs = self.host.inputs(keeper.work.values)
            keeper.read_selection(inputs.selection)
            varied = [keeper.variation(0)] if self._seeds and self.tool.accumulates else []
            inputs = self._inputs = keeper.accepted(*varied).onto(inputs)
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
        elif self._seeds:
            side = min(max(self.view.pane[2:]) // 2, _LARGEST_VARIATION)
            self._previewer.draft(keeper.work.values, inputs, side, self._seeds)
        elif self.is_live:
            self._previewer.draft(keeper.work.values, inputs)
        else:
            self._show(None)
        self._follow()

    def _load_photo(self, inputs: Inputs) -> None:
        stage = self._previewer.stage = inputs.staging()
        photo = stage.before if stage else inputs.photo_of(self.tool)
        key = photo and (photo.owner, photo.box, self.keeper.work.values.get(SAMPLE_VISIBLE.name), stage and stage.key)
        if key != self._photo_key:
            self.scene.show_photo(photo)
        self._photo_key = key

    def _show(self, preview: Preview | None) -> None:
        work, extent, was_single = self.keeper.work, self.scene.extent, self.scene.count <= 1
        self.scene.show(preview)
        self._is_behind = False
        self._previewed = work.marks if preview else []
        self.keeper.shown |= work.fills if preview else set()
        tiling = work.values.get("direction" if self.tool.edits else "tileable")
        is_tile = preview and (self.tool.edits or not preview.in_canvas) and self.scene.count == 1
        self.scene.wraps = _WRAPS.get(str(tiling if is_tile else None), (False, False))
        if preview and not preview.in_canvas and self.scene.extent != extent:
            self.view.centre_on(self.scene.extent)
        if was_single:
            self.framing.varied = self.scene.fills.get(work.chosen)
            self.framing.lay_out_variations()
        self._follow()
        self.blits()  # notes its tiles, which are made before it is painted, so that the object does not flash back
        self.is_stale = self.scene.has_results_ready

    @property
    def _has_area(self) -> bool:
        is_selected = not self.tool.accumulates and self._inputs and self._inputs.selection
        return bool(is_selected) or self.keeper.work.has_area

    def _follow(self) -> None:
        if not self._press:  # the picture must not move under the pointer
            self.framing.follow()
        self.is_stale = True
