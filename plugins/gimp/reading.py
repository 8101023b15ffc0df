"""GIMP's drawables, selection and pattern as sources for the worker."""

import math
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

from gi.repository import Babl, Gegl, Gimp

from ..common.catalogue import USE_PATH, USE_PATTERN, Tool
from ..common.installation import TexcoreError
from ..common.rectangles import Rectangle
from ..common.sets import maps_of
from ..common.sources import Inputs, Source, mask_source
from ..common.stacks import Place, View
from . import stacking
from .stacking import bounds, canvas

_LARGEST_KEPT = 64_000_000  # pixels
_BABL_TYPES = {"u8": "u8", "u16": "u16", "f32": "float"}


class Format(NamedTuple):
    """How every layer of a run crosses over: in the active layer's colour space, and never in linear light."""

    depth: str
    is_grey: bool
    curve: str  # babl's mark: ' for the profile's own curve, ~ for a perceptual one, nothing for a mask
    like: Gimp.Drawable | None  # None is sRGB

    @staticmethod
    def of(drawable: Gimp.Drawable) -> "Format":
        precision = drawable.get_image().get_precision()
        depth = {Gimp.Precision.U8_NON_LINEAR: "u8", Gimp.Precision.U16_NON_LINEAR: "u16"}.get(precision, "f32")
        encoding = Babl.format_get_encoding(drawable.get_format())
        curve = "'" if "'" in encoding or drawable.is_indexed() else "~" if drawable.is_layer() else ""
        return Format(depth, drawable.is_gray(), curve, drawable)

    def as_stored_in(self, drawable: Gimp.Drawable) -> "Format":
        """The format in which a map's numbers pass to and from that drawable as they are."""
        encoding = Babl.format_get_encoding(drawable.get_format())
        return self._replace(
            curve="'" if drawable.is_indexed() else next(filter(encoding.__contains__, "'~"), ""), like=drawable
        )

    def name(self, alpha: bool) -> str:
        channels = "".join(letter + self.curve for letter in ("Y" if self.is_grey else "RGB"))
        encoding = f"{channels}{'A' * alpha} {_BABL_TYPES[self.depth]}"
        # A plain encoding would mean sRGB, and convert the colours.
        return str(Babl.get_name(Babl.format_with_space(encoding, self.like.get_format()))) if self.like else encoding

    def source(self, destination: Gimp.Drawable | None, box: Rectangle, alpha: bool, read: Any) -> Source:
        return Source(Origin(destination, self), box, self.depth, "grey" if self.is_grey else "rgb", alpha, read)


class Origin(NamedTuple):
    drawable: Gimp.Drawable | None
    format: Format


def _get(buffer: Gegl.Buffer, box: Rectangle, corner: tuple[int, ...], format_name: str) -> bytes:
    rectangle = Gegl.Rectangle.new(box[0] - corner[0], box[1] - corner[1], box[2], box[3])
    return bytes(buffer.get(rectangle, 1.0, format_name, Gegl.AbyssPolicy.NONE))


def drawables_within(layers: list[Gimp.Layer]) -> Iterator[Gimp.Drawable]:
    """The layers, their children and their masks, from the top down."""
    for layer in layers:
        yield layer
        if mask := layer.get_mask():
            yield mask
        if layer.is_group():
            yield from drawables_within(layer.get_children())


