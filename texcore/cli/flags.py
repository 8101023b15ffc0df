"""The command line's grammar, derived from the catalogue."""

import argparse
from pathlib import Path
from typing import Any

from .. import __version__
from ..catalogue import Parameter, Tool
from ..files.formats import USUAL_SUFFIXES
from ..files.model.published import FOLDER_VARIABLE, SEGMENTATION
from ..tools import tools_up_to
from . import installing

FILE_KINDS = ("target", "selection", "picture", "mask", "compaction")
_OUTPUTS = {
    "volume": "The file to write: .tif for a stack, .npy, or .png for an atlas of slices.",
    "compaction": "The file to write, usually .texcore.",
}
_PREVIEWS = {"volume": "a lit sphere and a cut block", "material": "a picture of it tiled 3×3 and lit"}


def command_name(tool: Tool) -> str:
    return tool.name.replace("_", "-")


def flag_name(parameter: Parameter) -> str:
    return "--size" if parameter.kind == "size" else "--" + parameter.name.replace("_", "-")


def split_parameters(tool: Tool) -> list[Parameter]:
    """Return the parameters whose parts have flags of their own, since Python has them in another order."""
    return [parameter for parameter in tool.parameters if parameter.parts == ("down", "right")]


def part_flag(parameter: Parameter, part: str) -> str:
    return f"--{part}" if parameter.required else f"{flag_name(parameter)}-{part}"


def part_of(flags: argparse.Namespace, parameter: Parameter, part: str) -> int | None:
    value: int | None = getattr(flags, part_flag(parameter, part)[2:].replace("-", "_"))
    return value


class Parser(argparse.ArgumentParser):
    """A parser that can list its flags and its commands."""

    def __init__(self, **settings: Any) -> None:
        self.flags: list[str] = []
        self.commands: dict[str, Parser] = {}
        super().__init__(allow_abbrev=False, **settings)

    def add_argument(self, *names: str, **settings: Any) -> argparse.Action:
        action = super().add_argument(*names, **settings)
        self.flags += action.option_strings
        return action


def build_parser(wanted: str = "") -> Parser:
    """Return the parser. If a tool's command is `wanted`, it may know no other."""
    parser = Parser(prog="texcore", description="Object removal and texture synthesis.")
    parser.add_argument("--version", action="version", version=f"texcore {__version__}")
    commands = parser.add_subparsers(required=True, metavar="TOOL")
    known = tools_up_to(name := wanted.replace("-", "_")).get(name)
    for tool in [known] if known and command_name(known) == wanted else tools_up_to(None).values():
        command = commands.add_parser(command_name(tool), help=tool.summary, description=tool.summary)
        command.set_defaults(tool=tool)
        _add_tool(command, tool)
    _add_fetching(commands)
    commands.add_parser(installing.NAME, help=installing.SUMMARY)  # for the list only: it reads its own flags
    parser.commands = commands.choices
    return parser


def _add_fetching(commands: Any) -> None:
    summary = f"Download the model that finds objects ({SEGMENTATION.megabytes})."
    where = f"It is kept in the folder that {FOLDER_VARIABLE} names, or else in Texcore's own."
    command = commands.add_parser("fetch-model", help=summary, description=f"{summary} {where}")
    text = f"Copy it from this folder, which holds {SEGMENTATION.file_name} of {SEGMENTATION.repository}."
    command.add_argument("--from", dest="source", type=Path, metavar="FOLDER", help=text)
    command.add_argument("-q", "--quiet", action="store_true", help="Print only errors.")


