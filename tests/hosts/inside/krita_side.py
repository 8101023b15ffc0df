"""A Krita plug-in that calls these functions for the tests, one for each turn of the main loop."""

import os
import traceback
from multiprocessing.connection import Listener

import workspaces
from krita import Krita, Selection
from krita_stacks import *  # noqa: F403
from texcore_plugin.krita.documents import layers_of
from texcore_plugin.krita.qt import QtCore, QtWidgets

app = Krita.instance()
times = []


def is_ready():
    return bool(app.activeWindow()) and app.activeWindow().qwindow().isVisible()


def version():
    return tuple(map(int, app.version().split(".")[:2]))


def docker():
    return next(each for each in app.dockers() if each.objectName() == "texcore")


def arrange():
    """The default workspace, and the docker."""
    app.activeWindow().qwindow().showMaximized()
    docker().show()


def new_document(width, height, space=("RGBA", "U8", "")):
    document = app.createDocument(width, height, "Test", *space, 72.0)
    for background in document.topLevelNodes():
        background.remove()
    app.activeWindow().addView(document)


def open_file(path):
    app.activeWindow().addView(app.openDocument(path))


def _settle():
    """Krita's Layers docker puts off its updates, and crashes if their document has closed by then."""
    for document in app.documents():
        document.waitForDone()
    for _ in range(4):  # in turns, as on a busy machine one put-off update leads late to the next
        loop = QtCore.QEventLoop()
        QtCore.QTimer.singleShot(120, loop.quit)
        loop.exec()


def close_documents(cancelling=True):
    _settle()
    if cancelling:
        docker().cancel_button.clicked.emit()
    for document in app.documents():
        document.setModified(False)
        document.close()


def close_active_document():
    _settle()
    app.activeDocument().setModified(False)
    app.activeDocument().close()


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


def of_document(method, *arguments):
    return getattr(app.activeDocument(), method)(*arguments)


def hide(name):
    node(name).setVisible(False)
    app.activeDocument().refreshProjection()


def convert(*space):
    app.activeDocument().setColorSpace(*space)
    app.activeDocument().waitForDone()


def select(packet):
    selection = Selection()
    selection.setPixelData(QtCore.QByteArray(packet[2]), 0, 0, *packet[:2])
    app.activeDocument().setSelection(selection)


def _packet(item):
    size = app.activeDocument().width(), app.activeDocument().height()
    return *size, bytes(item.pixelData(0, 0, *size))


def pixels(name=None):
    app.activeDocument().waitForDone()
    return _packet(node(name) if name else app.activeDocument())


def layers():
    app.activeDocument().waitForDone()
    return [(each.name(), each.parentNode().name()) for each in layers_of(app.activeDocument().rootNode())]


def document_count():
    return len(app.documents())


def trigger(action):
    app.action(action).trigger()


def choose(tool, reset=True):
    docker().chooser.setCurrentIndex(docker().chooser.findData(tool))
    if reset:
        docker().form.reset({})


def reset_forms():
    for form in docker().forms.values():
        form.reset({})


def chosen():
    return docker().chooser.currentData()


def set_values(**values):
    docker().form.follow(app.activeDocument())  # as it would have by the time that a person got there
    for name, value in values.items():
        widget = docker().form.widgets.get(name.replace("_", "-")) or getattr(docker(), name)
        if hasattr(widget, "refill"):
            widget.refill()
            widget.setCurrentIndex(max(widget.findText(value or ""), 0))
        elif hasattr(widget, "choose"):
            widget.choose(value)
        elif isinstance(value, str) and isinstance(widget, QtWidgets.QLineEdit):
            widget.setText(value)
        elif isinstance(widget, QtWidgets.QComboBox):
            widget.setCurrentIndex(widget.findData(value))
        else:
            (widget.setChecked if isinstance(value, bool) else widget.setValue)(value)


def values():
    return docker().form.storable_values()


def _widget(name):
    return getattr(docker(), name, None) or getattr(docker().form.widgets["compaction"], name)


def press(button):
    _widget(button).click()


def centre_of(name, across=0.5, down=0.5):
    widget = _widget(name)
    point = widget.mapToGlobal(QtCore.QPoint(int(widget.width() * across), int(widget.height() * down)))
    return point.x(), point.y()


