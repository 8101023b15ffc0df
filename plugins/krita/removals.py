"""The group in which removals gather, the newest on top."""

import re
from typing import Any

from . import blanks

GROUP = "Removals"
BRUSH_LAYER = "Remove brush"
_OPAQUE = 255


def is_group(node: Any) -> bool:
    return node is not None and node.type() == "grouplayer" and node.name() == GROUP


def is_brush_layer(node: Any) -> bool:
    return bool(node.name() == BRUSH_LAYER and node.type() == "paintlayer" and node.bounds().isEmpty())


def is_part(node: Any) -> bool:
    """Whether it is such a group, in one, or the Remove brush's layer."""
    return node is not None and (is_group(node) or is_brush_layer(node) or is_part(node.parentNode()))


def layers_in(group: Any) -> list[Any]:
    """A group's own layers, without its masks, from the bottom up."""
    return [child for child in group.childNodes() if child.type().endswith("layer")]


def add(document: Any, node: Any, anchor: Any) -> None:
    """Add a numbered removal just over the anchor, in one undo step."""
    parent = anchor.parentNode()
    is_open = is_group(anchor) and is_plain(anchor)
    group = anchor if is_open else parent if is_group(parent) else None
    names = [layer.name() for layer in layers_in(group)] if group else []
    numbers = [int(found[0]) for name in names if (found := re.search(r"\d{1,6}(?=( \(.*\))?$)", name))]
    node.setName(f"{node.name()} {max(numbers, default=0) + 1}")
    if is_open:
        anchor.addChildNode(node, None)
    else:
        parent.addChildNode(node if group else blanks.open_group(document, GROUP, [node]), anchor)


def is_plain(group: Any) -> bool:
    """Whether a new layer on top of those in it would look as it does by itself."""
    has_masks = len(layers_in(group)) < len(group.childNodes())
    return bool(group.visible() and group.passThroughMode() and group.opacity() == _OPAQUE and not has_masks)
