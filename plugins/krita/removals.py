"""The group in which removals gather, the newest on top."""

import re
from typing import Any

from ..common.rectangles import Rectangle, overlap
from . import blanks

GROUP = "Removals"
BRUSH_LAYER = "Remove brush"


def is_group(node: Any) -> bool:
    return node is not None and node.type() == "grouplayer" and node.name() == GROUP


def is_brush_layer(node: Any) -> bool:
    return bool(node.name() == BRUSH_LAYER and node.type() == "paintlayer" and node.bounds().isEmpty())


def is_part(node: Any) -> bool:
    """Whether it is such a group, in one, or the Remove brush's layer."""
    return node is not None and (is_group(node) or is_brush_layer(node) or is_part(node.parentNode()))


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
    pictures = [layer for layer in layers_in(document.rootNode()) if not is_brush_layer(layer)]
    group = find(layers_over(source) if source else pictures[::-1], box)
    names = [layer.name() for layer in layers_in(group)] if group else []
    numbers = [int(found[0]) for name in names if (found := re.search(r"\d{1,6}$", name))]
    node.setName(f"{node.name()} {max(numbers, default=0) + 1}")
    if group:
        group.addChildNode(node, None)
    else:
        group = blanks.open_group(document, GROUP, [node])
        beneath = source or next(reversed(pictures), None)
        (beneath.parentNode() if beneath else document.rootNode()).addChildNode(group, beneath)
    document.refreshProjection()
