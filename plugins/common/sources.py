"""Pixels on their way to the worker and back."""

from collections.abc import Callable
from typing import Any, NamedTuple

from .catalogue import Tool
from .rectangles import Rectangle, enclosing, widened


class Source(NamedTuple):
    """A layer, a selection or a pattern, as the worker may read it."""

    owner: Any  # whatever the adapter needs in order to place a result that derives from it
    box: Rectangle  # in the canvas
    depth: str  # u8, u16, f16 or f32
    model: str  # grey, rgb, bgr, cmyk or lab
    alpha: bool
    read: Callable[[Rectangle], bytes]
    linear: bool = False
    version: str = ""  # if given, the worker may keep what it has made of the pixels until this changes
    name: str = ""  # of a layer, which tells what kind of map it is
    sample: int = 0  # of a map: the number of the picture that it belongs to


class Mark(NamedTuple):
    """A stroke of a round brush, or whatever is painted on a layer."""

    kind: str  # add, erase or object, for the selection; avoid or lines, for those masks; click, for finds
    radius: int = 0
    points: tuple[tuple[int, int], ...] = ()
    layer: Source | None = None

    @property
    def box(self) -> Rectangle:
        if self.layer:
            return self.layer.box
        return widened(enclosing([(*point, 1, 1) for point in self.points]), self.radius)


class Step(NamedTuple):
    """What makes one of a preview's fills: anew, or in the place of the one with the same number."""

    fill: int
    key: str  # the worker keeps its result under this name
    values: dict[str, Any]
    marks: tuple[Mark, ...] = ()
    steering: tuple[Mark, ...] = ()  # what not to sample, and guide lines
    selection: Source | None = None
    part: Mark | None = None  # within which alone it is taken
    layers: dict[str, list[Source]] | None = None  # where its own differ from the request's


class Stage(NamedTuple):
    """The canvas as the host shows it, for the preview of a result that will not look as it does by itself."""

    key: object  # it differs whenever `before` does, as long as the image is the same
    before: Source
    after: Callable[[list["Piece"], Rectangle], Source]  # that part of a copy, once the pieces have been put in it
    new_layer: bool  # this and the next say what kind of pieces those are to be
    erasing: str


class Inputs(NamedTuple):
    layers: dict[str, list[Source]]
    selection: Source | None
    canvas: Rectangle
    marks: tuple[Mark, ...] = ()
    steps: tuple[Step, ...] = ()
    visible: Source | None = None  # the image as it is shown
    staging: Callable[[], Stage | None] = lambda: None  # only a preview needs to find out

    def photo_of(self, tool: Tool) -> Source | None:
        """What the result is seen on, if it comes to lie in the canvas."""
        if tool.result == "layer" or not tool.makes_image:
            return (self.layers[tool.frame] or self.layers[tool.main])[0]
        return self.visible


class Accepted(NamedTuple):
    """What a request needs of the work that a user has done in a preview."""

    marks: tuple[Mark, ...] = ()
    steps: tuple[Step, ...] = ()

    @property
    def all_marks(self) -> list[Mark]:
        return [*self.marks, *(mark for step in self.steps for mark in step.marks)]

    def onto(self, inputs: Inputs) -> Inputs:
        return inputs._replace(marks=self.marks, steps=self.steps)


class Piece(NamedTuple):
    source: Source
    box: Rectangle
    pixels: bytes  # in the source's format; for a new layer, with alpha and cut to the selection
    coverage: bytes  # otherwise how far each replaces the old one, in the selection's format; empty means wholly
    follows_selection: bool  # the coverage is just the selection
    in_canvas: bool  # otherwise it is for a new image
    name: str  # of its layer, where one source gives several
    erases: bool = False  # its pixels are partly transparent, and must take the old ones' place where it has coverage
    is_data: bool = False  # a map, whose numbers must not be converted

    @property
    def is_hidden(self) -> bool:
        """A set's maps would show through the gaps in its colours."""
        return self.is_data and bool(self.name)


class Picture(NamedTuple):
    role: str  # as in the worker's `previews`, or a mark's kind
    box: Rectangle  # which it is stretched over
    source: Source
    focus: Rectangle | None = None  # the part of its box that matters, if not all does
    fill: int = 0  # the number of the one that it outlines


class Preview(NamedTuple):
    variations: list[list[Picture]]  # for each seed
    seeds: list[int | None]  # the first is None: the result as it stands
    is_exact: bool
    is_shortened: bool  # a draft of less than was asked for, since the real result may take long
    in_canvas: bool
    pieces: list[list[Piece]]  # for each seed, if it is for a stage; they stand for the result's pictures


def in_memory(like: Source, box: Rectangle, pixels: bytes) -> Source:
    """A source in the format of `like` that holds these pixels. It can be read only within its box."""
    depth = len(pixels) // (box[2] * box[3])

    def read(part: Rectangle) -> bytes:
        if part == box:
            return pixels
        starts = (((part[1] - box[1] + row) * box[2] + part[0] - box[0]) * depth for row in range(part[3]))
        return b"".join(pixels[start : start + part[2] * depth] for start in starts)

    return like._replace(box=box, read=read)


def mask_source(box: Rectangle, read: Callable[[Rectangle], bytes]) -> Source:
    return Source(None, box, "u8", "grey", False, read)


def mask_in_memory(box: Rectangle, shares: bytes) -> Source:
    return in_memory(full_mask(box), box, shares)


def full_mask(box: Rectangle) -> Source:
    return mask_source(box, lambda part: b"\xff" * (part[2] * part[3]))


def by_layer(pieces: list[Piece]) -> list[list[Piece]]:
    """The pieces that belong in one layer, for each layer."""
    groups: dict[tuple[int, str], list[Piece]] = {}
    for piece in pieces:
        groups.setdefault((id(piece.source), piece.name), []).append(piece)
    return list(groups.values())
