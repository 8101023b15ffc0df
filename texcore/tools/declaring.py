"""A tool is declared once, in its signature. Flags, dialogs, checks and the reference all derive from that."""

import functools
import inspect
import numbers
import types
import typing
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Annotated, Any, Literal, TypeVar, cast

import numpy as np

from ..imaging import progress
from ..imaging.boxes import Box
from ..imaging.errors import InputError

Function = TypeVar("Function", bound=Callable[..., Any])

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
    "size",  # (rows, columns) in Python, width and height everywhere else
    "compaction",  # in Python the object or its path; elsewhere its file
    "hidden",  # for Python callers only
]
# For hosts. From the selection and the options to the area that a tool changes:
Coverage = Callable[[np.ndarray, dict[str, Any]], np.ndarray]
# And from that area to the separate boxes of the target that the tool needs, if it does not need all of it.
Regions = Callable[[np.ndarray, dict[str, Any]], list[Box]]
# For hosts. From the options and the target's shape to what is added at its top, right, bottom and left:
Growth = Callable[[dict[str, Any], tuple[int, int]], tuple[int, ...]]
# For hosts. From the arguments and a preview's side to arguments that show the same sooner:
Previewing = Callable[[dict[str, Any], int], dict[str, Any]]
Result = Literal[
    "edit",  # the target, changed
    "canvas",  # the target, with more round it
    "selection",  # a mask of the target
    "image",  # a new picture
    "layer",  # a new picture that lies where the `frames` parameter's does, or else where the first does
    "volume",  # a stack of pictures
    "compaction",
]


@dataclass(frozen=True)
class Parameter:
    label: str
    help: str
    kind: Kind | None = None  # a choice, a switch or a number is known by its type
    minimum: float | None = None
    maximum: float | None = None
    advanced: bool = False  # folded away in a dialog
    most: int = 1  # above 1, a list of pictures; a host offers this many layers
    least: int = 1  # how many such a list needs
    aligned: bool = False  # a picture in register with the first parameter's
    paired: bool = False  # a list of pictures, each in register with its fellow in the first parameter's list
    frames: bool = False  # the picture whose place and size the result takes
    drawn: bool = False  # a mask of lines, for which a host may take a path
    preview_only: bool = False  # a host never applies it
    parts: tuple[str, ...] = ()
    suggested: Any = None  # what a form starts with, if not the default
    # The rest comes from the signature.
    name: str = ""
    default: Any = None
    required: bool = False
    choices: tuple[str, ...] = ()
    is_switch: bool = False  # a choice whose first two are also called False and True

    def checked(self, value: Any) -> Any:
        """Numbers, switches and choices as plain Python values. Arrays are for the tool to check."""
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
        if self.kind in ("ints", "size"):
            is_list = isinstance(value, tuple | list) or (isinstance(value, np.ndarray) and value.ndim == 1)
            if not is_list or len(value) != len(self.parts):
                raise InputError(f"{self.name} is {value!r}; give ({', '.join(self.parts)}).")
            return tuple(self._number(part, value) for part in value)
        return value

    def _number(self, number: Any, whole_value: Any) -> float:
        is_float = self.kind == "float"
        fits = isinstance(number, numbers.Real if is_float else numbers.Integral) and not isinstance(number, bool)
        if not (fits and self.minimum <= number <= self.maximum):
            noun = "a number" if is_float else "whole numbers" if self.parts else "a whole number"
            raise InputError(f"{self.name} is {whole_value!r}; give {noun} from {self.minimum} to {self.maximum}.")
        return float(number) if is_float else int(number)


@dataclass(frozen=True)
class Tool:
    name: str
    label: str
    summary: str
    keywords: tuple[str, ...]
    result: Result
    parameters: tuple[Parameter, ...]
    run: Callable[..., Any] = field(repr=False)
    coverage: Coverage = field(repr=False)
    regions: Regions | None = field(repr=False)
    previewing: Previewing = field(repr=False)
    growth: Growth = field(repr=False)

    def of_kind(self, *kinds: str) -> list[Parameter]:
        return [parameter for parameter in self.parameters if parameter.kind in kinds]

    @property
    def main(self) -> Parameter | None:
        """The picture that a host's active layer stands for."""
        return next(iter(self.of_kind("target", "picture")), None)

    def described(self) -> dict[str, Any]:
        """Plain data, for the hosts' catalogue file."""
        parameters = [asdict(parameter) for parameter in self.parameters if parameter.kind != "hidden"]
        return {
            "name": self.name,
            "label": self.label,
            "summary": self.summary,
            "keywords": self.keywords,
            "result": self.result,
            "parameters": parameters,
        }


TOOLS: dict[str, Tool] = {}
HOST_TOOLS: dict[str, Tool] = {}  # private: what an adapter runs on its own account


