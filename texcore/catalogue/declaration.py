"""The `@tool` decorator, and the declaration that it gives a function."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import asdict, dataclass
from types import ModuleType
from typing import Any, Literal, TypeVar, cast

import numpy as np

from ..imaging.boxes import Box
from ..imaging.materials.names import PATTERN
from ..imaging.pixels import Picture, check_alpha
from ..runtime import blas, progress
from ..runtime.errors import InputError
from .parameters import Parameter, parameter_of

Function = TypeVar("Function", bound=Callable[..., Any])
Options = dict[str, Any]
Result = Literal[
    "edit",  # the target, changed
    "canvas",  # the target, with more round it
    "selection",  # a mask of the target
    "image",  # a new picture
    "layer",  # a new picture that lies where the `frames` parameter's does, or else where the first does
    "volume",  # a stack of pictures
    "material",  # a new picture, and maps of it
    "compaction",
    "nothing",  # it only gets ready for a later request
]
Family = Literal["remove", "rearrange", "select", "texture"]  # its place in a host's menu


@dataclass(frozen=True)
class Tool:
    name: str
    summary: str
    parameters: tuple[Parameter, ...]
    run: Callable[..., Any]
    label: str
    result: Result
    family: Family = "texture"
    keywords: tuple[str, ...] = ()
    fills_transparency: bool = False  # it reads the main picture's alpha as its mask, and leaves it opaque
    finds: str = ""  # what one of the things is called that it finds with no mark, and offers for review
    # The rest is for hosts. From the selection to the area that the tool changes, or None if the tool finds that:
    coverage: Callable[[np.ndarray, Options], np.ndarray] | None = lambda selection, _: selection
    # From the target and the selection to the options that it would choose itself, and that area depends on:
    settling: Callable[[Picture, np.ndarray, Options], Options] = lambda *_: {}
    # From that area to the separate boxes of the target that the tool needs, or None if it needs all of it:
    regions: Callable[[np.ndarray, Options], list[Box]] | None = None
    # From the arguments and a preview's side to arguments that show the same sooner:
    previewing: Callable[[Options, int], Options] = lambda values, _: values
    # From the target's shape to what is added at its top, right, bottom and left:
    growth: Callable[[Options, tuple[int, int]], tuple[int, ...]] = lambda *_: (0, 0, 0, 0)
    # From the arguments to the names of the maps that it makes, which follow the companions among its results:
    extras: Callable[[Options], list[str]] = lambda _: []

    def result_with(self, options: Options) -> Result:
        """The kind of result that these options give: a volume that is baked onto a mesh is its atlas."""
        return "image" if self.result == "volume" and options.get("mesh") else self.result

    def of_kind(self, *kinds: str) -> list[Parameter]:
        return [parameter for parameter in self.parameters if parameter.kind in kinds]

    @property
    def main(self) -> Parameter | None:
        """The picture that a host's active layer stands for."""
        return next(iter(self.of_kind("target", "picture")), None)

    @property
    def takes_maps(self) -> bool:
        return any(parameter.name == "companions" for parameter in self.of_kind("picture"))

    @property
    def approvals(self) -> list[str]:
        """The switches that have to be on before it changes what it has found with no mark."""
        return [parameter.name for parameter in self.parameters if parameter.approves]

    @property
    def accumulates(self) -> bool:
        """Whether a host's preview keeps its fills, one for each mark."""
        return self.family == "remove" and self.result == "edit"

    def described(self) -> dict[str, Any]:
        """Return the declaration as plain data, for the hosts' catalogue file."""
        parameters = [asdict(parameter) for parameter in self.parameters if parameter.kind not in ("hidden", "points")]
        return {
            "name": self.name,
            "label": self.label,
            "family": self.family,
            "summary": self.summary,
            "keywords": self.keywords,
            "result": self.result,
            "finds": self.finds,
            "accumulates": self.accumulates,
            "map_names": PATTERN if self.family == "texture" and self.takes_maps else "",
            "parameters": parameters,
        }


def tool(label: str, **traits: Any) -> Callable[[Function], Function]:
    """Declare a function as a `Tool` with these traits, check its options on every call and connect its `progress`."""

    def declare(function: Function) -> Function:
        signature = inspect.signature(function)
        parameters = tuple(parameter_of(declared) for declared in signature.parameters.values())

        @functools.wraps(function)
        def run(*args: Any, **kwargs: Any) -> Any:
            bound = signature.bind(*args, **kwargs)
            bound.apply_defaults()
            values = {parameter.name: parameter.checked(bound.arguments[parameter.name]) for parameter in parameters}
            if not (values["progress"] is None or callable(values["progress"])):
                raise InputError(f"progress is {values['progress']!r}; give a function that takes a fraction.")
            check_alpha(values.get("alpha"))
            with progress.reporting_to(values["progress"]), blas.safe_for_threads():
                return function(**values)

        summary = (inspect.getdoc(function) or label).splitlines()[0]
        declaration = Tool(function.__name__, summary, parameters, run, label, **traits)
        vars(run)["declaration"] = declaration
        return cast(Function, run)

    return declare


def catalogue_of(*modules: ModuleType) -> dict[str, Tool]:
    """Return the tools that these modules define, by name."""
    functions = [each for module in modules for each in vars(module).values() if inspect.getmodule(each) is module]
    return {each.__name__: each.declaration for each in functions if hasattr(each, "declaration")}
