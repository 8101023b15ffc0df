"""The tools as a host shows them: each parameter as one or more fields of a form."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from . import installation, library

_LARGEST_INT = 2**31 - 1  # in GTK and Qt
_SIDE_NAMES = {"rows": "height", "columns": "width"}
_FIELD_NAMES = {"image": "source"}  # every GIMP procedure has an image already
UNMOVED = {
    "down": 0,
    "right": 0,
    "scale": 1.0,
    "angle": 0.0,
    "flip": False,
}  # where Move Object begins, so that the object is dragged from its own place
# GIMP sorts a menu by the alphabet, in which these follow Remove Object.
FAMILIES = {
    "remove": "Remove Other Things",
    "rearrange": "Reshape the Photo",
    "select": "Select",
    "texture": "Textures",
}


@dataclass(frozen=True)
class Field:
    name: str
    label: str
    help: str
    kind: str  # choice, bool, int, float, text, compaction or layer
    default: Any = None
    advanced: bool = False
    minimum: Any = None
    maximum: Any = None
    choices: tuple[str, ...] = ()
    titles: tuple[str, ...] = ()  # of the choices
    lowest: str = ""  # what the minimum is called, if it is no number but leaves the choice to the tool
    per_photo: bool = False  # it goes back to its default on another photo
    is_main: bool = False  # a layer that, left empty, is the active one
    scripted: bool = False  # no dialog has it
    needs: tuple[str, ...] = ()  # a choice's name, and then those of its values with which this one has an effect


SAMPLE_VISIBLE = Field(
    "sample-visible",
    "Sample all visible layers",
    "Work from the active layer and all that shows beneath it. Layers above, such as grading, apply to the result.",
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
    per_photo=True,
)
USE_PATTERN = Field(
    "use-pattern", "Use the current pattern", "Take the current pattern instead of a layer.", "bool", False
)
USE_PATH = Field(
    "use-path",
    "Follow the selected path",
    "Carry a horizon, kerb or wire on along the selected path.",
    "bool",
    False,
    per_photo=True,
)
WITH_MAPS = Field(
    "with-maps",
    "With its maps",
    "Also work on the layers beside it that are named as its maps, such as “Wall Normal” beside “Wall”.",
    "bool",
    True,
    advanced=True,
)
SAVE_AS = Field("save-as", "Save as", "A name among your compactions, or a full path.", "text", "", per_photo=True)


class Tool:
    def __init__(self, description: dict[str, Any]) -> None:
        self.name: str = description["name"]
        self.label: str = description["label"]
        self.family: str = description["family"]
        self.summary: str = description["summary"]
        self.keywords: list[str] = description["keywords"]
        self.result: str = description["result"]
        self.finds: str = description["finds"]
        self.accumulates: bool = description["accumulates"]  # its preview keeps a fill for each mark
        self.map_names: str = description["map_names"]  # their pattern, if it finds a set by its layers' names
        self.edits = self.result in ("edit", "canvas")
        self.makes_image = not self.edits and self.result != "selection"
        self.parameters: list[dict[str, Any]] = description["parameters"]
        self.moves = any(each["name"] == "offset" for each in self.parameters)
        self.is_local = self.result != "canvas" and not self.moves  # it changes little but what is selected
        self.needs_area = bool(self.names_of("selection")) and not self.finds
        # The names of the parameter that the active layer stands for, and of the one that the result lies on.
        self.main = next((each["name"] for each in self.parameters if each["kind"] in ("target", "picture")), "")
        self.frame = next(iter(self.names_of("frames")), self.main)

    def names_of(self, *traits: str) -> list[str]:
        """The parameters that have one of these flags or kinds."""
        return [each["name"] for each in self.parameters if any(each.get(t) or each["kind"] == t for t in traits)]

    def copied_names(self) -> list[str]:
        """The parameters whose colours end up in the result. The other pictures only steer it."""
        steering = set(self.names_of("aligned", "paired", "frames")) - set(self.names_of("lends_colours"))
        return [name for name in self.names_of("target", "picture") if name not in steering]

    def lies_in_canvas(self, values: dict[str, Any]) -> bool:
        """Whether the result goes into the image, and not into a new one."""
        return not self.makes_image or self.result == "layer" or bool(values.get(FILL_SELECTION.name))

    def awaits_approval(self, values: dict[str, Any]) -> bool:
        """Whether what it finds with no mark has to be shown before it is changed."""
        return not all(values[field.name] for name in self.names_of("approves") for field in self.fields_of(name))

    def beside(self, name: str) -> str:
        """The parameter whose pictures this one's are in register with."""
        return next(each["beside"] for each in self.parameters if each["name"] == name) or self.main

    def fields(self) -> list[Field]:
        """The host's own fields and the tool's, in a form's order: the main page ends with its switches and texts."""
        own = [SAMPLE_VISIBLE] * (not self.makes_image) + [NEW_LAYER] * self.edits
        own += [FILL_SELECTION, USE_PATTERN] * (self.result == "image" and bool(self.names_of("size")))
        own += [USE_PATH] * bool(self.names_of("is_lines"))
        own += [WITH_MAPS] * bool(self.map_names)
        own += [SAVE_AS] * (self.result == "compaction" and bool(self.main))
        fields = own + [field for parameter in self.parameters for field in _fields(parameter, self.main)]
        return sorted(fields, key=lambda field: field.kind in ("bool", "text") and not field.advanced)

    def dialog_fields(self) -> list[Field]:
        return [field for field in self.fields() if not field.scripted]

    def idle_names(self, values: dict[str, Any]) -> set[str]:
        """The fields that have no effect with these values, and that a dialog hides."""
        values, idle = self.defaults() | values, set()
        for field in self.fields():
            if field.needs and field.needs[0] in values:
                choice, *wanted = field.needs
                if choice in idle or values[choice] not in wanted:
                    idle.add(field.name)
        return idle

    def effective(self, values: dict[str, Any]) -> dict[str, Any]:
        """A dialog's values, with a default for whatever it lacks or hides."""
        idle = self.idle_names(values)
        return self.defaults() | {name: value for name, value in values.items() if name not in idle}

    def fields_of(self, name: str) -> list[Field]:
        return [field for each in self.parameters if each["name"] == name for field in _fields(each, self.main)]

    def defaults(self) -> dict[str, Any]:
        return {field.name: field.default for field in self.fields()}

    def for_another_photo(self) -> dict[str, Any]:
        return {field.name: field.default for field in self.fields() if field.per_photo}

    def options(self, values: dict[str, Any]) -> dict[str, Any]:
        """The tool's arguments for the form's values, without the layers."""
        options = {}
        for parameter in self.parameters:
            given = [values[field.name] for field in _fields(parameter, self.main) if field.kind != "layer"]
            if parameter["kind"] == "compaction":
                given = [given[0] or library.newest()]
            elif parameter["default"] is None and not parameter["required"]:
                if parameter["kind"] == "size":  # one side stands for both
                    given = [side or max(given) for side in given]
                is_set = [value != -1 if parameter["suggested"] == -1 else value for value in given]
                if not (any if parameter["kind"] == "floats" or _is_pointer(parameter) else all)(is_set):
                    continue
            if given:
                parts = given[::-1] if parameter["kind"] == "size" else given
                options[parameter["name"]] = parts if parameter["parts"] else given[0]
        return options

    def layers(self, values: dict[str, Any], active: Any) -> dict[str, list[Any]]:
        """The layers chosen for each parameter. The main picture is `active` unless another was chosen."""
        chosen = {
            parameter["name"]: [values[field.name] for field in _fields(parameter, self.main) if field.kind == "layer"]
            for parameter in self.parameters
        }
        first = chosen[self.main]
        if not first or first[0] is None or values.get(USE_PATTERN.name):
            first[:1] = [active]
        return {name: [layer for layer in layers if layer is not None] for name, layers in chosen.items()}

    def aids(self, values: dict[str, Any], active: Any) -> list[Any]:
        """The chosen layers that are not the photo. A mask or a sketch that has just been painted is still active."""
        sketches = set(self.names_of("aligned")) & set(self.names_of("lends_colours"))
        painted = {*self.names_of("mask"), *sketches}
        chosen = self.layers(values, active)
        return [each for name, layers in chosen.items() for each in layers if each != active or name in painted]


