"""A Krita plug-in that calls these functions for the tests, one for each turn of the main loop."""

import os
import traceback
from multiprocessing.connection import Listener

from krita import Krita, Selection
from texcore_plugin.krita.documents import layers_of
from texcore_plugin.krita.qt import QtCore, QtWidgets

app = Krita.instance()


def is_ready():
    return bool(app.activeWindow()) and app.activeWindow().qwindow().isVisible()


def docker():
    return next(each for each in app.dockers() if each.objectName() == "texcore")


def arrange():
    app.activeWindow().qwindow().showMaximized()
    for each in app.dockers():
        each.setVisible(each.objectName() in ("texcore", "KisLayerBox", "ToolBox"))


def new_document(width, height, space=("RGBA", "U8", "")):
    document = app.createDocument(width, height, "Test", *space, 72.0)
    for background in document.topLevelNodes():
        background.remove()
    app.activeWindow().addView(document)


def close_documents():
    docker().picture.clear()
    for document in app.documents():
        document.setModified(False)
        document.close()


def node(name):
    return next(each for each in layers_of(app.activeDocument().rootNode()) if each.name() == name)


def add_layer(name, packet=None, at=(0, 0), parent=None, kind="paintlayer", space=None):
    document = app.activeDocument()
    layer = document.createNode(name, kind)
    (node(parent) if parent else document.rootNode()).addChildNode(layer, None)
    if space:
        layer.setColorSpace(*space)
    if packet:
        layer.setPixelData(QtCore.QByteArray(packet[2]), *at, *packet[:2])
    document.refreshProjection()


def activate(name):
    app.activeDocument().setActiveNode(node(name))
    active = app.activeDocument().activeNode()
    return active is not None and active.name() == name


def activate_mask_of(name):
    if not node(name).childNodes():
        mask = app.activeDocument().createTransparencyMask("Mask")
        node(name).addChildNode(mask, None)
    app.activeDocument().setActiveNode(node(name).childNodes()[0])
    return app.activeDocument().activeNode().name() == "Mask"


def of_node(name, method, *arguments):
    return getattr(node(name), method)(*arguments)


def select(packet):
    selection = Selection()
    selection.setPixelData(QtCore.QByteArray(packet[2]), 0, 0, *packet[:2])
    app.activeDocument().setSelection(selection)


def pixels(name=None):
    document = app.activeDocument()
    document.waitForDone()
    size = document.width(), document.height()
    return *size, bytes((node(name) if name else document).pixelData(0, 0, *size))


def layers():
    app.activeDocument().waitForDone()
    return [(each.name(), each.parentNode().name()) for each in layers_of(app.activeDocument().rootNode())]


def document_count():
    return len(app.documents())


def trigger(action):
    app.action(action).trigger()


def choose(tool):
    docker().chooser.setCurrentIndex(docker().chooser.findData(tool))


def set_values(**values):
    for name, value in values.items():
        widget = docker().form.widgets.get(name.replace("_", "-")) or getattr(docker(), name)
        if hasattr(widget, "refill"):
            widget.refill()
            widget.setCurrentIndex(max(widget.findText(value or ""), 0))
        elif isinstance(widget, QtWidgets.QComboBox):
            widget.setCurrentIndex(widget.findData(value))
        else:
            (widget.setChecked if isinstance(value, bool) else widget.setValue)(value)


def values():
    return docker().form.storable_values()


def press(button):
    getattr(docker(), button).click()


def centre_of(name):
    widget = getattr(docker(), name)
    point = widget.mapToGlobal(widget.rect().center())
    return point.x(), point.y()


def is_idle():
    return not docker().applying.is_busy


def message():
    return docker().message.text()


def preview():
    picture = docker().picture.pixmap()
    return None if not picture or picture.isNull() else picture.cacheKey()


def _serve():
    if tests.poll():
        name, arguments, options = tests.recv()
        timer.stop()  # some of Krita's calls run the main loop while they wait
        try:
            tests.send((True, globals()[name](*arguments, **options)))
        except Exception:
            tests.send((False, traceback.format_exc()))
        timer.start()


with Listener(os.environ["TEXCORE_TEST_ADDRESS"]) as listener:
    tests = listener.accept()
timer = QtCore.QTimer(interval=10, timeout=_serve)
timer.start()
