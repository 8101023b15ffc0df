"""One run of a tool in GIMP, from its values to its place in an image."""

import os
from typing import Any, NamedTuple

from gi.repository import Babl, Gegl, Gimp, GLib, GObject

from ..common.catalogue import NEW_LAYER, Tool
from ..common.installation import TexcoreError
from ..common.rectangles import Rectangle, enclosing
from ..common.sources import Inputs, Piece, Source, Stage, in_memory
from ..common.stacks import Place
from ..common.tasks import Task
from . import reading, stacking, writing


class Run(NamedTuple):
    tool: Tool
    values: dict[str, Any]
    inputs: Inputs
    anchor: Gimp.Drawable  # what a result in the canvas goes into, or above
    site: Place | None = None  # None for a mask, a channel or a new image

    @staticmethod
    def of(tool: Tool, values: dict[str, Any], image: Gimp.Image, active: Gimp.Drawable) -> "Run":
        values = tool.defaults() | values
        if not all(each.is_valid() for drawables in tool.layers(values, active).values() for each in drawables):
            raise TexcoreError("A layer that was chosen no longer exists; choose another, or reset the dialog.")
        anchor = reading.anchor(tool, values, active)
        site = stacking.place_of(tool, values, anchor)
        inputs = reading.inputs(tool, values, image, active, site)
        run = Run(tool, values, inputs, site.anchor if site else anchor, site)
        run.require_editable()
        return run._replace(inputs=inputs._replace(staging=run._stage))

    def require_editable(self) -> None:
        for drawable in self._edited:
            writing.require_editable(drawable)
            if self.tool.result == "canvas":
                writing.require_growable(drawable)

    @property
    def _edited(self) -> list[Gimp.Drawable]:
        names = (self.tool.main, "companions") if self.is_in_place else ()
        return [source.owner.drawable for name in names for source in self.inputs.layers.get(name, ())]

    @property
    def is_in_place(self) -> bool:
        return self.site.is_inside if self.site else self.tool.edits and not self.values[NEW_LAYER.name]

    @property
    def _erasing(self) -> str:
        return self.site.erasing if self.site else ""

    def task(self) -> Task:
        new_layer = not self.is_in_place
        return Task(self.tool, self.values, self.inputs, os.getppid(), new_layer=new_layer, erasing=self._erasing)

    def pieces(self) -> list[Piece]:
        """Wait for the result. GIMP stays usable, so the user may select something else, or move what it is for."""
        if self.anchor is None:
            return self._awaited(self.task())
        image = self.anchor.get_image()
        selection = reading.copy_of_selection(image)
        places = self._places()
        inputs = self.inputs._replace(selection=selection) if selection and self.inputs.selection else self.inputs
        pieces = self._awaited(self._replace(inputs=inputs).task())
        if pieces[0].in_canvas and self._places() != places:
            raise TexcoreError("The image or its layer was moved or resized before the result was ready; try again.")
        if self.is_in_place and not reading.is_selected(image, selection):
            return [piece._replace(follows_selection=False) for piece in pieces]
        return pieces

    def _awaited(self, task: Task) -> list[Piece]:
        """The task's pieces. Cancel kills this process, with nothing changed; the worker sees its connection close."""
        pieces = None
        Gimp.progress_init(self.tool.label)
        try:
            while pieces is None:
                Gimp.progress_update(task.fraction)
                pieces = task.pump(0.05)
                if self.anchor and not all(each.is_valid() for each in (self.anchor, *self._edited)):
                    raise TexcoreError("The image or its layer was closed before the result was ready.")
        finally:
            Gimp.progress_end()
        return list(pieces)

    def _places(self) -> list[Rectangle]:
        return [stacking.canvas(self.anchor.get_image()), *map(stacking.bounds, (self.anchor, *self._edited))]

    def place(self, pieces: list[Piece], show: bool = False, moves_selection: bool = False) -> Gimp.Image:
        """Put the pieces in their place, and return the image that holds them."""
        if not pieces[0].in_canvas:
            return writing.new_image(pieces, self.tool.label, show)
        self.require_editable()
        image = self.anchor.get_image()
        with writing.undo_step(image):
            self._put(self.anchor, pieces)
            if moves_selection and self.inputs.selection:
                Gimp.Selection.translate(image, self.values["right"], self.values["down"])
        return image

    def _put(self, anchor: Gimp.Drawable, pieces: list[Piece]) -> None:
        image = anchor.get_image()
        if self.tool.result == "canvas":
            pieces = writing.grow_canvas(image, pieces, self.is_in_place)
        if self.tool.result == "selection":
            writing.select(image, pieces)
        elif self.is_in_place:
            writing.change_layers(image, pieces)
        elif self._erasing == "whole" and pieces[0].erases:
            erasing = [piece for piece in pieces if piece.erases]
            writing.add_layers(image, anchor, [piece for piece in pieces if not piece.erases], self.tool.label)
            writing.add_changed_copy(image, anchor, erasing, self.tool.label)
        else:
            writing.add_layers(image, anchor, pieces, self.tool.label)

    def _stage(self) -> Stage | None:
        photo = self.inputs.photo_of(self.tool)
        if self.site is None or photo is None or (view := self.site.preview()) is None:
            return None
        image, layout = self.anchor.get_image(), reading.Format.of(self.anchor)
        before = reading.view_source(self.anchor, view, photo.box, layout)

        def after(pieces: list[Piece], box: Rectangle) -> Source:
            with stacking.copy_of(image, view) as copy:
                anchor = stacking.twin_of(self.anchor, copy)
                twin = pieces[0].source._replace(owner=pieces[0].source.owner._replace(drawable=anchor))
                self._put(anchor, [piece._replace(source=twin) for piece in pieces])
                grown = [piece.box for piece in pieces if self.tool.result == "canvas"]
                left, top, _, _ = enclosing([stacking.canvas(image), *grown])
                pixels = reading.rendered(copy, (box[0] - left, box[1] - top, *box[2:]), layout)
            return in_memory(before, box, pixels)

        return Stage(view, before, after, not self.is_in_place, self._erasing)


def begin(label: str, drawables: list[Gimp.Drawable], with_widgets: bool = False) -> Gimp.Drawable:
    if len(drawables) != 1:
        raise TexcoreError(f"{label} works on one layer at a time, not on {len(drawables)}.")
    start_gegl(with_widgets)
    return drawables[0]


def start_gegl(with_widgets: bool) -> None:
    """Start GEGL. Only GIMP's widgets can need its operations, and loading them takes longer than a small fill."""
    if not with_widgets:
        os.environ["GEGL_PATH"] = os.path.dirname(__file__)
    Babl.init()
    Gegl.init(None)


def success(procedure: Gimp.Procedure, image: Gimp.Image | None = None) -> Gimp.ValueArray:
    Gimp.displays_flush()
    results = procedure.new_return_values(Gimp.PDBStatusType.SUCCESS, GLib.Error())
    if image:
        results.remove(1)
        results.insert(1, GObject.Value(Gimp.Image, image))
    return results


def cancelled(procedure: Gimp.Procedure) -> Gimp.ValueArray:
    return procedure.new_return_values(Gimp.PDBStatusType.CANCEL, GLib.Error())


def failure(procedure: Gimp.Procedure, message: str) -> Gimp.ValueArray:
    return procedure.new_return_values(Gimp.PDBStatusType.EXECUTION_ERROR, GLib.Error(message))
