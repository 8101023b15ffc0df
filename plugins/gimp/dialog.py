"""The dialog of any tool: GIMP's own widgets for the arguments, beside a live preview."""

import random
from collections.abc import Callable

import gi

gi.require_version("GimpUi", "3.0")
gi.require_version("Gtk", "3.0")

from gi.repository import GdkPixbuf, Gimp, GimpUi, GLib, Gtk  # noqa: E402

from ..common.catalogue import Tool  # noqa: E402
from ..common.installation import TexcoreError  # noqa: E402
from ..common.tasks import Preview, Task  # noqa: E402

_PREVIEW_SIZE = 400
_SETTLE_MILLISECONDS = 150


def ask(procedure: Gimp.Procedure, config: Gimp.ProcedureConfig, tool: Tool, start: Callable[[int], Task]) -> bool:
    """Whether the user chose OK. `start` begins a preview of the given size with the current values."""
    GimpUi.init(procedure.get_name())
    dialog = GimpUi.ProcedureDialog.new(procedure, config, tool.label)
    fields = tool.fields_as_shown()
    form = dialog.fill_box("texcore-main", [field.name for field in fields if not field.advanced])
    more = Gtk.Expander(label="_More options", use_underline=True, margin_top=8)
    scrolled = Gtk.ScrolledWindow(
        hscrollbar_policy=Gtk.PolicyType.NEVER, overlay_scrolling=False, min_content_height=280
    )
    scrolled.add(dialog.fill_box("texcore-more", [field.name for field in fields if field.advanced]))
    more.add(scrolled)
    form.pack_start(more, False, False, 0)
    form.set_spacing(4)
    preview = _PreviewPane(start, lambda: config.set_property("seed", random.randrange(1, 1_000_000)))
    columns = Gtk.Box(spacing=12, border_width=12)
    columns.pack_start(preview, False, False, 0)
    columns.pack_start(form, True, True, 0)
    dialog.get_content_area().pack_start(columns, True, True, 0)
    columns.show_all()
    watching = config.connect("notify", lambda *_: preview.refresh())
    preview.refresh()
    accepted = dialog.run()
    config.disconnect(watching)
    preview.stop()
    dialog.destroy()
    return bool(accepted)


class _PreviewPane(Gtk.Box):
    def __init__(self, start: Callable[[int], Task], try_another: Callable[[], None]) -> None:
        super().__init__(orientation=Gtk.Orientation.VERTICAL, spacing=6)
        self._start = start
        self._task: Task | None = None
        self._timer = 0
        self._shown: Preview | None = None
        self._picture = Gtk.Image(width_request=_PREVIEW_SIZE, height_request=_PREVIEW_SIZE)
        self._message = Gtk.Label(wrap=True, max_width_chars=40, justify=Gtk.Justification.CENTER)
        self._progress = Gtk.ProgressBar()
        self._original = Gtk.CheckButton(label="Show ori_ginal", use_underline=True)
        self._original.connect("toggled", lambda _: self._draw())
        another = Gtk.Button(label="Try _another", use_underline=True)
        another.connect("clicked", lambda _: try_another())
        stack = Gtk.Overlay(child=self._picture)
        stack.add_overlay(self._message)
        buttons = Gtk.Box(spacing=6)
        buttons.pack_start(self._original, False, False, 0)
        buttons.pack_end(another, False, False, 0)
        for row in (Gtk.Frame(child=stack), self._progress, buttons):
            self.pack_start(row, False, False, 0)

    def refresh(self) -> None:
        self.stop()
        self._timer = GLib.timeout_add(_SETTLE_MILLISECONDS if self._shown else 0, self._step)

    def stop(self) -> None:
        if self._timer:
            GLib.source_remove(self._timer)
        if self._task:
            self._task.cancel()
        self._task, self._timer = None, 0

    def _step(self) -> bool:
        self._timer = 0
        try:
            self._task = self._task or self._start(_PREVIEW_SIZE)
            if (preview := self._task.pump()) is None:
                self._progress.set_fraction(self._task.fraction)
                self._timer = GLib.timeout_add(5, self._step)
                return False
            self._shown, message = preview, ""
        except TexcoreError as error:
            self._shown, message = None, str(error)
        self._task = None
        self._progress.set_fraction(0)
        self._message.set_text(message)
        self._draw()
        return False

    def _draw(self) -> None:
        if (shown := self._shown) is None:
            self._picture.clear()
            return
        pixels = GLib.Bytes.new(shown.before if self._original.get_active() else shown.after)
        self._picture.set_from_pixbuf(
            GdkPixbuf.Pixbuf.new_from_bytes(
                pixels, GdkPixbuf.Colorspace.RGB, False, 8, shown.width, shown.height, shown.width * 3
            )
        )
