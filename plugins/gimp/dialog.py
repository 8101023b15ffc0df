"""The dialog of any tool: GIMP's own widgets for the arguments, beside a large preview."""

import os
from functools import partial
from typing import Any

import gi

gi.require_version("GimpUi", "3.0")

from gi.repository import Gdk, Gimp, GimpUi, GLib, Gtk  # noqa: E402

from ..common.catalogue import SAMPLE_VISIBLE, Field, Tool  # noqa: E402
from ..common.installation import TexcoreError  # noqa: E402
from ..common.sources import Accepted, Inputs  # noqa: E402
from ..common.workspace import DISCARDING, Workspace, press_key, release_keys, window_size  # noqa: E402
from . import options  # noqa: E402
from .canvas import Pixbufs, modifiers_of  # noqa: E402
from .choosing import LayerRow  # noqa: E402
from .preview import PreviewPane  # noqa: E402
from .running import Run  # noqa: E402

_WATCH_MILLISECONDS = 300
_GLANCE = 192  # the side of the thumbnails that tell when something has changed


class _Form:
    """The workspace's `Host`."""

    confirm = "OK"

    def __init__(self, tool: Tool, config: Gimp.ProcedureConfig, drawable: Gimp.Drawable) -> None:
        self._tool, self._config, self._drawable = tool, config, drawable
        self.process = os.getppid()

    def values(self) -> dict[str, Any]:
        return options.read(self._tool, self._config)

    def set_values(self, values: dict[str, Any]) -> None:
        options.write(self._config, values)

    def inputs(self, values: dict[str, Any]) -> Inputs:
        if options.needs_other_layers(self._tool, values, self._drawable):
            raise TexcoreError(f"This layer is empty; turn on “{SAMPLE_VISIBLE.label}”.")
        return Run.of(self._tool, values, self._drawable.get_image(), self._drawable).inputs


def ask(
    procedure: Gimp.Procedure, config: Gimp.ProcedureConfig, tool: Tool, drawable: Gimp.Drawable
) -> Accepted | None:
    """What the user has done in the preview, or None unless they chose OK."""
    GimpUi.init(procedure.get_name())
    dialog = GimpUi.ProcedureDialog.new(procedure, config, tool.label)
    workspace = Workspace(tool, _Form(tool, config, drawable), Pixbufs())
    layer_rows = {field.name: LayerRow(field, config) for field in tool.dialog_fields() if field.kind == "layer"}
    rows: dict[str, Gtk.Widget] = {}
    form = Gtk.Notebook()
    for title, is_advanced in (("Ma_in", False), ("_More options", True)):
        fields = [field for field in tool.dialog_fields() if field.advanced == is_advanced]
        page = Gtk.ScrolledWindow(hscrollbar_policy=Gtk.PolicyType.NEVER, overlay_scrolling=False)
        page.add(_page(dialog, fields, layer_rows, rows, f"texcore-page-{is_advanced:d}"))
        form.append_page(page, Gtk.Label(label=title, use_underline=True))
    preview = PreviewPane(workspace, partial(dialog.set_response_sensitive, Gtk.ResponseType.OK))
    side = Gtk.Box(orientation=Gtk.Orientation.VERTICAL, spacing=8, hexpand=False)
    side.pack_start(preview.hint, False, False, 0)
    side.pack_start(preview.actions, False, False, 0)
    side.pack_start(form, True, True, 0)
    columns = Gtk.Box(spacing=10, border_width=8)
    columns.pack_start(preview, True, True, 0)
    columns.pack_start(side, False, False, 0)
    dialog.get_content_area().pack_start(columns, True, True, 0)
    columns.show_all()
    _size(dialog)

    _guard(dialog, workspace, preview.canvas)
    workspace.watch(*_glance(drawable))

    def show_useful_rows() -> None:
        idle = tool.idle_names(options.read(tool, config))
        for name, row in rows.items():
            row.set_no_show_all(True)
            row.set_visible(name not in idle)

    def watch() -> bool:
        """Reload if the image has changed. GIMP tells a plug-in nothing of what happens to one."""
        if not drawable.is_valid():
            dialog.response(Gtk.ResponseType.CANCEL)
        elif workspace.watch(*_glance(drawable)):
            for row in layer_rows.values():
                row.refill()
        return True

    timer = GLib.timeout_add(_WATCH_MILLISECONDS, watch)
    show_useful_rows()
    handlers = [config.connect("notify", lambda *_, act=act: act()) for act in (workspace.refresh, show_useful_rows)]
    is_accepted = dialog.run()
    for handler in handlers:
        config.disconnect(handler)
    GLib.source_remove(timer)
    while is_accepted and workspace.is_finding:
        Gtk.main_iteration()
    try:
        return workspace.accepted() if is_accepted else None
    finally:
        dialog.destroy()


