"""From the command's words to its flags, with a suggestion for whatever is mistyped."""

import argparse
import difflib
import os
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from ..catalogue import Tool
from ..runtime.errors import InputError
from ..tools import tools_up_to
from .flags import Parser, build_parser, command_name, part_of, split_parameters
from .spelling import respelled


def parsed(words: Sequence[str]) -> argparse.Namespace:
    """Return the flags, or exit with 2 if the words are wrong."""
    parser = build_parser(words[0] if words else "")
    commands = parser.commands
    if not words:
        parser.print_help()
        parser.exit(2)
    name, *rest = words
    if name not in commands and not name.startswith("-"):
        _refuse_tool(parser, name)
    tool = commands[name].get_default("tool") if name in commands else None
    if tool is None:
        return parser.parse_args(words)
    command = commands[name]
    _refuse_unknown_flags(command, rest)
    try:
        flags, others = command.parse_known_args(respelled(tool, rest))
    except InputError as error:
        command.exit(2, f"{command.prog}: {error}\n")
    _gather_files(command, tool, flags, others)
    _refuse_taken_photo(command, flags, rest)
    _gather_parts(command, tool, flags)
    return flags


def _refuse_tool(parser: Parser, name: str) -> NoReturn:
    """Suggest the nearest tool, also by its label in the hosts and by what other programs call it."""
    tools = tools_up_to(None).values()
    names = {word: command_name(tool) for tool in tools for word in (*tool.keywords, tool.label.lower())}
    names |= {each: each for each in parser.commands}
    nearest = difflib.get_close_matches(name.lower(), names, n=1)
    advice = f"did you mean {names[nearest[0]]}?" if nearest else f"choose from {', '.join(parser.commands)}."
    parser.exit(2, f"texcore: there is no tool called {name}; {advice}\n")


def _refuse_unknown_flags(command: Parser, words: Sequence[str]) -> None:
    """Suggest the nearest flag. The parser would first complain that the one that was meant is missing."""
    known = command.flags
    for word in words[: words.index("--") if "--" in words else None]:
        flag = word.partition("=")[0]
        if flag.startswith("--") and flag not in known:
            nearest = [each for each in known if flag[2:] in each] or difflib.get_close_matches(flag, known, n=1)
            advice = f"did you mean {nearest[0]}?" if nearest else "--help lists them."
            command.exit(2, f"{command.prog}: there is no flag {flag}; {advice}\n")


def _gather_files(command: argparse.ArgumentParser, tool: Tool, flags: argparse.Namespace, others: list[str]) -> None:
    """Give the first parameter its files, which may stand anywhere among the flags."""
    first = tool.parameters[0]
    given = getattr(flags, first.name)
    if others and (not isinstance(given, list) or any(word.startswith("-") for word in others)):
        command.error(f"unrecognized arguments: {' '.join(others)}")
    if others:
        given += map(Path, others)
    if given is not None:
        return
    for name in ("compare", "preview"):  # it has taken the only file for its own
        if isinstance(taken := getattr(flags, name, None), Path):
            setattr(flags, first.name, [taken] if first.kind == "target" or first.most > 1 else taken)
            setattr(flags, name, True)
            return
    command.error(f"the following arguments are required: {first.label.upper().replace(' ', '_')}")


def _refuse_taken_photo(command: argparse.ArgumentParser, flags: argparse.Namespace, words: list[str]) -> None:
    """Refuse `--compare *.jpg`, in which the first photo has become the comparison's name."""
    taken = getattr(flags, "compare", None)
    if not (isinstance(taken, Path) and "--compare" in words and os.path.exists(taken)):
        return
    following = words[words.index("--compare") + 2 :]
    is_among_photos = following and not following[0].startswith("-")
    if is_among_photos and not (flags.output and Path(flags.output).suffix):
        command.error(f"--compare would overwrite {taken}; put it after the photos, or write --compare={taken}")


def _gather_parts(command: argparse.ArgumentParser, tool: Tool, flags: argparse.Namespace) -> None:
    for parameter in split_parameters(tool):
        parts = [part_of(flags, parameter, part) for part in parameter.parts]
        is_given = any(part is not None for part in parts)
        if parameter.required and not is_given:
            command.error("give --right or --down, or both")
        setattr(flags, parameter.name, [part or 0 for part in parts] if is_given else None)
