"""A dialog's live preview, which can also show several variations to choose from."""

import random
from collections.abc import Callable

from gi.repository import GdkPixbuf, GLib, Gtk

from ..common.installation import TexcoreError
from ..common.tasks import Preview, Task
from .running import Run

_SIZE = 400
_THUMBNAIL = 180
_VARIATIONS = 4
_SETTLE_MILLISECONDS = 150


class PreviewPane(Gtk.Box):
    def __init__(self, current: Callable[[], Run], choose_seed: Callable[[int], None]) -> None:
        super().__init__(orientation=Gtk.Orientation.VERTICAL, spacing=6)
        self._current, self._choose_seed = current, choose_seed
        self._task: Task | None = None
        self._timer = 0
        self._shown: Preview | None = None
        self._page = -1  # of variations
        self._first_seed = self._next_seed = 0  # of the variations that are shown, and of those under way
        self._picture = Gtk.Image(width_request=_SIZE, height_request=_SIZE)
        self._message = Gtk.Label(wrap=True, max_width_chars=40, justify=Gtk.Justification.CENTER, no_show_all=True)
        self._progress = Gtk.ProgressBar()
        self._original = Gtk.CheckButton(label="Show ori_ginal", use_underline=True)
        self._original.connect("toggled", lambda _: self._draw())
        self._thumbnails = [Gtk.Image() for _ in range(_VARIATIONS)]
        self._grid = Gtk.Grid(row_homogeneous=True, column_homogeneous=True)
        for number, thumbnail in enumerate(self._thumbnails):
            button = Gtk.Button(child=thumbnail, relief=Gtk.ReliefStyle.NONE, tooltip_text="Use this one")
            button.connect("clicked", lambda _, number=number: self._choose(self._first_seed + number))
            self._grid.attach(button, number % 2, number // 2, 1, 1)
        single = Gtk.Overlay(child=self._picture)
        single.add_overlay(self._message)
        self._stack = Gtk.Stack()
        self._stack.add_named(single, "single")
        self._stack.add_named(self._grid, "variations")
        buttons = Gtk.Box(spacing=6)
        buttons.pack_start(self._original, False, False, 0)
        for label, action in (
            ("Try _another", lambda _: self._choose(random.randrange(1, 1_000_000))),
            ("_Variations", lambda _: self._begin(self._page + 1)),
        ):
            button = Gtk.Button(label=label, use_underline=True)
            button.connect("clicked", action)
            buttons.pack_end(button, False, False, 0)
        for row in (Gtk.Frame(child=self._stack), self._progress, buttons):
            self.pack_start(row, False, False, 0)

    def refresh(self) -> None:
        self._begin(-1)

    def stop(self) -> None:
        if self._timer:
            GLib.source_remove(self._timer)
        if self._task:
            self._task.cancel()
        self._task = None
        self._timer = 0

    def _choose(self, seed: int) -> None:
        self._choose_seed(seed)
        self.refresh()

    def _begin(self, page: int) -> None:
        self.stop()
        self._page = page
        self._timer = GLib.timeout_add(_SETTLE_MILLISECONDS if self._shown else 0, self._step)

    def _started(self) -> Task:
        run = self._current()
        if self._page < 0:
            return run.task(preview_size=_SIZE)
        run.values["seed"] = self._next_seed = (run.values["seed"] + self._page * _VARIATIONS) % 2**30
        return run.task(preview_size=_THUMBNAIL, variations=_VARIATIONS)

    def _step(self) -> bool:
        self._timer = 0
        try:
            self._task = self._task or self._started()
            if (preview := self._task.pump()) is None:
                self._progress.set_fraction(self._task.fraction)
                self._timer = GLib.timeout_add(5, self._step)
                return False
            self._shown = preview
            message = ""
        except TexcoreError as error:
            self._shown = None
            message = str(error)
        self._task = None
        self._progress.set_fraction(0)
        self._message.set_text(message)
        self._message.set_visible(bool(message))
        self._draw()
        return False

    def _draw(self) -> None:
        shown = self._shown
        has_several = shown is not None and len(shown.afters) > 1
        self._stack.set_visible_child_name("variations" if has_several else "single")
        if shown is None:
            self._picture.clear()
            return
        if has_several and not self._task:
            self._first_seed = self._next_seed
            self._grid.get_child_at(0, 0).grab_focus()
        for image, after in zip(self._thumbnails if has_several else [self._picture], shown.afters, strict=True):
            pixels = GLib.Bytes.new(shown.before if self._original.get_active() else after)
            image.set_from_pixbuf(
                GdkPixbuf.Pixbuf.new_from_bytes(
                    pixels, GdkPixbuf.Colorspace.RGB, False, 8, shown.width, shown.height, shown.width * 3
                )
            )
