"""The group in which removals gather, the newest on top."""

import re
from typing import Any

from ..common.rectangles import Rectangle, overlap
from . import blanks

GROUP = "Removals"
BRUSH_LAYER = "Remove brush"


def is_group(node: Any) -> bool:
    return node is not None and node.type() == "grouplayer" and node.name() == GROUP


def is_part(node: Any) -> bool:
    """Whether it is such a group, or in one."""
    return node is not None and (is_group(node) or is_part(node.parentNode()))


def layers_over(layer: Any) -> list[Any]:
    """In its own group, from the bottom up."""
    layers = layers_in(layer.parentNode()) if layer.parentNode() else [layer]
    return layers[layers.index(layer) + 1 :]


def layers_in(group: Any) -> list[Any]:
    """From the bottom up."""
    return [child for child in group.childNodes() if child.type().endswith("layer")]


def find(layers: list[Any], box: Rectangle) -> Any:
    """The first visible group among these, unless a layer before it shows anything in the box."""
    for layer in layers:
        if layer.visible() and is_group(layer):
            return layer
        if layer.visible() and overlap(layer.bounds().getRect(), box):
            break
    return None


def add(document: Any, node: Any, box: Rectangle, source: Any = None) -> None:
    """In one undo step. What was made from all visible layers goes over them all, and otherwise over its `source`."""
    root = document.rootNode()
    group = find(layers_over(source) if source else layers_in(root)[::-1], box)
    earlier = layers_in(group) if group else []
    if node.name() != BRUSH_LAYER:
        numbers = [int(found[0]) for layer in earlier if (found := re.search(r"\d{1,6}$", layer.name()))]
        node.setName(f"{node.name()} {max(numbers, default=0) + 1}")
    if group is None:
        group = blanks.open_group(document, GROUP)
        group.setChildNodes([node])
        (source.parentNode() if source else root).addChildNode(group, source)
    else:
        removals = [layer for layer in earlier if layer.name() != BRUSH_LAYER or not layer.bounds().isEmpty()]
        group.addChildNode(node, removals[-1] if removals and node.name() != BRUSH_LAYER else None)
    document.refreshProjection()