def swatch_colour():
    """The mean colour that the large swatch shows."""
    mean = (
        _widget("picker").grab().toImage().scaled(1, 1, transformMode=QtCore.Qt.TransformationMode.SmoothTransformation)
    )
    return mean.pixelColor(0, 0).getRgb()[:3]


def on_screen(x, y):
    """Where a pixel of the image is shown."""
    view, window = app.activeWindow().activeView(), app.activeWindow().qwindow()
    canvas = next(
        each
        for each in window.findChildren(QtWidgets.QWidget)
        if each.inherits("KisQPainterCanvas") and each.isVisible()
    )
    point = (view.flakeToImageTransform().inverted()[0] * view.flakeToCanvasTransform()).map(QtCore.QPoint(x, y))
    return canvas.mapToGlobal(point).x(), canvas.mapToGlobal(point).y()


def choose_brush(size, preset="b) Basic-1"):
    view = app.activeWindow().activeView()
    view.setCurrentBrushPreset(app.resources("preset")[preset])
    view.setBrushSize(size)
    trigger("KritaShape/KisToolBrush")


def paint(name, packet, at):
    node(name).setPixelData(QtCore.QByteArray(packet[2]), *at, *packet[:2])


def peek(name):
    """Without waiting for Krita, which would end a stroke."""
    return _packet(node(name))


def selection():
    return _packet(app.activeDocument().selection())


def is_idle():
    return not (docker().preview or docker().painting) and docker().applying.is_idle and docker().strokes.is_idle


def is_brush_on():
    return docker().brush_button.text() == "Stop brush"


def message():
    return docker().message.text()


def _place(widget):
    corner = widget.mapToGlobal(QtCore.QPoint(0, 0))
    return corner.x(), corner.y(), widget.width(), widget.height()


def place_of(name):
    return _place(docker().form.widgets.get(name) or _widget(name))


def workspace():
    """As `sitecustomize` describes GIMP's. None without a preview."""
    if (window := docker().preview) is None or not window.isVisible():
        return None
    space = window.workspace
    buttons = [each for each in window.findChildren(QtWidgets.QAbstractButton) if each.isVisible()]
    return {
        "buttons": {each.text().replace("&", ""): _place(each) for each in buttons},
        "canvas": _place(window.canvas),
        "slider": _place(window._slider) if space.has_brush else None,
        **workspaces.described(space),
        **({"is_settled": False} if window.is_ticking else {}),
        "hint": window.hint.text(),
        "status": window.status.text(),
        "values": values(),
    }


def accept_preview_as_the_selection_goes():
    """Within one turn, so that the preview cannot follow."""
    docker().preview.workspace.stop()
    app.activeDocument().setSelection(None)
    docker().preview.accept()


def time_first_preview():
    workspaces.time_first_preview(docker().preview.workspace, times)


def first_preview_times():
    return times


def texts_of(name):
    widget = docker().form.widgets[name]
    widget.refill()
    return [widget.itemText(number) for number in range(widget.count())]


def active_layer():
    return app.activeDocument().activeNode().name()


def setting(key, value=None):
    if value is not None:
        app.writeSetting("", key, value)
    return app.readSetting("", key, "")


def _history():
    return next(each for each in app.dockers() if each.objectName() == "History")


def undo_steps():
    _settle()
    return _history().findChild(QtWidgets.QListView).currentIndex().row()


def undo():
    """Go back one step. Krita drops an undo that comes while it is busy, so that one is asked for again."""
    steps = undo_steps()
    for _ in range(3):
        trigger("edit_undo")
        if undone := steps - undo_steps():
            break
    assert undone == 1


def go_to_step(number):
    """As a click in the Undo History does. That holds the index too, which Krita would otherwise use after freeing."""
    view = _history().findChild(QtWidgets.QListView)
    held = QtCore.QPersistentModelIndex(view.model().index(number, 0))
    view.setCurrentIndex(QtCore.QModelIndex(held))


def place_in_layers(name):
    """Of its row in the Layers docker."""
    view = app.activeWindow().qwindow().findChild(QtWidgets.QTreeView, "listLayers")
    start = view.model().index(0, 0)
    [row] = view.model().match(start, QtCore.Qt.ItemDataRole.DisplayRole, name)
    point = view.viewport().mapToGlobal(view.visualRect(row).center())
    return point.x(), point.y()


def save_as(path):
    app.activeDocument().setBatchmode(True)
    app.activeDocument().saveAs(path)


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
