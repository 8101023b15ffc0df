"""What to do next, for the tools that take several steps."""

from typing import Any

from .catalogue import Tool

REGIONS = "Regions"  # the layer that Texture by Numbers adds first
SOURCE, SKETCH = "source", "target-guide"  # its fields

_FOUND_WIRES = "{confirm} takes every wire that is ringed. Spare any, or else brush along just those that you mean."
_FOUND_SPOTS = "Each find has a ring. Click in a ring to spare it, or on another spot to add it."
# Until something is selected or marked.
_FIRST_STEPS = {
    "heal": "Brush over what should go, click an object, or select it in the image.",
    "move": "Click the object to move, brush over it, or select it in the image.",
    "remove_object": "Dab on the object, or select loosely round it in the image.",
    "select_object": "Dab on the object, or select loosely round it in the image.",
    "remove_wire": _FOUND_WIRES,
    "select_wire": _FOUND_WIRES,
}
_NEXT_STEPS = {
    "heal": "Each mark is a fill of its own; with Shift it joins the last. "
    "Brush over a bad part to redo it, or Ctrl-drag it onto a good place.",
    "move": "Drag the object to its new place. Its corners scale it, its sides flip it, and the knob turns it.",
    "extend": "Drag a side or a corner of the frame, or choose a shape.",
    "remove_dust": _FOUND_SPOTS,
    "select_dust": _FOUND_SPOTS,
    "make_tileable": "The picture is shown repeated, so that you can look for joins.",
    "compact": "Step 1 of 2: {confirm} saves this swatch. Then paint in its colours, with Paint with Compaction.",
    "expand": "The texture follows the colours that are painted on the layer.",
}


def next_step(tool: Tool, values: dict[str, Any], has_area: bool, confirm: str) -> str:
    if tool.name == "transfer" and values[SKETCH] is None:
        return (
            f"Step 1 of 2: {confirm} adds a layer, “{REGIONS}”, with a flat colour for each texture. "
            f"Repaint it in those colours, and then use {tool.label} again."
        )
    if tool.name == "transfer":
        return f"Step 2 of 2: each colour of your sketch becomes the photo's texture. Repaint it, or press {confirm}."
    if tool.name == "extend" and bool(values["aspect-width"]) != bool(values["aspect-height"]):
        return "A shape needs both of its numbers, such as 16 and 9. Until then only the margins count."
    first = None if has_area else _FIRST_STEPS.get(tool.name)
    return (first or _NEXT_STEPS.get(tool.name, "")).format(confirm=confirm)


def step_without_preview(tool: Tool, values: dict[str, Any]) -> str:
    """The shorter hint for Krita's docker, which has little room; empty for most tools."""
    if tool.name in ("transfer", "compact"):
        return next_step(tool, values, has_area=True, confirm="Apply")
    return {"move": "Press Preview, and drag the object.", "extend": "Press Preview, and drag the frame."}.get(
        tool.name, ""
    )


def second_pass(tool: Tool, layers: list[tuple[str, Any]], active: Any) -> dict[str, Any]:
    """The layers for Texture by Numbers, once it has added its regions. `layers` are named, from the top down."""
    found = next((number for number, (name, _) in enumerate(layers[:-1]) if name.startswith(REGIONS)), None)
    if tool.name != "transfer" or found is None:
        return {}
    above = [layer for name, layer in layers[:found] if not name.startswith(tool.label)]
    return {SOURCE: layers[found + 1][1], SKETCH: active if active in above else layers[found][1]}
