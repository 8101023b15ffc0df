"""Registering the tools, and running one in any of GIMP's three modes."""

import os
from typing import Any

from gi.repository import Babl, Gegl, Gimp, GLib, GObject

from ..common.catalogue import FILL_SELECTION, NEW_LAYER, Field, Tool, choice_label, load_tools
from ..common.installation import TexcoreError
from ..common.tasks import Task
from . import reading, writing

_MENU = "<Image>/Filters/Texcore"
_REPAIR = "texcore-repair"


def _procedure_name(tool: Tool) -> str:
    return "texcore-" + tool.name.replace("_", "-")


def names() -> list[str]:
    try:
        return [_procedure_name(tool) for tool in load_tools()]
    except TexcoreError:
        return [_REPAIR]


def create(plug_in: Gimp.PlugIn, name: str) -> Gimp.Procedure:
    try:
        tool = next(tool for tool in load_tools() if _procedure_name(tool) == name)
    except TexcoreError as error:
        return _explaining(plug_in, name, str(error))
    procedure = Gimp.ImageProcedure.new(plug_in, name, Gimp.PDBProcType.PLUGIN, _run, tool)
    procedure.set_image_types("*")
    procedure.set_sensitivity_mask(Gimp.ProcedureSensitivityMask.DRAWABLE)
    procedure.set_menu_label(f"{tool.label}...")
    procedure.add_menu_path(_MENU)
    # GIMP's search looks at the label and at this text.
    procedure.set_documentation(f"{tool.summary} ({', '.join(tool.keywords)})", tool.summary, name)
    procedure.set_attribution("Texcore", "GPL-3.0-or-later", "2026")
    for field in tool.fields():
        _add_argument(procedure, field)
    if not tool.edits:
        procedure.add_image_return_value(
            "image", "Image", "The image that holds the result", True, GObject.ParamFlags.READWRITE
        )
    return procedure


def _explaining(plug_in: Gimp.PlugIn, name: str, message: str) -> Gimp.Procedure:
    procedure = Gimp.ImageProcedure.new(
        plug_in, name, Gimp.PDBProcType.PLUGIN, lambda procedure, *_: _failure(procedure, message), None
    )
    procedure.set_menu_label("Repair Texcore...")
    procedure.add_menu_path(_MENU)
    return procedure


def _add_argument(procedure: Gimp.Procedure, field: Field) -> None:
    details: tuple[Any, ...] = (field.default,)
    if field.kind == "choice":
        choice = Gimp.Choice.new()
        for number, nick in enumerate(field.choices):
            choice.add(nick, number, choice_label(nick), "")
        details = (choice, field.default)
    elif field.kind in ("int", "float"):
        details = (field.minimum, field.maximum, field.default)
    elif field.kind == "layer":
        details = (True,)  # it may be left empty
    elif field.kind == "file":
        details = (Gimp.FileChooserAction.OPEN, True, None)
    kind = {"bool": "boolean", "float": "double", "layer": "drawable"}.get(field.kind, field.kind)
    getattr(procedure, f"add_{kind}_argument")(
        field.name, field.label, field.help, *details, GObject.ParamFlags.READWRITE
    )


def _failure(procedure: Gimp.Procedure, message: str) -> Gimp.ValueArray:
    return procedure.new_return_values(Gimp.PDBStatusType.EXECUTION_ERROR, GLib.Error(message))


def _run(
    procedure: Gimp.Procedure,
    mode: Gimp.RunMode,
    image: Gimp.Image,
    drawables: list[Gimp.Drawable],
    config: Gimp.ProcedureConfig,
    tool: Tool,
) -> Gimp.ValueArray:
    if len(drawables) != 1:
        return _failure(procedure, f"{tool.label} works on one layer at a time, not on {len(drawables)}.")
    _start_gegl(with_operations=mode == Gimp.RunMode.INTERACTIVE)
    drawable = drawables[0]

    def form_values() -> dict[str, Any]:
        values = {field.name: config.get_property(field.name) for field in tool.fields()}
        return values | {
            field.name: values[field.name] and values[field.name].get_path()
            for field in tool.fields()
            if field.kind == "file"
        }

    def start(preview_size: int = 0) -> Task:
        values = form_values()
        if tool.edits and not values[NEW_LAYER.name]:
            writing.require_editable(drawable)
        as_layer = not tool.edits or values[NEW_LAYER.name]
        return Task(
            tool,
            values,
            reading.inputs(tool, values, image, drawable),
            os.getppid(),
            new_layer=as_layer,
            preview_size=preview_size,
        )

    try:
        if mode == Gimp.RunMode.INTERACTIVE:
            from .dialog import ask  # GTK takes longer to load than a small fill to run

            if not ask(procedure, config, tool, start):
                return procedure.new_return_values(Gimp.PDBStatusType.CANCEL, GLib.Error())
        pieces, values = _wait_for(start(), tool.label), form_values()
        if not (image.is_valid() and drawable.is_valid()):
            raise TexcoreError("The image or its layer was closed before the result was ready.")
        if tool.edits and not values[NEW_LAYER.name]:
            writing.change_layers(image, pieces)
        elif tool.edits or values.get(FILL_SELECTION.name):
            writing.add_layers(image, drawable, pieces, tool.label)
        else:
            image = writing.new_image(image, pieces, tool.label, show=mode != Gimp.RunMode.NONINTERACTIVE)
    except TexcoreError as error:
        return _failure(procedure, str(error))
    Gimp.displays_flush()
    results = procedure.new_return_values(Gimp.PDBStatusType.SUCCESS, GLib.Error())
    if not tool.edits:
        results.remove(1)
        results.insert(1, GObject.Value(Gimp.Image, image))
    return results


def _start_gegl(with_operations: bool) -> None:
    """Only GIMP's widgets can need GEGL's operations, and loading them takes longer than a small fill."""
    if not with_operations:
        os.environ["GEGL_PATH"] = os.path.dirname(__file__)
    Babl.init()
    Gegl.init(None)


def _wait_for(task: Task, label: str) -> Any:
    """Cancel kills this process outright. The worker sees its connection close, and nothing was changed yet."""
    Gimp.progress_init(label)
    while (pieces := task.pump(0.05)) is None:
        Gimp.progress_update(task.fraction)
    Gimp.progress_end()
    return pieces
