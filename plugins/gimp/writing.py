"""Putting a finished result into GIMP, as one undo step."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from gi.repository import Gegl, Gimp

from ..common.installation import TexcoreError
from ..common.rectangles import enclosing
from ..common.sources import Piece, by_layer
from .reading import Format
from .stacking import bounds, canvas

_PRECISIONS = {
    "u8": Gimp.Precision.U8_NON_LINEAR,
    "u16": Gimp.Precision.U16_NON_LINEAR,
    "f32": Gimp.Precision.FLOAT_NON_LINEAR,
}
_SRGB = Format("u8", False, "'", None)


def require_editable(drawable: Gimp.Drawable) -> None:
    remedy = "or turn on “Result on a new layer”"
    if drawable.is_group():
        raise TexcoreError(f"“{drawable.get_name()}” is a layer group; choose a layer in it, {remedy}.")
    item = Gimp.Layer.from_mask(drawable) if drawable.is_layer_mask() else drawable
    while item is not None:
        if item.get_lock_content():
            raise TexcoreError(f"The pixels of “{item.get_name()}” are locked; unlock them, {remedy}.")
        item = item.get_parent()


@contextmanager
def undo_step(image: Gimp.Image) -> Iterator[None]:
    image.undo_group_start()
    try:
        yield
    finally:
        image.undo_group_end()


def _set(buffer: Gegl.Buffer, piece: Piece, corner: tuple[int, ...], format_name: str, data: bytes) -> None:
    x, y, width, height = piece.box
    buffer.set(Gegl.Rectangle.new(x - corner[0], y - corner[1], width, height), format_name, data)


def change_layers(image: Gimp.Image, pieces: list[Piece]) -> None:
    """Write the pieces into their drawables. `merge_shadow` blends by the selection, so they come unblended."""
    groups = by_layer(pieces)
    with _selecting_coverage(image, groups[0]):
        for group in groups:
            (drawable, layout), alpha = group[0].source.owner, group[0].source.alpha
            shadow = drawable.get_shadow_buffer()
            corner = bounds(drawable)
            for piece in group:
                _set(shadow, piece, corner, layout.name(alpha), piece.pixels)
            shadow.flush()
            drawable.merge_shadow(True)
            drawable.free_shadow()
            for x, y, width, height in (piece.box for piece in group):
                drawable.update(x - corner[0], y - corner[1], width, height)


def grow_canvas(image: Gimp.Image, pieces: list[Piece], in_layers: bool) -> list[Piece]:
    """Make room for the pieces, and say where they then lie."""
    left, top, width, height = enclosing([canvas(image), *(piece.box for piece in pieces)])
    image.resize(width, height, -left, -top)
    pieces = [piece._replace(box=(piece.box[0] - left, piece.box[1] - top, *piece.box[2:])) for piece in pieces]
    for piece in pieces if in_layers else ():
        layer = piece.source.owner.drawable
        old = bounds(layer)
        x, y, width, height = enclosing([old, piece.box])
        layer.resize(width, height, old[0] - x, old[1] - y)
        if mask := layer.get_mask():  # its new part would hide the fill
            with _selecting_coverage(image, [piece]):
                mask.edit_fill(Gimp.FillType.WHITE)
    return pieces


def require_growable(drawable: Gimp.Drawable) -> None:
    if not drawable.is_layer():
        raise TexcoreError(f"“{drawable.get_name()}” is not a layer, so it cannot grow; choose a layer.")
    if drawable.get_lock_position() or drawable.get_lock_alpha():
        raise TexcoreError(f"The size or the alpha channel of “{drawable.get_name()}” is locked; unlock it.")


def select(image: Gimp.Image, pieces: list[Piece]) -> None:
    """Select the pieces' coverage, and nothing else."""
    # In an 8-bit image the selection claims a curve, but its bytes are selected as they are.
    format_name = f"Y{Format.of(image.get_selection()).curve} u8"
    _write_selection(image, format_name, [(Gegl.Rectangle.new(*piece.box), piece.coverage) for piece in pieces])


@contextmanager
def _selecting_coverage(image: Gimp.Image, pieces: list[Piece]) -> Iterator[None]:
    """For as long as it takes to merge, select what the tool changed, if that is not what the user selected."""
    is_whole = not any(piece.coverage for piece in pieces)
    if all(piece.follows_selection for piece in pieces) or (is_whole and Gimp.Selection.is_empty(image)):
        yield
        return
    selection = image.get_selection()
    format_name = Format.of(selection).name(False)
    *_, is_any, left, top, right, bottom = Gimp.Selection.bounds(image)
    box = Gegl.Rectangle.new(left, top, right - left, bottom - top)
    saved = [(box, selection.get_buffer().get(box, 1.0, format_name, Gegl.AbyssPolicy.NONE))] if is_any else []
    try:
        select(image, [] if is_whole else pieces)
        yield
    finally:
        _write_selection(image, format_name, saved)


