"""GIMP's drawables, selection and pattern as sources for the worker."""

from typing import Any, NamedTuple

from gi.repository import Babl, Gegl, Gimp

from ..common.catalogue import SAMPLE_VISIBLE, USE_PATTERN, Tool
from ..common.installation import TexcoreError
from ..common.tasks import Inputs, Rectangle, Source

_BABL_TYPES = {"u8": "u8", "u16": "u16", "f32": "float"}


class Format(NamedTuple):
    """How every layer of a run crosses over: in the active layer's colour space, and never in linear light."""

    depth: str
    is_grey: bool
    curve: str  # babl's mark: ' for the profile's own curve, ~ for a perceptual one, nothing for a mask
    like: Gimp.Drawable

    @staticmethod
    def of(drawable: Gimp.Drawable) -> "Format":
        precision = drawable.get_image().get_precision()
        depth = {Gimp.Precision.U8_NON_LINEAR: "u8", Gimp.Precision.U16_NON_LINEAR: "u16"}.get(precision, "f32")
        encoding = Babl.format_get_encoding(drawable.get_format())
        curve = "'" if "'" in encoding or drawable.is_indexed() else "~" if drawable.is_layer() else ""
        return Format(depth, drawable.is_gray(), curve, drawable)

    def name(self, alpha: bool) -> str:
        channels = "".join(letter + self.curve for letter in ("Y" if self.is_grey else "RGB"))
        encoding = f"{channels}{'A' * alpha} {_BABL_TYPES[self.depth]}"
        # A plain encoding would mean sRGB, and convert the colours.
        return str(Babl.get_name(Babl.format_with_space(encoding, self.like.get_format())))

    def source(self, destination: Gimp.Drawable | None, box: Rectangle, alpha: bool, read: Any) -> Source:
        return Source(Origin(destination, self), box, self.depth, "grey" if self.is_grey else "rgb", alpha, read)


class Origin(NamedTuple):
    drawable: Gimp.Drawable | None
    format: Format


def bounds(drawable: Gimp.Drawable) -> Rectangle:
    _, x, y = drawable.get_offsets()
    return x, y, drawable.get_width(), drawable.get_height()


def _get(buffer: Gegl.Buffer, box: Rectangle, corner: tuple[int, ...], format_name: str) -> bytes:
    rectangle = Gegl.Rectangle.new(box[0] - corner[0], box[1] - corner[1], box[2], box[3])
    return bytes(buffer.get(rectangle, 1.0, format_name, Gegl.AbyssPolicy.NONE))


def inputs(tool: Tool, values: dict[str, Any], image: Gimp.Image, active: Gimp.Drawable) -> Inputs:
    shared = Format.of(active)
    # A mask or channel has no alpha to mark a sample with, and an opaque layer has none to receive.
    with_alpha = not tool.edits or active.has_alpha()
    if values.get(USE_PATTERN.name):
        first = _pattern(shared)
    elif values.get(SAMPLE_VISIBLE.name) and active.is_layer():
        first = _visible(image, active, shared)
    else:
        first = _drawable(active, shared, with_alpha)
    layers = {
        name: [
            each if isinstance(each, Source) else _drawable(each, _format_for(each, shared), True) for each in chosen
        ]
        for name, chosen in tool.layers(values, first).items()
    }
    return Inputs(layers, _selection(image))


def _format_for(drawable: Gimp.Drawable, shared: Format) -> Format:
    if not drawable.is_valid():
        raise TexcoreError("A layer that was chosen no longer exists; choose another, or reset the dialog.")
    return shared if drawable.is_layer() and shared.like.is_layer() else Format.of(drawable)


def _drawable(drawable: Gimp.Drawable, layout: Format, alpha: bool) -> Source:
    box = bounds(drawable)
    return layout.source(drawable, box, alpha, lambda part: _get(drawable.get_buffer(), part, box, layout.name(alpha)))


def _visible(image: Gimp.Image, active: Gimp.Drawable, layout: Format) -> Source:
    def read(part: Rectangle) -> bytes:
        # A duplicate shares its tiles, and cropping it spares GIMP from rendering the whole canvas.
        copy = image.duplicate()
        try:
            copy.undo_disable()
            copy.resize(part[2], part[3], -part[0], -part[1])
            flat = Gimp.Layer.new_from_visible(copy, copy, "visible")
            copy.insert_layer(flat, None, 0)
            return _get(flat.get_buffer(), part, part, layout.name(True))
        finally:
            copy.delete()

    return layout.source(active, (0, 0, image.get_width(), image.get_height()), True, read)


def _pattern(layout: Format) -> Source:
    pattern = Gimp.context_get_pattern()
    _, width, height, _ = pattern.get_info()
    buffer = pattern.get_buffer(width, height, Babl.format("R'G'B'A float"))
    return layout.source(None, (0, 0, width, height), True, lambda part: _get(buffer, part, (0, 0), layout.name(True)))


def _selection(image: Gimp.Image) -> Source | None:
    _, exists, left, top, right, bottom = Gimp.Selection.bounds(image)
    if not exists:
        return None
    return Source(
        None,
        (left, top, right - left, bottom - top),
        "u8",
        "grey",
        False,
        lambda part: _get(image.get_selection().get_buffer(), part, (0, 0), "Y u8"),
    )