def _add_tool(command: argparse.ArgumentParser, tool: Tool) -> None:
    first, *others = (parameter for parameter in tool.parameters if parameter.kind != "hidden")
    takes_folder = first.kind == "target"
    files = command.add_argument(
        first.name,
        type=Path,
        nargs="+" if first.most > 1 or takes_folder else None,
        metavar=first.label.upper().replace(" ", "_"),
        help=first.help
        + " Or several, or a folder of them." * takes_folder
        + " A set of maps, or its folder, counts as one." * tool.takes_maps,
    )
    files.required = False  # `parsing` looks for it behind the flags too
    command.add_argument(
        "-o",
        "--output",
        metavar="OUT",
        help=_OUTPUTS.get(tool.result, f"The file to write: {USUAL_SUFFIXES}.")
        + f" Or a folder, ending in a slash if it is new. By default NAME.{command_name(tool)}, beside the original.",
    )
    for parameter in others:
        if parameter in split_parameters(tool):
            for part, text in (("right", "to the right, or left"), ("down", "down, or up")):
                text = f"{parameter.label}: pixels {text} if negative."
                command.add_argument(part_flag(parameter, part), type=int, metavar="N", help=text)
            continue
        command.add_argument(
            flag_name(parameter),
            dest=parameter.name,
            required=parameter.required,
            default=parameter.default,
            help=_help(parameter, takes_folder),
            **_syntax(parameter),
        )
    _add_extras(command, tool)
    command.add_argument("-q", "--quiet", action="store_true", help="Print only errors and warnings.")
    _add_readings(command, tool)
    if takes_folder:
        text = "Go on with an interrupted run: skip the pictures that were done with these very options and inputs."
        command.add_argument("--resume", action="store_true", help=text)
    text = "Also replace files that you did not name, such as those in the output folder, but none that is read."
    command.add_argument("--overwrite", action="store_true", help=text)
    command.set_defaults(resume=False)


def _add_extras(command: argparse.ArgumentParser, tool: Tool) -> None:
    """Add the flags for what only the command does."""
    if tool.result in _PREVIEWS or (tool.parameters[0].kind == "target" and tool.result != "selection"):
        word, what = (
            "preview" if tool.result in _PREVIEWS else "compare",
            _PREVIEWS.get(tool.result, "a before-and-after picture"),
        )
        text = f"Also write {what}, by default as OUT's name with .{word}.jpg."
        command.add_argument(f"--{word}", nargs="?", const=True, type=Path, metavar="FILE", help=text)
    if tool.result == "compaction":
        text = "Also write pictures of its texture and control map, and of the image's control map and directions."
        command.add_argument("--parts", action="store_true", help=text)
    if tool.name == "heal":
        text = "Instead of the result, write a sheet of this many fills, each with the --seed that gives it."
        command.add_argument("--variations", type=int, metavar="N", help=text)


def _add_readings(command: argparse.ArgumentParser, tool: Tool) -> None:
    """Add the flags for other ways to read the input."""
    text = "Take the last channel for data, such as a height or a roughness, and not for transparency."
    command.add_argument("--no-alpha", action="store_true", help=text)
    if tool.of_kind("selection"):
        command.add_argument(
            "--invert-mask", action="store_true", help="Black marks what is meant, and white the rest."
        )


def _help(parameter: Parameter, takes_folder: bool) -> str:
    text = parameter.help
    if parameter.kind == "selection" and takes_folder:
        text += " Or a folder with NAME.mask.png or NAME.png for each picture."
    if parameter.default is not None and parameter.kind != "bool":
        text += f" Default: {parameter.default}."
    return text.replace("%", "%%")


def _syntax(parameter: Parameter) -> dict[str, Any]:
    if parameter.kind in FILE_KINDS:
        return {"type": Path, "metavar": "FILE", "nargs": "+" if parameter.most > 1 else None}
    if parameter.is_switch:
        return {"choices": parameter.choices, "nargs": "?", "const": parameter.choices[1]}
    syntaxes: dict[str | None, dict[str, Any]] = {
        "choice": {"choices": parameter.choices},
        "bool": {"action": argparse.BooleanOptionalAction if parameter.default else "store_true"},
        "path": {"type": Path, "metavar": "FILE"},
        "int": {"type": int, "metavar": "N"},
        "float": {"type": float, "metavar": "X"},
        "ints": {"type": int, "nargs": len(parameter.parts), "metavar": tuple(map(str.upper, parameter.parts))},
        "floats": {"type": float, "nargs": len(parameter.parts), "metavar": tuple(map(str.upper, parameter.parts))},
        "points": {"type": _point, "nargs": "+", "action": "extend", "metavar": "X,Y"},
        "size": {"type": _size, "metavar": "WIDTHxHEIGHT" + "xDEPTH" * (len(parameter.parts) == 3)},
    }
    return syntaxes[parameter.kind]


def _point(text: str) -> tuple[int, ...]:
    """Return (row, column) for the X,Y that `spelling` has made."""
    return tuple(int(place) for place in reversed(text.split(",")))


def _size(text: str) -> tuple[int, ...]:
    return tuple(int(side) for side in reversed(text.split("x")))
