"""A procedure's arguments as a form's values, and what of them carries over from the last run."""

from typing import Any

from gi.repository import Gimp, Gio

from ..common import library
from ..common.catalogue import UNMOVED, Tool
from ..common.hints import SKETCH, SOURCE, second_pass
from .reading import drawables_within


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


def suggest(tool: Tool, config: Gimp.ProcedureConfig, drawable: Gimp.Drawable) -> None:
    """Set what a dialog opens with, where the last values would be of no use."""
    for name in tool.names_of("compaction"):
        if config.get_property(name) is None and library.newest():
            config.set_property(name, Gio.File.new_for_path(library.newest()))
    if tool.moves:
        write(config, UNMOVED)
    layers = [
        (each.get_name(), each) for each in drawables_within(drawable.get_image().get_layers()) if each.is_layer()
    ]
    suggested = second_pass(tool, layers, drawable)
    if suggested and not (config.get_property(SOURCE) or config.get_property(SKETCH)):
        write(config, suggested)
