"""A procedure's arguments as a form's values, and what of them carries over from the last run."""

from typing import Any

from gi.repository import Gimp, Gio

from ..common import library
from ..common.catalogue import SAMPLE_VISIBLE, UNMOVED, Tool
from ..common.hints import SKETCH, SOURCE, second_pass
from .reading import Format, drawable_source, drawables_within
from .stacking import glimpse_of

_BAND = 256  # rows


def read(tool: Tool, config: Gimp.ProcedureConfig) -> dict[str, Any]:
    values = {field.name: config.get_property(field.name) for field in tool.fields()}
    return values | {name: values[name] and values[name].get_path() for name in tool.names_of("compaction")}


def write(config: Gimp.ProcedureConfig, values: dict[str, Any]) -> None:
    for name, value in values.items():
        if config.get_property(name) != value:
            config.set_property(name, value)


def forget_other_photo(tool: Tool, config: Gimp.ProcedureConfig, image: Gimp.Image, in_dialog: bool) -> None:
    """Reset what belonged to another photo. GIMP brings back all the last values, whichever image they were for.

    Only a script can repeat a tool that has not been used since GIMP began, and it gets them all.
    """
    name = _parasite_name(tool)
    last = int(bytes(Gimp.get_parasite(name).get_data())) if name in Gimp.get_parasite_list() else None
    if last != image.get_id() and (in_dialog or last is not None):
        write(config, tool.for_another_photo())


def remember_photo(tool: Tool, image: Gimp.Image) -> None:
    """Note the tool's latest image until GIMP ends, as an image's number is its own only for so long."""
    Gimp.attach_parasite(Gimp.Parasite.new(_parasite_name(tool), 0, list(str(image.get_id()).encode())))


def _parasite_name(tool: Tool) -> str:
    return f"texcore-last-image-of-{tool.name}"


def needs_other_layers(tool: Tool, values: dict[str, Any], drawable: Gimp.Drawable) -> bool:
    """Whether the tool would be given nothing but an empty layer, as one for retouching is at first."""
    is_alone = not (tool.makes_image or values[SAMPLE_VISIBLE.name] or values.get("source-image"))
    return is_alone and drawable.is_layer() and glimpse_of(drawable).is_clear and not _has_opacity(drawable)


def _has_opacity(layer: Gimp.Layer) -> bool:
    """A thumbnail may miss a small thing on a large layer."""
    source = drawable_source(layer, Format("u8", True, "'", None), alpha=True)
    x, y, width, height = source.box
    rows = range(y, y + height, _BAND)
    return any(source.read((x, top, width, min(_BAND, y + height - top)))[1::2].strip(b"\0") for top in rows)


def suggest(tool: Tool, config: Gimp.ProcedureConfig, drawable: Gimp.Drawable) -> None:
    """Set what a dialog opens with, where the last values would be of no use."""
    for name in tool.names_of("compaction"):
        if config.get_property(name) is None and library.newest():
            config.set_property(name, Gio.File.new_for_path(library.newest()))
    write(config, {field.name: field.default for field in tool.fields() if field.scripted})
    if needs_other_layers(tool, read(tool, config), drawable):
        write(config, {SAMPLE_VISIBLE.name: True})
    if tool.moves:
        write(config, UNMOVED)
    layers = [
        (each.get_name(), each) for each in drawables_within(drawable.get_image().get_layers()) if each.is_layer()
    ]
    suggested = second_pass(tool, layers, drawable)
    if suggested and not (config.get_property(SOURCE) or config.get_property(SKETCH)):
        write(config, suggested)
