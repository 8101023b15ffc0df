"""What is declared about a tool, without its code. This needs no library, so it loads at once."""

from dataclasses import dataclass, fields
from typing import Any, Literal

from .parameters import Parameter

Result = Literal[
    "edit",  # the target, changed
    "canvas",  # the target, with more round it
    "selection",  # a mask of the target
    "image",  # a new picture
    "layer",  # a new picture that lies where the `frames` parameter's does, or else where the first does
    "volume",  # a stack of pictures
    "compaction",
]
Family = Literal["remove", "rearrange", "select", "texture"]  # its place in a host's menu


@dataclass(frozen=True)
class Outline:
    name: str
    label: str
    family: Family
    summary: str
    keywords: tuple[str, ...]
    result: Result
    parameters: tuple[Parameter, ...]

    def of_kind(self, *kinds: str) -> list[Parameter]:
        return [parameter for parameter in self.parameters if parameter.kind in kinds]

    @property
    def main(self) -> Parameter | None:
        """The picture that a host's active layer stands for."""
        return next(iter(self.of_kind("target", "picture")), None)


def as_data(outline: Outline) -> dict[str, Any]:
    """For JSON. What a parameter leaves at its default is left out."""
    data = {each.name: getattr(outline, each.name) for each in fields(Outline)}
    data["parameters"] = [_stated(parameter) for parameter in outline.parameters]
    return data


def from_data(data: dict[str, Any]) -> Outline:
    parameters = [Parameter(**_with_tuples(each)) for each in data["parameters"]]
    return Outline(**_with_tuples(data | {"parameters": parameters}))


def _stated(parameter: Parameter) -> dict[str, Any]:
    values = {each: getattr(parameter, each.name) for each in fields(Parameter)}
    return {each.name: value for each, value in values.items() if value != each.default}


def _with_tuples(data: dict[str, Any]) -> dict[str, Any]:
    return {name: tuple(value) if isinstance(value, list) else value for name, value in data.items()}
