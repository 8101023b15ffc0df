"""The dialog of any tool: GIMP's own widgets for the arguments, beside a large preview."""

import os
from functools import partial
from typing import Any

import gi

gi.require_version("GimpUi", "3.0")

from gi.repository import Gdk, Gimp, GimpUi, GLib, Gtk  # noqa: E402

from ..common.catalogue import Field, Tool  # noqa: E402
from ..common.sources import Inputs, Mark  # noqa: E402
from ..common.workspace import Workspace, window_size  # noqa: E402
from . import options  # noqa: E402
from .canvas import Pixbufs  # noqa: E402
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
        return Run.of(self._tool, values, self._drawable.get_image(), self._drawable).inputs


def ask(
    procedure: Gimp.Procedure, config: Gimp.ProcedureConfig, tool: Tool, drawable: Gimp.Drawable
) -> list[Mark] | None:
    """What the user marked in the preview, or None unless they chose OK."""
    GimpUi.init(procedure.get_name())
    dialog = GimpUi.ProcedureDialog.new(procedure, config, tool.label)
    workspace = Workspace(tool, _Form(tool, config, drawable), Pixbufs())
    layer_rows = {field.name: LayerRow(field, config) for field in tool.fields() if field.kind == "layer"}
    form = Gtk.Notebook()
    for title, is_advanced in (("Ma_in", False), ("_More options", True)):
        fields = [field for field in tool.fields() if field.advanced == is_advanced]
        page = Gtk.ScrolledWindow(hscrollbar_policy=Gtk.PolicyType.NEVER, overlay_scrolling=False)
        page.add(_rows(dialog, fields, layer_rows, f"texcore-page-{is_advanced:d}"))
        form.append_page(page, Gtk.Label(label=title, use_underline=True))
    preview = PreviewPane(workspace, partial(dialog.set_response_sensitive, Gtk.ResponseType.OK))
    side = Gtk.Box(orientation=Gtk.Orientation.VERTICAL, spacing=8, hexpand=False)
    side.pack_start(preview.hint, False, False, 0)
    side.pack_start(form, True, True, 0)
    columns = Gtk.Box(spacing=10, border_width=8)
    columns.pack_start(preview, True, True, 0)
    columns.pack_start(side, False, False, 0)
    dialog.get_content_area().pack_start(columns, True, True, 0)
    columns.show_all()
    _size(dialog)

    seen = _glance(drawable)

    def watch() -> bool:
        """Reload if the image has changed. GIMP tells a plug-in nothing of what happens to one."""
        nonlocal seen
        if not drawable.is_valid():
            dialog.response(Gtk.ResponseType.CANCEL)
        elif (now := _glance(drawable)) != seen:
            seen = now
            for row in layer_rows.values():
                row.refill()
            workspace.reload()
        return True

    timer = GLib.timeout_add(_WATCH_MILLISECONDS, watch)
    handler = config.connect("notify", lambda *_: workspace.refresh())
    is_accepted = dialog.run()
    config.disconnect(handler)
    GLib.source_remove(timer)
    while is_accepted and workspace.is_finding:
        Gtk.main_iteration()
    dialog.destroy()
    return workspace.accepted_marks if is_accepted else None


def _size(dialog: Gtk.Window) -> None:
    """Make the dialog large, and a normal window: as a dialog it would have no button to maximise it."""
    display = Gdk.Display.get_default()
    area = (display.get_primary_monitor() or display.get_monitor(0)).get_workarea()
    dialog.set_default_size(*window_size(area.width, area.height))
    dialog.set_type_hint(Gdk.WindowTypeHint.NORMAL)


def _glance(drawable: Gimp.Drawable) -> tuple[Any, ...]:
    image = drawable.get_image()
    watched = image.get_selection(), drawable, image
    thumbnails = [each.get_thumbnail_data(_GLANCE, _GLANCE)[0].get_data() for each in watched]
    layers = [(layer.get_id(), layer.get_visible()) for layer in image.get_layers()]
    return tuple(Gimp.Selection.bounds(image)), thumbnails, layers, len(image.get_selected_paths())


def _rows(dialog: GimpUi.ProcedureDialog, fields: list[Field], layer_rows: dict[str, LayerRow], name: str) -> Gtk.Box:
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
    _ignore_wheel(box)
    return box


def _ignore_wheel(widget: Gtk.Widget) -> None:
    """Pass the wheel on to the page, since scrolling past an option must not change it."""
    if isinstance(widget, (Gtk.SpinButton, Gtk.Range, Gtk.ComboBox)):
        widget.connect("scroll-event", lambda *_: widget.stop_emission_by_name("scroll-event"))
    elif isinstance(widget, Gtk.Container):
        widget.foreach(_ignore_wheel)
