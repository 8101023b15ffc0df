"""Empty images and layers, made without a trace in the user's history or settings."""

from typing import Any

from krita import Krita

Space = tuple[str, str, str]  # model, depth and profile

SRGB: Space = ("RGBA", "U8", "sRGB-elle-V2-srgbtrc.icc")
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


def layer(document: Any, space: Space, name: str, blending: str = "") -> Any:
    if space == space_of(document) and not blending:
        return document.createNode(name, "paintlayer")
    # Changing either in this document would be an undo step of its own.
    scratch = image((1, 1), name, space)
    node = scratch.createNode(name, "paintlayer")
    if blending:
        node.setBlendingMode(blending)
        scratch.waitForDone()
    node = node.duplicate()
    scratch.setModified(False)
    scratch.close()
    return node


def open_group(document: Any, name: str) -> Any:
    """What is in it acts on the layers beneath, as if it were in none."""
    group = document.createGroupLayer(name)
    group.setPassThroughMode(True)
    return group
