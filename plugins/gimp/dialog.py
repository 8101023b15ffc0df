"""The dialog of any tool: GIMP's own widgets for the arguments, beside a live preview."""

from collections.abc import Callable
from typing import Any

import gi

gi.require_version("GimpUi", "3.0")
gi.require_version("Gtk", "3.0")

from gi.repository import Gimp, GimpUi, Gtk  # noqa: E402

from ..common.catalogue import Field, Tool  # noqa: E402
from .choosing import LayerRow, open_drawables  # noqa: E402
from .preview import PreviewPane  # noqa: E402
from .running import Run  # noqa: E402


def ask(procedure: Gimp.Procedure, config: Gimp.ProcedureConfig, tool: Tool, current: Callable[[], Run]) -> bool:
    """Whether the user chose OK."""
    GimpUi.init(procedure.get_name())
    dialog = GimpUi.ProcedureDialog.new(procedure, config, tool.label)
    form = Gtk.Notebook()
    choices = open_drawables()
    for title, is_advanced in (("Ma_in", False), ("_More options", True)):
        fields = [field for field in tool.fields_as_shown() if field.advanced == is_advanced]
        page = Gtk.ScrolledWindow(hscrollbar_policy=Gtk.PolicyType.NEVER, overlay_scrolling=False)
        page.add(_rows(dialog, config, fields, choices, f"texcore-page-{is_advanced:d}"))
        form.append_page(page, Gtk.Label(label=title, use_underline=True))
    preview = PreviewPane(current, lambda seed: config.set_property("seed", seed))
    columns = Gtk.Box(spacing=12, border_width=12)
    columns.pack_start(preview, False, False, 0)
    columns.pack_start(form, True, True, 0)
    dialog.get_content_area().pack_start(
        Gtk.Label(label=tool.summary, visible=True, xalign=0, margin=12, margin_bottom=0), False, False, 0
    )
    dialog.get_content_area().pack_start(columns, True, True, 0)
    columns.show_all()
    watching = config.connect("notify", lambda *_: preview.refresh())
    preview.refresh()
    accepted = dialog.run()
    config.disconnect(watching)
    preview.stop()
    dialog.destroy()
    return bool(accepted)


def _rows(
    dialog: GimpUi.ProcedureDialog, config: Gimp.ProcedureConfig, fields: list[Field], choices: list[Any], name: str
) -> Gtk.Box:
    box = dialog.fill_box(name, [field.name for field in fields if field.kind != "layer"])
    box.set_properties(spacing=4, border_width=8)
    labels = Gtk.SizeGroup(mode=Gtk.SizeGroupMode.HORIZONTAL)
    for row in box.get_children():
        if isinstance(row, GimpUi.Labeled):
            labels.add_widget(row.get_label())
    for position, field in enumerate(fields):
        if field.kind == "layer":
            row = LayerRow(field, config, choices)
            labels.add_widget(row.label)
            box.pack_start(row, False, False, 0)
            box.reorder_child(row, position)
    return box