def tool(
    label: str,
    *,
    result: Result,
    keywords: tuple[str, ...] = (),
    coverage: Coverage = lambda selection, _: selection,
    regions: Regions | None = None,
    previewing: Previewing = lambda values, _: values,
    growth: Growth = lambda *_: (0, 0, 0, 0),
    catalogue: dict[str, Tool] = TOOLS,
) -> Callable[[Function], Function]:
    """Enter a function in the catalogue, check its options on every call and connect its `progress`."""

    def declare(function: Function) -> Function:
        signature = inspect.signature(function)
        parameters = tuple(_complete(declared) for declared in signature.parameters.values())

        @functools.wraps(function)
        def run(*args: Any, **kwargs: Any) -> Any:
            bound = signature.bind(*args, **kwargs)
            bound.apply_defaults()
            values = {parameter.name: parameter.checked(bound.arguments[parameter.name]) for parameter in parameters}
            if not (values["progress"] is None or callable(values["progress"])):
                raise InputError(f"progress is {values['progress']!r}; give a function that takes a fraction.")
            if not (values.get("alpha") is None or isinstance(values["alpha"], bool | np.bool_)):
                raise InputError(f"alpha is {values['alpha']!r}; give True, False or None.")
            with progress.reporting_to(values["progress"]):
                return function(**values)

        summary = (inspect.getdoc(function) or label).splitlines()[0]
        catalogue[function.__name__] = Tool(
            function.__name__, label, summary, keywords, result, parameters, run, coverage, regions, previewing, growth
        )
        return cast(Function, run)

    return declare


def _complete(declared: inspect.Parameter) -> Parameter:
    hint, parameter = typing.get_args(declared.annotation)
    hint, *alternatives = (
        typing.get_args(hint) if typing.get_origin(hint) in (types.UnionType, typing.Union) else [hint]
    )
    choices = typing.get_args(hint) if typing.get_origin(hint) is Literal else ()
    required = declared.default is inspect.Parameter.empty
    is_switch = bool(choices) and bool in alternatives
    default = None if required else choices[declared.default] if is_switch else declared.default
    return replace(
        parameter,
        is_switch=is_switch,
        name=declared.name,
        kind=parameter.kind or ("choice" if choices else hint.__name__),
        choices=choices,
        required=required,
        default=default,
    )


Quality = Annotated[Literal["fast", "balanced", "best"], Parameter("Quality", "Trade time for a better result.")]
Seed = Annotated[
    int, Parameter("Seed", "Another number gives another result.", minimum=0, maximum=2**63 - 1, advanced=True)
]
Companions = Annotated[
    Sequence[Any] | None,
    Parameter(
        "Companion map",
        "Pictures in register with the first, such as normal or height maps, that get the same treatment.",
        "picture",
        most=3,
        aligned=True,
        advanced=True,
    ),
]
FillMethod = Annotated[
    Literal["optimize", "patches", "pixels"],
    Parameter(
        "Method",
        "Optimize suits nearly every photo. Patches lays down blocks; pixels grows the fill one by one.",
        advanced=True,
    ),
]
PixelOrder = Annotated[
    Literal["entropy", "random", "inward", "outward"],
    Parameter(
        "Order",
        "For pixels: the order in which they are added. Entropy takes the most constrained first.",
        advanced=True,
    ),
]
Tiling = Literal["none", "both", "horizontal", "vertical"]
WRAPS = {"none": (False, False), "both": (True, True), "horizontal": (False, True), "vertical": (True, False)}
Tileable = Annotated[Tiling | bool, Parameter("Tileable", "The directions in which the result repeats without a seam.")]
Shape = Annotated[
    tuple[int, int],
    Parameter("Size", "The size of the result.", "size", 1, 32768, parts=("rows", "columns"), suggested=(1024, 1024)),
]
Adaptation = Annotated[
    Literal["none", "low", "normal", "high"],
    Parameter(
        "Colour adaptation", "How far copied parts may change in colour and brightness to fit in.", advanced=True
    ),
]
Strength = Annotated[
    float,
    Parameter(
        "Texture strength",
        "0 follows the guide most closely, and 1 keeps the texture most whole.",
        minimum=0,
        maximum=1,
    ),
]
QuarterTurns = Annotated[
    bool,
    Parameter("Quarter turns", "Also copy parts turned by right angles, if the texture has no up.", advanced=True),
]
Alpha = Annotated[
    bool | None,
    Parameter("Alpha", "Whether the last channel is alpha. By default it is when there are two or four.", "hidden"),
]
Progress = Annotated[
    Callable[[float], object] | None,
    Parameter("Progress", "Called with the fraction done. Raise from it to cancel.", "hidden"),
]