def _write_selection(image: Gimp.Image, format_name: str, parts: list[tuple[Gegl.Rectangle, bytes]]) -> None:
    """Not by way of a channel, after whose undoing GIMP 3.2 leaves no layer active."""
    Gimp.Selection.all(image)  # so that there is a change to undo, even if nothing was selected
    Gimp.Selection.none(image)
    if parts:
        selection = image.get_selection()
        buffer = selection.get_shadow_buffer()
        buffer.clear(Gegl.Rectangle.new(*canvas(image)))
        for box, data in parts:
            buffer.set(box, format_name, data)
        buffer.flush()
        selection.merge_shadow(True)
        selection.free_shadow()
        selection.update(*canvas(image))


def add_layers(image: Gimp.Image, active: Gimp.Drawable, pieces: list[Piece], label: str) -> None:
    above = Gimp.Layer.from_mask(active) if active.is_layer_mask() else active
    groups = by_layer(pieces)
    for number, group in enumerate(groups):
        prefix = f"{label}: " * bool(group[0].name and groups[1:])  # or they would join the set that they come from
        layer = _layer_from(image, group, prefix + _layer_name(label, group, number))
        for each in (layer, _eraser(image, group, label)) if group[0].erases else (layer,):
            if above.is_layer():
                image.insert_layer(each, above.get_parent(), image.get_item_position(above))
            else:
                image.insert_layer(each, None, 0)
        if group[0].erases:
            image.set_selected_layers([layer])


def _eraser(image: Gimp.Image, pieces: list[Piece], label: str) -> Gimp.Layer:
    """A layer that takes away the old pixels, which would show through the new ones."""
    blanks = []
    for piece in pieces:
        pixels = bytearray(4 * len(piece.coverage))
        pixels[3::4] = piece.coverage
        blanks.append(piece._replace(source=_SRGB.source(None, piece.box, True, None), pixels=bytes(pixels)))
    layer = _layer_from(image, blanks, f"{label}: erased")
    layer.set_mode(Gimp.LayerMode.ERASE)
    return layer


def add_changed_copy(image: Gimp.Image, layer: Gimp.Layer, pieces: list[Piece], label: str) -> None:
    """Hide the layer and show a changed copy in its place, since no layer above could erase from this one alone."""
    if layer.is_group() or layer.get_filters():
        raise TexcoreError(
            f"Part of “{layer.get_name()}” has to become transparent, and it is a group or has filters; "
            "turn on “Sample all visible layers”."
        )
    copy = layer.copy()
    copy.set_name(label)
    buffer = copy.get_buffer()
    for piece in pieces:
        _set(buffer, piece, bounds(layer), piece.source.owner.format.name(True), piece.pixels)
    buffer.flush()
    image.insert_layer(copy, layer.get_parent(), image.get_item_position(layer))
    layer.set_visible(False)


def new_image(pieces: list[Piece], label: str, show: bool) -> Gimp.Image:
    layout = pieces[0].source.owner.format
    model = layout.like and layout.like.get_image()
    base = Gimp.ImageBaseType.GRAY if layout.is_grey else Gimp.ImageBaseType.RGB
    precision = model.get_precision() if model else _PRECISIONS[layout.depth]
    image = Gimp.Image.new_with_precision(*pieces[0].box[2:], base, precision)
    image.undo_disable()
    if (profile := model and model.get_color_profile()) and profile.is_gray() == layout.is_grey:
        image.set_color_profile(profile)
    for number, group in enumerate(by_layer(pieces)):
        image.insert_layer(_layer_from(image, group, _layer_name(label, group, number)), None, number)
    image.set_selected_layers(image.get_layers()[:1])
    image.undo_enable()
    if show:
        with suppress(TypeError):  # GIMP has no screen
            Gimp.Display.new(image)
    return image


def _layer_name(label: str, pieces: list[Piece], number: int) -> str:
    return pieces[0].name or (f"{label}: {pieces[0].source.owner.drawable.get_name()}" if number else label)


def _layer_from(image: Gimp.Image, pieces: list[Piece], name: str) -> Gimp.Layer:
    box = enclosing([piece.box for piece in pieces])
    kind = {
        Gimp.ImageBaseType.RGB: Gimp.ImageType.RGBA_IMAGE,
        Gimp.ImageBaseType.GRAY: Gimp.ImageType.GRAYA_IMAGE,
        Gimp.ImageBaseType.INDEXED: Gimp.ImageType.INDEXEDA_IMAGE,
    }[image.get_base_type()]
    layer = Gimp.Layer.new(image, name, box[2], box[3], kind, 100.0, Gimp.LayerMode.NORMAL)
    layer.set_offsets(box[0], box[1])
    layer.set_visible(not pieces[0].is_hidden)
    buffer = layer.get_buffer()
    for piece in pieces:
        layout = piece.source.owner.format
        _set(buffer, piece, box, (layout.as_stored_in(layer) if piece.is_data else layout).name(True), piece.pixels)
    buffer.flush()
    return layer
