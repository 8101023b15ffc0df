"""Putting a finished result into GIMP, as one undo step."""

from collections.abc import Iterator
from contextlib import contextmanager

from gi.repository import Gegl, Gimp

from ..common.installation import TexcoreError
from ..common.tasks import Piece, by_source, enclosing
from .reading import Format, bounds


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
def _undo_step(image: Gimp.Image) -> Iterator[None]:
    image.undo_group_start()
    try:
        yield
    finally:
        image.undo_group_end()


def _set(buffer: Gegl.Buffer, piece: Piece, corner: tuple[int, ...], format_name: str, data: bytes) -> None:
    x, y, width, height = piece.box
    buffer.set(Gegl.Rectangle.new(x - corner[0], y - corner[1], width, height), format_name, data)


def change_layers(image: Gimp.Image, pieces: list[Piece]) -> None:
    """`merge_shadow` blends by the selection, so the pieces come unblended."""
    groups = by_source(pieces)
    for group in groups:
        require_editable(group[0].source.owner.drawable)
    with _undo_step(image), _selecting_coverage(image, groups[0]):
        for group in groups:
            (drawable, layout), alpha = group[0].source.owner, group[0].source.alpha
            shadow, corner = drawable.get_shadow_buffer(), bounds(drawable)
            for piece in group:
                _set(shadow, piece, corner, layout.name(alpha), piece.pixels)
            shadow.flush()
            drawable.merge_shadow(True)
            drawable.free_shadow()
            for x, y, width, height in (piece.box for piece in group):
                drawable.update(x - corner[0], y - corner[1], width, height)


@contextmanager
def _selecting_coverage(image: Gimp.Image, pieces: list[Piece]) -> Iterator[None]:
    """For as long as it takes to merge, select what the tool changed, if that is more than the user selected."""
    if all(piece.follows_selection for piece in pieces):
        yield
        return
    layers, channels = image.get_selected_layers(), image.get_selected_channels()
    saved, coverage = Gimp.Selection.save(image), Gimp.Selection.save(image)
    try:
        buffer = coverage.get_buffer()  # in an 8-bit image it claims a curve, but its bytes are selected as they are
        for piece in pieces:
            _set(buffer, piece, (0, 0), f"Y{Format.of(coverage).curve} u8", piece.coverage)
        buffer.flush()
        coverage.update(*enclosing([piece.box for piece in pieces]))
        _select(image, coverage)
        yield
    finally:
        _select(image, saved)
        image.remove_channel(coverage)
        image.remove_channel(saved)
        if channels:
            image.set_selected_channels(channels)
        else:
            image.set_selected_layers(layers)


def _select(image: Gimp.Image, channel: Gimp.Channel) -> None:
    Gimp.context_push()
    Gimp.context_set_feather(False)
    image.select_item(Gimp.ChannelOps.REPLACE, channel)
    Gimp.context_pop()


def add_layers(image: Gimp.Image, active: Gimp.Drawable, pieces: list[Piece], label: str) -> None:
    above = Gimp.Layer.from_mask(active) if active.is_layer_mask() else active
    with _undo_step(image):
        for number, group in enumerate(by_source(pieces)):
            layer = _layer_from(image, group, _layer_name(label, group, number))
            if above.is_layer():
                image.insert_layer(layer, above.get_parent(), image.get_item_position(above))
            else:
                image.insert_layer(layer, None, 0)


def new_image(like: Gimp.Image, pieces: list[Piece], label: str, show: bool) -> Gimp.Image:
    model = pieces[0].source.owner.format.like.get_image() or like
    base = Gimp.ImageBaseType.GRAY if pieces[0].source.model == "grey" else Gimp.ImageBaseType.RGB
    image = Gimp.Image.new_with_precision(*pieces[0].box[2:], base, model.get_precision())
    image.undo_disable()
    if (profile := model.get_color_profile()) and profile.is_gray() == (base == Gimp.ImageBaseType.GRAY):
        image.set_color_profile(profile)
    for number, group in enumerate(by_source(pieces)):
        image.insert_layer(_layer_from(image, group, _layer_name(label, group, number)), None, number)
    image.undo_enable()
    if show:
        Gimp.Display.new(image)
    return image


def _layer_name(label: str, pieces: list[Piece], number: int) -> str:
    return f"{label}: {pieces[0].source.owner.drawable.get_name()}" if number else label


def _layer_from(image: Gimp.Image, pieces: list[Piece], name: str) -> Gimp.Layer:
    box = enclosing([piece.box for piece in pieces])
    kind = {
        Gimp.ImageBaseType.RGB: Gimp.ImageType.RGBA_IMAGE,
        Gimp.ImageBaseType.GRAY: Gimp.ImageType.GRAYA_IMAGE,
        Gimp.ImageBaseType.INDEXED: Gimp.ImageType.INDEXEDA_IMAGE,
    }[image.get_base_type()]
    layer = Gimp.Layer.new(image, name, box[2], box[3], kind, 100.0, Gimp.LayerMode.NORMAL)
    layer.set_offsets(box[0], box[1])
    buffer = layer.get_buffer()
    for piece in pieces:
        _set(buffer, piece, box, piece.source.owner.format.name(True), piece.pixels)
    buffer.flush()
    return layer
