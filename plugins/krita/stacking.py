"""Krita's nodes as a `Stack`, and the copies of an image in which its views are rendered."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any

from ..common.catalogue import result_names
from ..common.glimpses import SIDE, Glimpse
from ..common.installation import TexcoreError
from ..common.rectangles import Rectangle
from ..common.stacks import Layer, Stack, View
from . import blanks, removals
from .colours import in_srgb
from .qt import QtCore, QtGui

_FILTERS = {"filtermask", "colorizemask", "transformmask"}
_OPAQUE = 255


def stack_of(document: Any, area: Rectangle | None = None, aids: Collection[Any] = ()) -> Stack:
    if not (layers := _described(document, document.rootNode(), result_names())):
        raise TexcoreError("The image has no layers.")
    return Stack(layers, document.bounds().getRect(), area, aids)


def _described(document: Any, group: Any, results: tuple[str, ...]) -> list[Layer]:
    return [_describe(document, node, results) for node in removals.layers_in(group)]


def _describe(document: Any, node: Any, results: tuple[str, ...]) -> Layer:
    masks = {each.type() for each in masks_of(node)}
    box = node.bounds() & document.bounds()
    is_passing = node.type() == "grouplayer" and node.passThroughMode()
    is_styled = bool(node.layerStyleToAsl())
    return Layer(
        node,
        None if box.isEmpty() else box.getRect(),
        lambda: _glimpse(document, node, box.getRect()),
        is_visible=node.visible(),
        has_filters=has_filters(node),
        has_mode=is_styled or (not is_passing and (node.blendingMode() != "normal" or node.inheritAlpha())),
        is_faded=node.opacity() < _OPAQUE or "transparencymask" in masks,
        is_sealed=is_styled or "transformmask" in masks,
        is_adjustment=node.type() == "filterlayer",
        is_passing=is_passing,
        is_repair=removals.is_group(node) or node.name().startswith(results),
        children=_described(document, node, results),
    )


def has_filters(node: Any) -> bool:
    return any(each.type() in _FILTERS for each in masks_of(node))


def masks_of(node: Any) -> list[Any]:
    """The node's masks that change how it looks."""
    return [each for each in node.childNodes() if each.type() in (*_FILTERS, "transparencymask") and each.visible()]


def _glimpse(document: Any, node: Any, box: Rectangle) -> Glimpse:
    """A glimpse of a node. Krita's own thumbnail has an empty margin, out to the edges of its tiles."""
    x, y, width, height = box
    rows, columns = (range(0, side, -(-side // SIDE)) for side in (height, width))
    picked = []
    for row in rows:
        line = bytes(node.projectionPixelData(x, y + row, width, 1))
        depth = len(line) // width
        picked += [line[column * depth : (column + 1) * depth] for column in columns]
    if not picked[0]:  # a group that passes through has no pixels of its own
        return Glimpse(bytes(4), 1)
    picture = in_srgb(document, blanks.space_of(node), b"".join(picked), (len(columns), len(rows)))
    picture = picture.convertToFormat(QtGui.QImage.Format.Format_RGBA8888)
    return Glimpse(bytes(picture.constBits().asstring(picture.sizeInBytes())), len(columns))


def twin_of(node: Any, copy: Any) -> Any:
    """What stands for it in a copy of its image."""
    if (twin := copy.nodeByUniqueID(node.uniqueId())) is None:
        raise TexcoreError("A layer was deleted while it was being read; try again.")
    return twin


@contextmanager
def copy_of(document: Any, view: View) -> Iterator[Any]:
    """A clone that shares its tiles with the image. It shows the view only where it is then redrawn."""
    document.waitForDone()
    copy = document.clone()
    try:
        for node in (*view.hidden, *view.shown):
            twin_of(node, copy).setVisible(node in view.shown)
        for node in view.bare:
            _strip(twin_of(node, copy), keeps_filters=False)
        for node in view.unblended:
            _strip(twin_of(node, copy), keeps_filters=True)
        if any(node.childNodes() for node in (*view.shown, *view.unblended)):
            copy.refreshProjection()  # Krita has not kept up what their masks and layers make of them
        yield copy
    finally:
        copy.waitForDone()
        copy.setModified(False)
        copy.close()


def _strip(node: Any, keeps_filters: bool) -> None:
    for mask in masks_of(node):
        mask.setVisible(keeps_filters and mask.type() in _FILTERS)
    node.setOpacity(_OPAQUE)
    node.setInheritAlpha(False)
    if node.blendingMode() != "normal":
        node.setBlendingMode("normal")


def out_of_lone_groups(anchor: Any) -> Any:
    """The anchor, or the group round it that must not get a second layer.

    A group that passes through, and is alone in its own group, turns blank in Krita with a second layer in it.
    """
    group = anchor.parentNode()
    outer = group.parentNode()
    if outer and removals.is_plain(group) and len(removals.layers_in(group)) == len(removals.layers_in(outer)) == 1:
        return out_of_lone_groups(group)
    return anchor


def rendered(copy: Any, anchor: Any, part: Rectangle) -> bytes:
    """The pixels of a part of the copy.

    Krita redraws only what a new layer reaches, in all the groups round it. So a clear one is added there.
    """
    probe = blanks.layer(copy, blanks.space_of(copy), "")
    depth = probe.pixelData(0, 0, 1, 1).size()
    probe.setPixelData(QtCore.QByteArray(depth * part[2] * part[3], b"\0"), *part)
    twin = out_of_lone_groups(twin_of(anchor, copy))
    twin.parentNode().addChildNode(probe, twin)
    copy.waitForDone()
    return bytes(copy.pixelData(*part))
