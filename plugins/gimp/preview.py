"""A dialog's preview: the workspace's picture between its two rows of buttons."""

from collections.abc import Callable

from gi.repository import GLib, Gtk, Pango

from ..common.workspace import (
    BRUSH_SIZES,
    TICK_MILLISECONDS,
    Control,
    Workspace,
    pointer_controls,
    view_controls,
    work_controls,
)
from .canvas import Canvas

_HINT_BREAKS = 3


class PreviewPane(Gtk.Box):
    def __init__(self, workspace: Workspace, allow_applying: Callable[[bool], None]) -> None:
        super().__init__(orientation=Gtk.Orientation.VERTICAL, spacing=4)
        self._workspace, self._allow_applying = workspace, allow_applying
        self._buttons: list[tuple[Gtk.Button, Control, int]] = []  # with its handler
        self.canvas = Canvas(workspace)
        # For the dialog to place at the side: the picture would move under the pointer if its room changed.
        self.hint = Gtk.Label(xalign=0, yalign=0, wrap=True, max_width_chars=1, wrap_mode=Pango.WrapMode.WORD_CHAR)
        self.hint.set_size_request(-1, self.hint.create_pango_layout("\n" * _HINT_BREAKS).get_pixel_size()[1])
        self._status = Gtk.Label(xalign=1, ellipsize=Pango.EllipsizeMode.END)
        self._progress = Gtk.ProgressBar()
        above = self._row(pointer_controls(workspace))
        self.actions = self._row(work_controls(workspace))  # for the side too
        beneath = self._row(view_controls(workspace))
        self._slider = self._size_slider()
        if workspace.has_brush:
            beneath.pack_start(Gtk.Label(label="Size", margin_start=8), False, False, 0)
            beneath.pack_start(self._slider, False, False, 0)
        beneath.pack_end(self._status, True, True, 0)
        for row in (above, self.canvas, self._progress, beneath):
            self.pack_start(row, row is self.canvas, True, 0)
        # Beneath GTK's own drawing, which it would otherwise starve.
        timer = GLib.timeout_add(TICK_MILLISECONDS, self._tick, priority=GLib.PRIORITY_DEFAULT_IDLE)
        self.connect("destroy", lambda _: GLib.source_remove(timer))
        self.connect("destroy", lambda _: workspace.stop())

    def _row(self, controls: list[Control]) -> Gtk.Box:
        row = Gtk.Box(spacing=4)
        for control in controls:
            kind = Gtk.RadioButton if control.is_choice else Gtk.CheckButton if control.is_on else Gtk.Button
            button = kind(label=control.label, use_underline=True, tooltip_text=control.help, focus_on_click=False)
            if control.is_choice and row.get_children():
                button.join_group(row.get_children()[0])
            handler = button.connect("clicked", self._act, control)
            self._buttons.append((button, control, handler))
            row.pack_start(button, False, False, 0)
        return row

    def _act(self, button: Gtk.Button, control: Control) -> None:
        if not control.is_choice or button.get_active():  # the choice that is left counts as clicked too
            self._workspace.do(control.act)

    def _size_slider(self) -> Gtk.Scale:
        least, _, most = BRUSH_SIZES
        slider = Gtk.Scale.new_with_range(Gtk.Orientation.HORIZONTAL, least, most, 2)
        slider.set_properties(
            draw_value=False,
            can_focus=False,
            width_request=130,
            tooltip_text="The brush's size on the screen ([ and ]).",
        )
        slider.set_value(self._workspace.brush_size)
        slider.connect("value-changed", lambda _: self._workspace.resize_brush(round(slider.get_value())))
        return slider

    def _tick(self) -> bool:
        workspace = self._workspace
        workspace.tick()
        if workspace.is_stale:
            self.canvas.paint()
            self._allow_applying(workspace.can_apply)
            self._slider.set_value(workspace.brush_size)
            for button, control, handler in self._buttons:
                button.set_sensitive(control.is_useful())
                if control.is_on:
                    with button.handler_block(handler):
                        button.set_active(control.is_on())
        for label, text in ((self.hint, workspace.hint), (self._status, workspace.status)):
            if label.get_text() != text:
                label.set_text(text)
        if self._progress.get_fraction() != workspace.fraction:
            self._progress.set_fraction(workspace.fraction)
        return True