def inputs(tool: Tool, values: dict[str, Any], image: Gimp.Image, active: Gimp.Drawable, place: Place | None) -> Inputs:
    """What the worker may read. The selection and the canvas are those of the image that the result will lie in."""
    chosen = tool.layers(values, active)
    shared = Format.of(active)
    mains = chosen[tool.main]
    maps = maps_of(tool, values, chosen, _siblings, Gimp.Item.get_name)
    # What is copied into a layer gets that layer's filters, and must not bring its own as well.
    is_filtered_later = place is not None and place.is_inside and stacking.has_filters(active)
    copied = tool.copied_names() if is_filtered_later else []
    layers = {
        name: [_other_layer(each, shared, name not in copied) for each in drawables]
        for name, drawables in chosen.items()
        if name != "companions"
    }
    if values.get(USE_PATTERN.name):
        layers[tool.main][0] = pattern_source(Gimp.context_get_pattern(), shared)
    elif place and place.ground is not None and mains[0] == active:
        layers[tool.main][0] = view_source(active, place.ground, place.box, shared)
    elif not tool.makes_image:  # an opaque layer has no alpha to receive
        layers[tool.main][0] = drawable_source(active, shared, active.has_alpha())
    for name in tool.names_of("aligned", "paired"):
        fellows = chosen.get(tool.beside(name)) or mains
        for number, source in enumerate(layers.get(name, ())):
            fellow = fellows[min(number, len(fellows) - 1) if name in tool.names_of("paired") else 0]
            layers[name][number] = _in_register(source, fellow)
    if tool.result == "material" and shared.is_grey:  # normals need colours
        layers[tool.main][0] = drawable_source(active, Format(shared.depth, False, "'", None), True)
    layers[tool.main] = [
        each._replace(name=main.get_name()) for each, main in zip(layers[tool.main], mains, strict=True)
    ]
    layers["companions"] = [_map_source(each, number, mains[number]) for number, each in maps]
    if values.get(USE_PATH.name):
        layers[tool.names_of("is_lines")[0]] = [_paths(image)]
    home = anchor(tool, values, active).get_image()
    visible = view_source(active, View(), canvas(image), shared) if active.is_layer() else None
    return Inputs(layers, selection_source(home), canvas(home), visible=visible)


def anchor(tool: Tool, values: dict[str, Any], active: Gimp.Drawable) -> Gimp.Drawable:
    """What a result in the canvas goes into, or above."""
    chosen = tool.layers(values, active)
    return (chosen[tool.frame] or chosen[tool.main])[0] if tool.result == "layer" else active


def _siblings(drawable: Gimp.Drawable) -> list[Gimp.Layer]:
    if not drawable.is_layer():
        return []
    parent = drawable.get_parent()
    return [
        each for each in (parent.get_children() if parent else drawable.get_image().get_layers()) if not each.is_group()
    ]


def _map_source(drawable: Gimp.Drawable, number: int, main: Gimp.Drawable) -> Source:
    source = drawable_source(drawable, Format.of(drawable).as_stored_in(drawable), True)
    return _in_register(source, main, may_be_smaller=True)._replace(name=drawable.get_name(), sample=number)


def _other_layer(drawable: Gimp.Drawable, shared: Format, with_filters: bool) -> Source:
    are_layers = drawable.is_layer() and shared.like is not None and shared.like.is_layer()
    # In a grey image, a coloured guide's regions would run together.
    layout = shared if are_layers and not shared.is_grey else Format.of(drawable)
    if with_filters and drawable.is_layer() and stacking.has_filters(drawable):
        return view_source(drawable, stacking.view_of(drawable), bounds(drawable), layout)
    return drawable_source(drawable, layout, True)


def drawable_source(drawable: Gimp.Drawable, layout: Format, alpha: bool) -> Source:
    place = bounds(drawable)
    # A buffer keeps what it has fetched from GIMP, which a preview reads several times.
    buffer = cache(drawable.get_buffer) if place[2] * place[3] <= _LARGEST_KEPT else drawable.get_buffer
    return layout.source(drawable, place, alpha, lambda part: _get(buffer(), part, place, layout.name(alpha)))


