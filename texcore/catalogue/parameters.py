"""One parameter of a tool: how it is shown, and how its value is checked."""

import inspect
import math
import numbers
import reprlib
import types
import typing
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, Literal

import numpy as np

from ..runtime.errors import InputError

_MOST_POINTS = 1000

Kind = Literal[
    "target",  # the picture that is worked on: a host's active layer, the command's first argument
    "selection",  # a host's selection, the command's mask file
    "picture",  # another layer or file
    "mask",  # another layer or file that marks an area of the target
    "choice",
    "bool",
    "int",
    "float",
    "ints",  # a tuple with named `parts`
    "floats",
    "size",  # (rows, columns) in Python, width and height everywhere else
    "points",  # (row, column) pairs in Python and X,Y in the command; a host has its selection instead
    "compaction",  # in Python the object or its path; elsewhere its file
    "path",  # of a file that the tool reads itself
    "hidden",  # for Python callers only
]


@dataclass(frozen=True)
class Parameter:
    label: str
    help: str
    kind: Kind | None = None  # a choice, a switch or a number is known by its type
    _: KW_ONLY
    minimum: float | None = None
    maximum: float | None = None
    advanced: bool = False  # folded away in a dialog
    scripted: bool = False  # no dialog has it: it compares a paper's variants, or the pointer sets it
    needs: tuple[str, ...] = ()  # a choice's name, and then those of its values with which this one has an effect
    most: int = 1  # above 1, a list of pictures; a host offers this many layers
    least: int = 1  # how many such a list needs
    aligned: bool = False  # a picture in register with the first parameter's
    paired: bool = False  # a list of pictures, each in register with its fellow in the first parameter's list
    beside: str = ""  # the name of that list, if it is not the first parameter
    frames: bool = False  # the picture whose place and size the result takes, and any after it in register with that
    lends_colours: bool = False  # a picture whose colours go into the result, and so are converted to the first's space
    is_lines: bool = False  # a mask of lines, for which a host may take a path
    preview_only: bool = False  # a host never applies it
    approves: bool = False  # a switch that stands for the user's OK of what the tool finds with no mark
    per_photo: bool = False  # a host does not carry it over to the next photo; nor any layer that is in register
    parts: tuple[str, ...] = ()
    titles: tuple[str, ...] = ()  # what a form calls the choices or the parts, if not by their names
    suggested: Any = None  # what a form starts with, if not the default; out of range, it stands for None
    # The rest comes from the signature.
    name: str = ""
    default: Any = None
    required: bool = False
    choices: tuple[str, ...] = ()
    is_switch: bool = False  # a choice whose first two are also called False and True

    def checked(self, value: Any) -> Any:
        """Return a number, switch or choice as a plain Python value. Arrays are for the tool to check."""
        if value is None and self.default is None and not self.required:
            return None
        if self.is_switch and isinstance(value, bool | np.bool_):
            return self.choices[bool(value)]
        if self.kind == "choice" and not (isinstance(value, str) and value in self.choices):
            raise InputError(f"{self.name} is {value!r}; choose from {', '.join(map(repr, self.choices))}.")
        if self.kind == "bool":
            if not isinstance(value, bool | np.bool_):
                raise InputError(f"{self.name} is {value!r}; give True or False.")
            return bool(value)
        if self.kind in ("int", "float"):
            return self._number(value, value)
        if self.kind in ("ints", "floats", "size"):
            is_list = isinstance(value, tuple | list) or (isinstance(value, np.ndarray) and value.ndim == 1)
            if not is_list or len(value) != len(self.parts):
                raise InputError(f"{self.name} is {value!r}; give ({', '.join(self.parts)}).")
            return tuple(self._number(part, value) for part in value)
        return self._points(value) if self.kind == "points" else value

    def _points(self, value: Any) -> tuple[tuple[int, int], ...]:
        """Return the pixels that the points lie in. One pair will do for a list of one."""
        try:
            pairs = np.asarray(value)
        except (TypeError, ValueError):
            pairs = np.asarray(None)
        is_pairs = pairs.shape == (0,) or (pairs.ndim in (1, 2) and pairs.shape[-1] == 2)
        if not (is_pairs and pairs.dtype.kind in "iuf" and np.isfinite(pairs).all()):
            raise InputError(f"{self.name} is {reprlib.repr(value)}; give a list of (row, column).")
        if pairs.size > 2 * _MOST_POINTS:
            raise InputError(f"{self.name} has {len(pairs)} points; the limit is {_MOST_POINTS}.")
        return tuple((math.floor(row), math.floor(column)) for row, column in pairs.reshape(-1, 2).tolist())

    def _number(self, number: Any, whole_value: Any) -> float:
        is_float = self.kind in ("float", "floats")
        fits = isinstance(number, numbers.Real if is_float else numbers.Integral) and not isinstance(number, bool)
        if not (fits and self.minimum <= number <= self.maximum):
            noun = "number" if is_float else "whole number"
            noun = f"{noun}s" if self.parts else f"a {noun}"
            raise InputError(f"{self.name} is {whole_value!r}; give {noun} from {self.minimum} to {self.maximum}.")
        return float(number) if is_float else int(number)


def parameter_of(declared: inspect.Parameter) -> Parameter:
    """Return the Parameter that it is annotated with, completed from its name, its type and its default."""
    hint, parameter = typing.get_args(declared.annotation)
    is_union = typing.get_origin(hint) in (types.UnionType, typing.Union)
    hint, *alternatives = typing.get_args(hint) if is_union else [hint]
    choices = typing.get_args(hint) if typing.get_origin(hint) is Literal else ()
    is_switch = bool(choices) and bool in alternatives
    required = declared.default is inspect.Parameter.empty
    default = None if required else declared.default
    return replace(
        parameter,
        name=declared.name,
        kind=parameter.kind or ("choice" if choices else hint.__name__),
        choices=choices,
        is_switch=is_switch,
        required=required,
        default=choices[declared.default] if is_switch and not required else default,
    )
