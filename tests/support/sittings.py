"""A workspace with a real worker, and with arrays for its host and its screen."""

import time
from types import SimpleNamespace

import numpy as np
from common.catalogue import find_tool
from common.sources import Inputs
from common.tasks import Task
from common.workspace import Workspace, pointer_controls, press_key, view_controls, work_controls
from support.workers import outcome_of, source_of

from texcore.imaging.boxes import bounding_box
from texcore.worker.layers import host_rectangle

_ARRAYS = SimpleNamespace(
    plain=lambda rgba, size: np.frombuffer(rgba, np.uint8).reshape(size[1], size[0], -1),
    managed=lambda _, pixels, size: _ARRAYS.plain(pixels, size),
    reduced=lambda image, _: image,
)


class Sitting:
    confirm = "OK"

    def __init__(self, process, tool, photo, selection=None, **values):
        self.process, self.tool, self.photo, self.selection = process, find_tool(tool), photo, selection
        self._values = self.tool.defaults() | values
        self.layers = {}  # further ones, by the names that a form's values give
        self.reads = 0  # pixels of the photo
        self.workspace = Workspace(self.tool, self, _ARRAYS)
        self.workspace.resize(*photo.shape[1::-1])
        self.look()
        self.press("Fit")

    def values(self):
        return self._values

    def set_values(self, values):
        self._values = self._values | values

    def inputs(self, values):
        photo = source_of(self.photo)

        def read(box):
            self.reads += box[2] * box[3]
            return photo.read(box)

        layers = {
            name: [source_of(self.layers[each]) if isinstance(each, str) else each for each in chosen]
            for name, chosen in self.tool.layers(values, photo._replace(read=read)).items()
        }
        selection = None
        if self.selection is not None:
            box = bounding_box(self.selection)
            selection = source_of(self.selection * np.uint8(255))._replace(box=tuple(host_rectangle(box)))
        return Inputs(layers, selection, photo.box)

    def look(self):
        """As a host does a few times a second."""
        self.workspace.watch(None if self.selection is None else self.selection.tobytes(), self.photo.tobytes())
        self.settle()

    def settle(self):
        deadline = time.monotonic() + 120
        while True:
            self.workspace.tick()
            self.workspace.blits()
            if not (self.workspace.is_busy or self.workspace.scene.is_preparing):
                return
            assert time.monotonic() < deadline
            time.sleep(0.001)

    def change(self, **values):
        self.set_values({name.replace("_", "-"): value for name, value in values.items()})
        self.workspace.refresh()
        self.settle()

    def press(self, label):
        controls = (each for row in (pointer_controls, work_controls, view_controls) for each in row(self.workspace))
        next(each for each in controls if each.label.replace("_", "") == label).act()
        self.settle()

    def key(self, key, shift=False, control=False):
        assert press_key(self.workspace, key, shift, control, is_typing=False)
        self.settle()

    def drag(self, *points, pane=None, waits=True, **keys):
        """The points are x and y in the photo, as one pane of the variations shows it."""
        view = self.workspace.view if pane is None else self.workspace.framing.variations[pane]
        first, *rest = (view.to_screen((x, y, 0, 0))[:2] for x, y in points)
        self.workspace.press(first, **keys)
        for place in rest:
            self.workspace.drag(place)
        self.workspace.release()
        if waits:
            self.settle()

    def shown(self, variation=0):
        """The photo with the preview's results, which are the real ones."""
        pixels = self.photo.copy()
        preview = self.workspace.scene.preview
        assert preview is None or preview.is_exact
        for picture in preview.variations[variation] if preview else ():
            if picture.role == "result":
                x, y, width, height = picture.box
                result = _ARRAYS.plain(picture.source.read(picture.source.box), (width, height))
                pixels[y : y + height, x : x + width] = result[..., :3]
        return pixels

    def applied(self):
        assert self.workspace.can_apply
        inputs = self.workspace.accepted().onto(self.inputs(self._values))
        pixels = self.photo.copy()
        for piece in outcome_of(Task(self.tool, self._values, inputs, self.process)):
            x, y, width, height = piece.box
            covered = np.frombuffer(piece.coverage, np.uint8).reshape(height, width) != 0
            pixels[y : y + height, x : x + width][covered] = _ARRAYS.plain(piece.pixels, (width, height))[covered]
        return pixels
