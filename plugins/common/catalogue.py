"""The tools as a host shows them: each parameter as one or more fields of a form."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from . import installation

_LARGEST_INT = 2**31 - 1  # in GTK and Qt
_SIDE_NAMES = {"rows": "height", "columns": "width"}


@dataclass(frozen=True)
class Field:
    name: str
    label: str
    help: str
    kind: str  # choice, bool, int, float, file or layer
    default: Any = None
    advanced: bool = False
    minimum: Any = None
    maximum: Any = None
    choices: tuple[str, ...] = ()


SAMPLE_VISIBLE = Field(
    "sample-visible",
    "Sample all visible layers",
    "Work from the image as it is shown, not from the active layer alone.",
    "bool",
    False,
)
NEW_LAYER = Field("new-layer", "Result on a new layer", "Leave the active layer as it is.", "bool", False)
FILL_SELECTION = Field(
    "fill-selection",
    "Fill the selection",
    "Fill the selection of this image instead of making a new image.",
    "bool",
    False,
)
USE_PATTERN = Field(
    "use-pattern", "Use the current pattern", "Take the current pattern instead of a layer.", "bool", False
)


class Tool:
    def __init__(self, description: dict[str, Any]) -> None:
        self.name: str = description["name"]
        self.label: str = description["label"]
        self.summary: str = description["summary"]
        self.keywords: list[str] = description["keywords"]
        self.edits = description["result"] == "edit"
        self.parameters: list[dict[str, Any]] = description["parameters"]

    def fields(self) -> list[Field]:
        """The host's own switches come first, so that a tool can gain options without moving any argument."""
        own = [SAMPLE_VISIBLE, NEW_LAYER] if self.edits else []
        if any(parameter["kind"] == "size" and len(parameter["parts"]) == 2 for parameter in self.parameters):
            own = [FILL_SELECTION, USE_PATTERN]
        return own + [field for parameter in self.parameters for field in _fields(parameter)]

    def fields_as_shown(self) -> list[Field]:
        return sorted(self.fields(), key=lambda field: field.kind == "bool" and not field.advanced)

    def options(self, values: dict[str, Any]) -> dict[str, Any]:
        """From the form's values to the tool's arguments, without the layers."""
        options = {}
        for parameter in self.parameters:
            given = [values[field.name] for field in _fields(parameter) if field.kind != "layer"]
            if parameter["default"] is None and not parameter["required"] and not any(given):
                continue
            if given:
                parts = given[::-1] if parameter["kind"] == "size" else given
                options[parameter["name"]] = parts if parameter["parts"] else given[0]
        return options

    def layers(self, values: dict[str, Any], active: Any) -> dict[str, list[Any]]:
        """The layers chosen for each parameter. The first picture is `active` unless another was chosen."""
        chosen = {
            parameter["name"]: [values[field.name] for field in _fields(parameter) if field.kind == "layer"]
            for parameter in self.parameters
        }
        first = chosen[self.parameters[0]["name"]]
        if not first or first[0] is None or values.get(USE_PATTERN.name):
            first[:1] = [active]
        return {name: [layer for layer in layers if layer is not None] for name, layers in chosen.items()}


def load_tools() -> list[Tool]:
    return [Tool(description) for description in installation.read()["tools"]]


def choice_label(choice: str) -> str:
    return choice.replace("-", " ").capitalize()


def _fields(parameter: dict[str, Any]) -> Iterator[Field]:
    kind, name = parameter["kind"], parameter["name"].replace("_", "-")
    default = parameter["suggested"] if parameter["default"] is None else parameter["default"]
    maximum = parameter["maximum"] and min(parameter["maximum"], _LARGEST_INT)
    field = Field(
        name,
        parameter["label"],
        parameter["help"],
        kind,
        default,
        parameter["advanced"],
        parameter["minimum"],
        maximum,
        tuple(parameter["choices"]),
    )
    if kind in ("int", "float", "ints", "size") and default is None:
        field = replace(field, default=0, minimum=0, help=f"{field.help} 0 is automatic.")
    if kind in ("picture", "mask"):
        yield replace(field, kind="layer")
        for number in range(2, parameter["most"] + 1):
            yield replace(
                field,
                kind="layer",
                name=f"{name}-{number}",
                label=f"{field.label} {number}",
                advanced=field.advanced or number > parameter["least"],
            )
    elif kind in ("ints", "size"):
        parts = list(zip(parameter["parts"], default or [0] * len(parameter["parts"]), strict=True))
        for part, value in parts[::-1] if kind == "size" else parts:
            side = _SIDE_NAMES[part] if kind == "size" and part in _SIDE_NAMES else part
            yield replace(field, kind="int", name=side, label=side.capitalize(), default=value)
    elif kind not in ("target", "selection"):
        yield field