def _guard(dialog: Gtk.Window, workspace: Workspace, canvas: Gtk.Widget) -> None:
    """Give the workspace its keys, and have Escape and the window's button ask before they discard work."""

    def is_kept() -> bool:
        if not workspace.has_work:
            return False
        question, keep, discard = DISCARDING
        box = Gtk.MessageDialog(transient_for=dialog, modal=True, title=dialog.get_title(), text=question)
        box.add_buttons(discard, Gtk.ResponseType.ACCEPT, keep, Gtk.ResponseType.CANCEL)
        box.set_default_response(Gtk.ResponseType.CANCEL)
        answer = box.run()
        box.destroy()
        return bool(answer != Gtk.ResponseType.ACCEPT)

    def press(_: Gtk.Window, event: Gdk.EventKey) -> bool:
        if event.keyval == Gdk.KEY_Escape:
            if not (workspace.back_out() or is_kept()):
                dialog.response(Gtk.ResponseType.CANCEL)
            return True
        key = chr(code) if (code := Gdk.keyval_to_unicode(event.keyval)) else Gdk.keyval_name(event.keyval) or ""
        return press_key(
            workspace, key.lower(), *modifiers_of(event), is_typing=dialog.get_focus() not in (None, canvas)
        )

    def release(_: Gtk.Window, event: Gdk.EventKey) -> None:
        if event.keyval == Gdk.KEY_space:
            release_keys(workspace)

    dialog.connect("key-press-event", press)
    dialog.connect("key-release-event", release)
    dialog.connect("delete-event", lambda *_: is_kept())
    dialog.connect("map", lambda _: canvas.grab_focus())


def _size(dialog: Gtk.Window) -> None:
    """Make the dialog large, and a normal window: as a dialog it would have no button to maximise it."""
    display = Gdk.Display.get_default()
    area = (display.get_primary_monitor() or display.get_monitor(0)).get_workarea()
    dialog.set_default_size(*window_size(area.width, area.height))
    dialog.set_type_hint(Gdk.WindowTypeHint.NORMAL)


def _glance(drawable: Gimp.Drawable) -> tuple[object, object]:
    """Cheap fingerprints of the selection, and of the rest of the image."""
    image = drawable.get_image()
    watched = image.get_selection(), drawable, image
    selection, *thumbnails = [each.get_thumbnail_data(_GLANCE, _GLANCE)[0].get_data() for each in watched]
    layers = [(layer.get_id(), layer.get_visible()) for layer in image.get_layers()]
    return (tuple(Gimp.Selection.bounds(image)), selection), (thumbnails, layers, len(image.get_selected_paths()))


def _page(
    dialog: GimpUi.ProcedureDialog,
    fields: list[Field],
    layer_rows: dict[str, LayerRow],
    rows: dict[str, Gtk.Widget],
    name: str,
) -> Gtk.Box:
    """A box with a row for each field, which is entered in `rows`."""
    box = dialog.fill_box(name, [field.name for field in fields if field.kind != "layer"])
    box.set_properties(spacing=4, border_width=8)
    labels = Gtk.SizeGroup(mode=Gtk.SizeGroupMode.HORIZONTAL)
    for row in box.get_children():
        if isinstance(row, GimpUi.Labeled):
            labels.add_widget(row.get_label())
    for position, field in enumerate(fields):
        if row := layer_rows.get(field.name):
            labels.add_widget(row.label)
            box.pack_start(row, False, False, 0)
            box.reorder_child(row, position)
    rows.update(zip((field.name for field in fields), box.get_children(), strict=True))
    _ignore_wheel(box)
    return box


def _ignore_wheel(widget: Gtk.Widget) -> None:
    """Pass the wheel on to the page, since scrolling past an option must not change it."""
    if isinstance(widget, (Gtk.SpinButton, Gtk.Range, Gtk.ComboBox)):
        widget.connect("scroll-event", lambda *_: widget.stop_emission_by_name("scroll-event"))
    elif isinstance(widget, Gtk.Container):
        widget.foreach(_ignore_wheel)
