"""Building the stacks of `hosts.stacks` in Krita."""

import time

from krita import Krita, Selection
from texcore_plugin.krita import blanks
from texcore_plugin.krita.qt import QtCore, QtGui

__all__ = ["build_stack", "slow_down_selecting", "stack_state", "switch_grading"]


def _darkening():
    darkening = Krita.instance().filter("hsvadjustment")
    settings = darkening.configuration()
    settings.setProperties({"h": 0, "s": 0, "v": -50, "type": 0, "colorize": False})
    darkening.setConfiguration(settings)
    return darkening


def _everything():
    selection = Selection()
    selection.select(-2000, -2000, 20000, 20000, 255)
    return selection


def _add(document, parent, layer):
    if layer.get("adjustment"):
        node = document.createFilterLayer(layer["name"], _darkening(), _everything())
    elif "children" in layer:
        node = document.createGroupLayer(layer["name"])
        node.setPassThroughMode(layer.get("passing", False))
    else:
        node = document.createNode(layer["name"], "paintlayer")
        width, height, rgba = layer["pixels"]
        swapped = QtGui.QImage(rgba, width, height, QtGui.QImage.Format.Format_RGBA8888).rgbSwapped()
        node.setPixelData(QtCore.QByteArray(swapped.constBits().asstring(len(rgba))), 0, 0, width, height)
    parent.addChildNode(node, None)
    node.setOpacity(round(255 * layer.get("opacity", 1)))
    node.setVisible(layer.get("visible", True))
    if "mode" in layer:
        node.setBlendingMode(layer["mode"])
    for child in layer.get("children", ()):
        _add(document, node, child)
    if layer.get("filtered"):
        node.addChildNode(document.createFilterMask("Grade", _darkening(), _everything()), None)
    if "mask" in layer:
        mask = document.createTransparencyMask("Mask")
        node.addChildNode(mask, None)
        mask.setPixelData(QtCore.QByteArray(layer["mask"][2]), 0, 0, *layer["mask"][:2])


def build_stack(layers):
    document = Krita.instance().activeDocument()
    for layer in layers:
        _add(document, document.rootNode(), layer)
    document.refreshProjection()
    document.setModified(False)


def _nodes(parent):
    for child in parent.childNodes():
        yield child
        yield from _nodes(child)


def switch_grading(is_on):
    document = Krita.instance().activeDocument()
    for node in _nodes(document.rootNode()):
        if node.name() == "Grade":
            node.setVisible(is_on)
    document.refreshProjection()


def slow_down_selecting(seconds):
    """As on a busy machine, for the next selection that a tool makes."""
    quick = blanks.selection

    def slow():
        blanks.selection = quick
        time.sleep(seconds)
        return quick()

    blanks.selection = slow


def stack_state():
    document = Krita.instance().activeDocument()
    nodes = [(node.name(), node.visible(), node.opacity()) for node in _nodes(document.rootNode())]
    return nodes, document.modified(), len(Krita.instance().documents())
