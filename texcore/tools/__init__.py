"""One file for each thing that a person does. A tool checks its input, and calls pipelines and engines."""

from importlib import import_module

from ..catalogue import Tool, catalogue_of

TOOLS: dict[str, Tool]  # all of them, which are imported when this is first used
_MODULES = {
    "filling": ("heal", "heal_transparency", "extend", "move"),
    "selecting": ("objects", "wires", "dust"),
    "textures": ("synthesize", "make_tileable", "make_material", "mix", "solid"),
    "guided": ("transfer", "stylize", "enlarge"),
    "compactions": ("compact", "expand"),
}


def tools_up_to(name: str | None) -> dict[str, Tool]:
    """Return the tools by name, importing no more once this one is among them."""
    found: dict[str, Tool] = {}
    for feature, modules in _MODULES.items():
        for module in modules:
            found |= catalogue_of(import_module(f".{feature}.{module}", __name__))
            if name in found:
                return found
    return found


def __getattr__(name: str) -> dict[str, Tool]:
    if name != "TOOLS":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    tools = globals()[name] = tools_up_to(None)
    return tools