def load_tools() -> list[Tool]:
    return [Tool(description) for description in installation.read()["tools"]]


def result_names() -> tuple[str, ...]:
    """How the names of the layers that hold repairs begin."""
    return tuple(tool.label for tool in load_tools() if tool.edits or FILL_SELECTION in tool.fields())


def find_tool(name: str) -> Tool:
    """The tool of this name, even one that no menu shows."""
    catalogue = installation.read()
    return next(Tool(each) for each in (*catalogue["tools"], *catalogue["host_tools"]) if each["name"] == name)


def _is_pointer(parameter: dict[str, Any]) -> bool:
    """Whether it is an offset that may be left out."""
    return tuple(parameter["parts"]) == ("down", "right") and not parameter["required"]


def _title(name: str) -> str:
    return name.replace("-", " ").capitalize()


def _fields(parameter: dict[str, Any], main: str) -> Iterator[Field]:
    kind = parameter["kind"]
    name = _FIELD_NAMES.get(parameter["name"], parameter["name"]).replace("_", "-")
    default = parameter["default"] if parameter["suggested"] is None else parameter["suggested"]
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
        tuple(parameter["titles"] or map(_title, parameter["choices"])),
        per_photo=kind == "mask" or any(parameter[flag] for flag in ("per_photo", "aligned", "paired", "frames")),
        scripted=parameter["scripted"],
        needs=tuple(parameter["needs"]),
    )
    if kind in ("int", "float", "ints", "size") and parameter["default"] is None and default in (None, -1):
        lowest, unset = "any" if kind == "ints" else "automatic", default or 0  # -1 where 0 is a value too
        field = replace(field, default=unset, minimum=unset, lowest=lowest, help=f"{field.help} {unset} is {lowest}.")
    if kind == "floats":
        field = replace(field, help=f"{field.help} Leave all at 0 for the default.")
    if kind in ("picture", "mask"):
        is_main = parameter["name"] == main
        yield replace(field, kind="layer", is_main=is_main, per_photo=field.per_photo or is_main)
        for number in range(2, parameter["most"] + 1):
            yield replace(
                field,
                kind="layer",
                name=f"{name}-{number}",
                label=f"{field.label} {number}",
                advanced=field.advanced or number > parameter["least"],
            )
    elif kind in ("ints", "floats", "size"):
        parts = list(zip(parameter["parts"], default or [0] * len(parameter["parts"]), strict=True))
        for part, value in parts[::-1] if kind == "size" else parts:
            side = _SIDE_NAMES[part] if kind == "size" and part in _SIDE_NAMES else part
            label = field.titles[parameter["parts"].index(part)] if field.titles else _title(side)
            side = f"{name}-{side}" if _is_pointer(parameter) else side
            yield replace(
                field, kind="float" if kind == "floats" else "int", name=side, label=label, default=value, titles=()
            )
    elif kind == "path":
        yield replace(field, kind="text", default="")
    elif kind not in ("target", "selection"):
        yield field
