"""Empty images, layers and selections, made without a trace in the user's history or settings."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from krita import Krita, Selection

from .qt import QtCore

Space = tuple[str, str, str]  # model, depth and profile

SRGB: Space = ("RGBA", "U8", "sRGB-elle-V2-srgbtrc.icc")
_SCRATCH = 4  # pixels
# What File > New begins with, and Krita's own defaults for that. It is overwritten by whatever a script makes.
_NEW_IMAGE_SETTINGS = {
    "imageWidthDef": "1600",
    "imageHeightDef": "1200",
    "imageResolutionDef": "300",
    "colorModelDef": SRGB[0],
    "colorDepthDef": SRGB[1],
    "colorProfileDef": SRGB[2],
}


def space_of(item: Any) -> Space:
    return item.colorModel(), item.colorDepth(), item.colorProfile()


def image(size: tuple[int, int], name: str, space: Space, resolution: float = 72.0) -> Any:
    krita = Krita.instance()
    settings = {key: krita.readSetting("", key, default) for key, default in _NEW_IMAGE_SETTINGS.items()}
    document = krita.createDocument(*size, name, *space, resolution)
    for key, value in settings.items():
        krita.writeSetting("", key, value)
    return document


def layer(document: Any, space: Space, name: str, blending: str = "", opacity: int | None = None) -> Any:
    if space == space_of(document) and not blending and opacity is None:
        return document.createNode(name, "paintlayer")
    # Changing any of these in this document would be an undo step of its own.
    with _scratch(space) as scratch:
        node = scratch.createNode(name, "paintlayer")
        if blending:
            node.setBlendingMode(blending)
        if opacity is not None:
            node.setOpacity(opacity)
        scratch.waitForDone()
        return node.duplicate()


def converted(pixels: bytes, size: tuple[int, int], space: Space, wanted: Space) -> bytes:
    """The pixels in another colour space. Krita converts only a layer that is in an image."""
    with _scratch(space) as scratch:
        node = scratch.createNode("", "paintlayer")
        node.setPixelData(QtCore.QByteArray(pixels), 0, 0, *size)
        scratch.rootNode().addChildNode(node, None)
        node.setColorSpace(*wanted)
        scratch.waitForDone()
        return bytes(node.pixelData(0, 0, *size))


def selection() -> Any:
    """An empty selection. When pixels are written, Krita retraces a cropped one's outline, but not a new one's."""
    blank = Selection()
    with _scratch(SRGB) as scratch:
        cropped = Selection()
        cropped.select(0, 0, _SCRATCH, _SCRATCH, 255)
        scratch.setSelection(cropped)
        scratch.crop(0, 0, _SCRATCH - 1, _SCRATCH - 1)
        scratch.waitForDone()
        blank.add(scratch.selection())
    blank.setPixelData(QtCore.QByteArray(_SCRATCH**2, b"\0"), 0, 0, _SCRATCH, _SCRATCH)
    return blank


@contextmanager
def _scratch(space: Space) -> Iterator[Any]:
    document = image((_SCRATCH, _SCRATCH), "Texcore", space)
    try:
        yield document
    finally:
        document.setModified(False)
        document.close()


def open_group(document: Any, name: str, layers: list[Any]) -> Any:
    """A group of these layers, which act on those beneath as if they were in none."""
    group = document.createGroupLayer(name)
    group.setPassThroughMode(True)
    group.setCollapsed(True)
    group.setChildNodes(layers)
    return group
