"""GIMP runs each dialog in a new Python, which loads this first. It tells the tests where the widgets are."""

import os
import queue
import sys
import threading
import time
import traceback
from multiprocessing.connection import Listener

import workspaces

times = []


def _widgets(parent):
    from gi.repository import Gtk

    children = []
    if isinstance(parent, Gtk.Container):
        parent.forall(children.append)
    for child in children:
        if child.get_mapped():
            yield child
            yield from _widgets(child)


def _place(widget):
    window = widget.get_toplevel()
    _, left, top = window.get_window().get_origin()
    x, y = widget.translate_coordinates(window, 0, 0)
    return left + x, top + y, widget.get_allocated_width(), widget.get_allocated_height()


def _shown(kind):
    from gi.repository import Gtk

    return [each for window in Gtk.Window.list_toplevels() for each in _widgets(window) if type(each).__name__ in kind]


def set_values(**values):
    """A layer is given by its name."""
    from gi.repository import Gimp

    layers = {layer.get_name(): layer for image in reversed(Gimp.get_images()) for layer in image.get_layers()}
    host = _shown(["PreviewPane"])[0]._workspace.host
    host.set_values({name.replace("_", "-"): layers.get(value, value) for name, value in values.items()})


def time_first_preview():
    workspaces.time_first_preview(_shown(["PreviewPane"])[0]._workspace, times)


def first_preview_times():
    return times


def workspace():
    """None until the dialog is up."""
    if not (panes := _shown(["PreviewPane"])):
        return None
    [pane] = panes
    space = pane._workspace
    values = space.host.values()
    return {
        "buttons": {each.get_text(): _place(each) for each in _shown(["Label", "AccelLabel"])},
        "slider": _place(pane._slider) if space.has_brush else None,
        "canvas": _place(pane.canvas),
        **workspaces.described(space),
        "hint": pane.hint.get_text(),
        "status": pane._status.get_text(),
        "values": {name: each.get_name() if hasattr(each, "get_name") else each for name, each in values.items()},
    }


def _serve():
    answers = queue.Queue()

    def answer(name, options):
        try:
            answers.put((True, globals()[name](**options)))
        except Exception:
            answers.put((False, traceback.format_exc()))

    with Listener(os.path.join(os.environ["XDG_RUNTIME_DIR"], f"dialog-{os.getpid()}")) as listener:
        tests = listener.accept()
    while not hasattr(sys.modules.get("texcore_plugin.gimp.dialog"), "ask"):  # gi cannot load on two threads at once
        time.sleep(0.02)
    from gi.repository import GLib

    while True:
        try:
            name, _, options = tests.recv()
        except (EOFError, OSError):
            return
        GLib.idle_add(answer, name, options, priority=GLib.PRIORITY_DEFAULT)
        tests.send(answers.get())


if "-run" in sys.orig_argv and any(word.endswith("texcore.py") for word in sys.orig_argv):
    threading.Thread(target=_serve, daemon=True).start()
