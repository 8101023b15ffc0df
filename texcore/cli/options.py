"""Checking a tool's options, with errors in the command's own words."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..catalogue import Parameter, Tool
from ..runtime.errors import InputError, with_names
from ..tools.filling.heal import MOST_VARIATIONS
from .flags import FILE_KINDS, flag_name, part_flag, part_of, split_parameters


def check_options(tool: Tool, flags: argparse.Namespace) -> None:
    for parameter in split_parameters(tool):
        for part in parameter.parts:
            _check_range(
                part_flag(parameter, part), part_of(flags, parameter, part), parameter.minimum, parameter.maximum
            )
    _check_range("--variations", getattr(flags, "variations", None), 1, MOST_VARIATIONS)
    for parameter in tool.parameters:
        if parameter.kind not in (*FILE_KINDS, "hidden"):
            with naming_flags(tool):
                _check(parameter, getattr(flags, parameter.name))


@contextmanager
def naming_flags(tool: Tool) -> Iterator[None]:
    """Reword a tool's errors, which name its arguments as Python does, to name the flags."""
    try:
        yield
    except InputError as error:
        names = {
            parameter.name: flag_name(parameter) for parameter in tool.parameters[1:] if parameter.kind != "hidden"
        }
        names |= {
            parameter.name: f"the {parameter.name}" if parameter.required else flag_name(parameter)
            for parameter in split_parameters(tool)
        }
        raise InputError(with_names(str(error), names)) from error


def _check_range(flag: str, number: int | None, least: Any, most: Any) -> None:
    if number is not None and not least <= number <= most:
        raise InputError(f"{flag} is {number}; give a whole number from {least} to {most}.")


def _check(parameter: Parameter, value: Any) -> None:
    """Refuse a value that is out of range, quoting several numbers as they were typed."""
    try:
        parameter.checked(value)
    except InputError as error:
        if not parameter.parts:
            raise
        limits = f"from {parameter.minimum} to {parameter.maximum}"
        if parameter.kind == "ints":
            raise InputError(
                f"{parameter.name} is {' '.join(map(str, value))}; give whole numbers {limits}."
            ) from error
        sides = "width, height and depth" if len(parameter.parts) == 3 else "width and height"
        raise InputError(
            f"{parameter.name} is {'x'.join(map(str, value[::-1]))}; give {sides}, each {limits}."
        ) from error
