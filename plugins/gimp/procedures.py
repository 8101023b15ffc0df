"""Registering the tools, and running one in any of GIMP's three modes."""

from typing import Any

from gi.repository import Gimp, Gio, GObject

from ..common import library
from ..common.catalogue import FAMILIES, Field, Tool, find_tool, load_tools
from ..common.installation import TexcoreError
from ..common.sources import Accepted, Inputs
from . import options, reading, running, writing

_MENU = "<Image>/Filters/Texcore"
_FIRST = "heal"
_REPAIR = "texcore-repair"
_ARGUMENT_KINDS = {"bool": "boolean", "float": "double", "text": "string", "layer": "drawable", "compaction": "file"}
_OPEN = "texcore-open-compaction"


def _procedure_name(tool: Tool) -> str:
    return "texcore-" + tool.name.replace("_", "-")


def names() -> list[str]:
    try:
        return [*map(_procedure_name, load_tools()), _OPEN]
    except TexcoreError:
        return [_REPAIR]


def create(plug_in: Gimp.PlugIn, name: str) -> Gimp.Procedure:
    if name == _OPEN:
        return _loader(plug_in)
    try:
        tool = next(tool for tool in load_tools() if _procedure_name(tool) == name)
    except TexcoreError as error:
        return _explaining(plug_in, name, str(error))
    procedure = Gimp.ImageProcedure.new(plug_in, name, Gimp.PDBProcType.PLUGIN, _run, tool)
    procedure.set_image_types("*")
    procedure.set_sensitivity_mask(Gimp.ProcedureSensitivityMask.DRAWABLE)
    procedure.set_menu_label(f"{tool.label}...")
    procedure.add_menu_path(_MENU if tool.name == _FIRST else f"{_MENU}/{FAMILIES[tool.family]}")
    # GIMP's search looks at the label and at this text.
    procedure.set_documentation(f"{tool.summary} ({', '.join(tool.keywords)})", tool.summary, name)
    procedure.set_attribution("Texcore", "GPL-3.0-or-later", "2026")
    for field in tool.fields():
        add_argument(procedure, field)
    if tool.makes_image:
        procedure.add_image_return_value(
            "image", "Image", "The image that holds the result", True, GObject.ParamFlags.READWRITE
        )
    return procedure


def _explaining(plug_in: Gimp.PlugIn, name: str, message: str) -> Gimp.Procedure:
    procedure = Gimp.ImageProcedure.new(
        plug_in, name, Gimp.PDBProcType.PLUGIN, lambda procedure, *_: running.failure(procedure, message), None
    )
    procedure.set_menu_label("Repair Texcore...")
    procedure.add_menu_path(_MENU)
    return procedure


def add_argument(procedure: Gimp.Procedure, field: Field) -> None:
    details: tuple[Any, ...] = (field.default,)
    if field.kind == "choice":
        choice = Gimp.Choice.new()
        for number, nick in enumerate(field.choices):
            choice.add(nick, number, field.titles[number], "")
        details = (choice, field.default)
    elif field.kind in ("int", "float"):
        details = (field.minimum, field.maximum, field.default)
    elif field.kind == "layer":
        details = (True,)  # it may be left empty
    elif field.kind == "compaction":
        details = (Gimp.FileChooserAction.OPEN, True, None)
    kind = _ARGUMENT_KINDS.get(field.kind, field.kind)
    getattr(procedure, f"add_{kind}_argument")(
        field.name,
        field.label + f" ({field.minimum}: {field.lowest})" * bool(field.lowest),
        field.help,
        *details,
        GObject.ParamFlags.READWRITE,
    )


def _run(
    procedure: Gimp.Procedure,
    mode: Gimp.RunMode,
    image: Gimp.Image,
    drawables: list[Gimp.Drawable],
    config: Gimp.ProcedureConfig,
    tool: Tool,
) -> Gimp.ValueArray:
    is_interactive = mode == Gimp.RunMode.INTERACTIVE
    is_scripted = mode == Gimp.RunMode.NONINTERACTIVE
    work: Accepted | None = Accepted()
    try:
        drawable = running.begin(tool.label, drawables, with_widgets=is_interactive)
        if not is_scripted:
            options.forget_other_photo(tool, config, image, is_interactive)
        if is_interactive:
            from .dialog import ask  # GTK takes longer to load than a small fill to run

            options.suggest(tool, config, drawable)
            work = ask(procedure, config, tool, drawable)
        if work is None:
            return running.cancelled(procedure)
        values = options.read(tool, config)
        run = running.Run.of(tool, values if is_scripted else tool.effective(values), image, drawable)
        run = run._replace(inputs=work.onto(run.inputs))
        holder = run.place(run.pieces(), show=not is_scripted, moves_selection=is_interactive and tool.moves)
        if is_interactive:
            options.remember_photo(tool, image)
    except TexcoreError as error:
        return running.failure(procedure, str(error))
    return running.success(procedure, holder if tool.makes_image else None)


def _loader(plug_in: Gimp.PlugIn) -> Gimp.Procedure:
    procedure = Gimp.LoadProcedure.new(plug_in, _OPEN, Gimp.PDBProcType.PLUGIN, _load, None)
    procedure.set_menu_label("Texcore compaction")
    procedure.set_documentation("Open a compaction as layers.", "Open a compaction as layers.", _OPEN)
    procedure.set_attribution("Texcore", "GPL-3.0-or-later", "2026")
    procedure.set_extensions(library.SUFFIX[1:])
    return procedure


def _load(procedure: Gimp.Procedure, mode: Gimp.RunMode, file: Gio.File, metadata: Any, flags: Any, *_: Any) -> Any:
    running.start_gegl(with_widgets=False)
    formats = [reading.Format(depth, False, "'", None) for depth in ("u8", "u16", "f32")]
    offers = Inputs({"formats": [each.source(None, (0, 0, 1, 1), True, None) for each in formats]}, None, (0, 0, 1, 1))
    try:
        run = running.Run(find_tool("open_compaction"), {"compaction": file.get_path()}, offers, None)
        return running.success(procedure, writing.new_image(run.pieces(), run.tool.label, show=False)), flags
    except TexcoreError as error:
        return running.failure(procedure, str(error)), flags
