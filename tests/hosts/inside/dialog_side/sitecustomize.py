"""GIMP runs each dialog in a new Python, which loads this first. It tells the tests where the widgets are."""

import os
import queue
import sys
import threading
import traceback
from multiprocessing.connection import Listener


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


def workspace():
    """None until the dialog is up."""
    if "texcore_plugin.gimp.dialog" not in sys.modules:
        return None
    from gi.repository import Gtk

    widgets = [each for window in Gtk.Window.list_toplevels() for each in _widgets(window)]
    if not (panes := [each for each in widgets if type(each).__name__ == "PreviewPane"]):
        return None
    [pane] = panes
    space = pane._workspace
    values = space.host.values()
    return {
        "buttons": {each.get_text(): _place(each) for each in widgets if isinstance(each, Gtk.Label)},
        "canvas": _place(pane._canvas),
        "origin": space.view.to_screen((0, 0, 1, 1))[:2],
        "scale": space.view.scale,
        "is_settled": not (space.is_busy or space.is_stale or space.scene.is_preparing),
        "pictures": space.scene.count,
        "hint": pane.hint.get_text(),
        "status": pane._status.get_text(),
        "values": {name: each.get_name() if hasattr(each, "get_name") else each for name, each in values.items()},
    }


def _serve():
    answers = queue.Queue()

    def answer(name):
        try:
            answers.put((True, globals()[name]()))
        except Exception:
            answers.put((False, traceback.format_exc()))

    with Listener(os.path.join(os.environ["XDG_RUNTIME_DIR"], f"dialog-{os.getpid()}")) as listener:
        tests = listener.accept()
    from gi.repository import GLib

    while True:
        try:
            name, _, _ = tests.recv()
        except (EOFError, OSError):
            return
        GLib.idle_add(answer, name, priority=GLib.PRIORITY_DEFAULT)
        tests.send(answers.get())


if "-run" in sys.orig_argv and any(word.endswith("texcore.py") for word in sys.orig_argv):
    threading.Thread(target=_serve, daemon=True).start()