def _in_register(source: Source, fellow: Gimp.Drawable, may_be_smaller: bool = False) -> Source:
    """The source, laid on its fellow if that is in another image. They must then be of the same size, or in scale."""
    drawable = source.owner.drawable
    if drawable.get_image() == fellow.get_image():
        return source
    factor = max(fellow.get_width() // drawable.get_width(), 1) if may_be_smaller else 1
    if tuple(factor * side for side in source.box[2:]) != bounds(fellow)[2:]:
        ours, theirs = (f"“{each.get_name()}” is {each.get_width()}×{each.get_height()}" for each in (drawable, fellow))
        raise TexcoreError(f"{ours} but {theirs}; make them the same size.")
    box = (*bounds(fellow)[:2], *source.box[2:])
    right, down = source.box[0] - box[0], source.box[1] - box[1]
    return source._replace(box=box, read=lambda part: source.read((part[0] + right, part[1] + down, *part[2:])))


def view_source(active: Gimp.Drawable, view: View, box: Rectangle, layout: Format) -> Source:
    image = active.get_image()

    def read(part: Rectangle) -> bytes:
        with stacking.copy_of(image, view) as copy:
            return rendered(copy, part, layout)

    return layout.source(active, box, True, read)


def rendered(copy: Gimp.Image, part: Rectangle, layout: Format) -> bytes:
    """The pixels of a part of the copy, by way of a group, which renders only what is read of it.

    Cropping would leave the masks of filters behind.
    """
    layers = [layer for layer in copy.get_layers() if not layer.is_floating_sel()]
    group = Gimp.GroupLayer.new(copy, "All")
    copy.insert_layer(group, None, len(copy.get_layers()))
    group.set_mode(Gimp.LayerMode.NORMAL)
    for position, layer in enumerate(layers):
        copy.reorder_item(layer, group, position)
    return _get(group.get_buffer(), part, bounds(group), layout.name(True))


def pattern_source(pattern: Gimp.Pattern, layout: Format) -> Source:
    _, width, height, _ = pattern.get_info()
    buffer = pattern.get_buffer(width, height, Babl.format("R'G'B'A float"))
    return layout.source(None, (0, 0, width, height), True, lambda part: _get(buffer, part, (0, 0), layout.name(True)))


def selection_source(image: Gimp.Image) -> Source | None:
    _, exists, left, top, right, bottom = Gimp.Selection.bounds(image)
    if not exists:
        return None
    box = left, top, right - left, bottom - top
    return mask_source(box, lambda part: _get(image.get_selection().get_buffer(), part, (0, 0), "Y u8"))


def copy_of_selection(image: Gimp.Image) -> Source | None:
    if (selection := selection_source(image)) is None:
        return None
    buffer = Gegl.Buffer.new("Y u8", *selection.box)
    buffer.set(buffer.get_extent(), "Y u8", selection.read(selection.box))
    return selection._replace(read=lambda part: _get(buffer, part, (0, 0), "Y u8"))


def is_selected(image: Gimp.Image, selection: Source | None) -> bool:
    """Whether exactly that is selected now."""
    now = selection_source(image)
    if now is None or selection is None:
        return now is selection
    return now.box == selection.box and now.read(now.box) == selection.read(now.box)


def _paths(image: Gimp.Image) -> Source:
    """The selected paths as a mask of lines three pixels wide."""
    points: set[tuple[int, int]] = set()
    for path in image.get_selected_paths():
        for stroke in path.get_strokes():
            numbers, _ = path.stroke_interpolate(stroke, 0.5)
            for (x0, y0), (x1, y1) in pairwise(zip(numbers[::2], numbers[1::2], strict=True)):
                steps = math.ceil(math.hypot(x1 - x0, y1 - y0)) + 1
                points |= {(int(x0 + (x1 - x0) * n / steps), int(y0 + (y1 - y0) * n / steps)) for n in range(steps + 1)}
    if not points:
        raise TexcoreError(f"No path is selected; draw one with the Paths tool, or turn off “{USE_PATH.label}”.")
    points = {(x + across, y + down) for x, y in points for across in (-1, 0, 1) for down in (-1, 0, 1)}

    def read(part: Rectangle) -> bytes:
        mask = bytearray(part[2] * part[3])
        for x, y in points:
            if 0 <= x - part[0] < part[2] and 0 <= y - part[1] < part[3]:
                mask[(y - part[1]) * part[2] + x - part[0]] = 255
        return bytes(mask)

    return mask_source(canvas(image), read)
