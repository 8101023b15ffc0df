"""The dialog of any tool: GIMP's own widgets for the arguments, beside a live preview."""

from collections.abc import Callable

import gi

gi.require_version("GimpUi", "3.0")
gi.require_version("Gtk", "3.0")

from gi.repository import Gimp, GimpUi, Gtk  # noqa: E402

from ..common.catalogue import Tool  # noqa: E402
from .preview import PreviewPane  # noqa: E402
from .running import Run  # noqa: E402


def ask(procedure: Gimp.Procedure, config: Gimp.ProcedureConfig, tool: Tool, current: Callable[[], Run]) -> bool:
    """Whether the user chose OK."""
    GimpUi.init(procedure.get_name())
    dialog = GimpUi.ProcedureDialog.new(procedure, config, tool.label)
    fields = tool.fields_as_shown()
    form = dialog.fill_box("texcore-main", [field.name for field in fields if not field.advanced])
    more = Gtk.Expander(label="_More options", use_underline=True, margin_top=8)
    scrolled = Gtk.ScrolledWindow(
        hscrollbar_policy=Gtk.PolicyType.NEVER, overlay_scrolling=False, vexpand=True, min_content_height=200
    )
    scrolled.add(dialog.fill_box("texcore-more", [field.name for field in fields if field.advanced]))
    more.add(scrolled)
    form.pack_start(more, True, True, 0)
    form.set_spacing(4)
    preview = PreviewPane(current, lambda seed: config.set_property("seed", seed))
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
