"""The `@tool` decorator, and the catalogue that it fills."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from typing import Any, TypeVar, cast

import numpy as np

from ..imaging.boxes import Box
from ..imaging.pixels import check_alpha
from ..runtime import blas, progress
from ..runtime.errors import InputError
from .outlines import Family, Outline, Result
from .parameters import parameter_of

Function = TypeVar("Function", bound=Callable[..., Any])

# For hosts. From the selection and the options to the area that a tool changes. A tool that finds it has none:
Coverage = Callable[[np.ndarray, dict[str, Any]], np.ndarray]
# And from that area to the separate boxes of the target that the tool needs, if it does not need all of it.
Regions = Callable[[np.ndarray, dict[str, Any]], list[Box]]
# For hosts. From the options and the target's shape to what is added at its top, right, bottom and left:
Growth = Callable[[dict[str, Any], tuple[int, int]], tuple[int, ...]]
# For hosts. From the arguments and a preview's side to arguments that show the same sooner:
Previewing = Callable[[dict[str, Any], int], dict[str, Any]]


@dataclass(frozen=True)
class Tool(Outline):
    run: Callable[..., Any] = field(repr=False)
    coverage: Coverage | None = field(repr=False)
    regions: Regions | None = field(repr=False)
    previewing: Previewing = field(repr=False)
    growth: Growth = field(repr=False)
    fills_transparency: bool  # it reads the main picture's alpha as its mask, and leaves it opaque

    def described(self) -> dict[str, Any]:
        """Plain data, for the hosts' catalogue file."""
        parameters = [asdict(parameter) for parameter in self.parameters if parameter.kind not in ("hidden", "points")]
        return {
            "name": self.name,
            "label": self.label,
            "family": self.family,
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
    family: Family = "texture",
    keywords: tuple[str, ...] = (),
    fills_transparency: bool = False,
    coverage: Coverage | None = lambda selection, _: selection,
    regions: Regions | None = None,
    previewing: Previewing = lambda values, _: values,
    growth: Growth = lambda *_: (0, 0, 0, 0),
    catalogue: dict[str, Tool] = TOOLS,
) -> Callable[[Function], Function]:
    """Enter a function in the catalogue, check its options on every call and connect its `progress`."""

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
        catalogue[function.__name__] = Tool(
            name=function.__name__,
            label=label,
            family=family,
            summary=summary,
            keywords=keywords,
            result=result,
            parameters=parameters,
            run=run,
            coverage=coverage,
            regions=regions,
            previewing=previewing,
            growth=growth,
            fills_transparency=fills_transparency,
        )
        _sort_by_module(catalogue)
        return cast(Function, run)

    return declare


def _sort_by_module(catalogue: dict[str, Tool]) -> None:
    """So that every process lists the tools alike, whichever it imported first."""
    for each in sorted(catalogue.values(), key=lambda each: each.run.__module__):
        catalogue[each.name] = catalogue.pop(each.name)
