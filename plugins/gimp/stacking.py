"""GIMP's layers as a `Stack`, and the copies of an image in which its views are rendered."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from gi.repository import Gimp

from ..common.catalogue import NEW_LAYER, SAMPLE_VISIBLE, Tool, result_names
from ..common.glimpses import SIDE, Glimpse
from ..common.installation import TexcoreError
from ..common.rectangles import Rectangle
from ..common.stacks import Layer, Place, Stack, View

_PLAIN_MODES = (Gimp.LayerMode.NORMAL, Gimp.LayerMode.NORMAL_LEGACY, Gimp.LayerMode.PASS_THROUGH)
_PLAIN_COMPOSITES = (Gimp.LayerCompositeMode.AUTO, Gimp.LayerCompositeMode.UNION)


def bounds(drawable: Gimp.Drawable) -> Rectangle:
    _, x, y = drawable.get_offsets()
    return x, y, drawable.get_width(), drawable.get_height()


def canvas(image: Gimp.Image) -> Rectangle:
    return 0, 0, image.get_width(), image.get_height()


def place_of(tool: Tool, values: dict[str, Any], anchor: Gimp.Drawable) -> Place | None:
    """Where in the stack the result belongs; None for a mask or a channel, and for a result that is a new image."""
    if not (tool.lies_in_canvas(values) and anchor.is_layer()):
        return None
    image = anchor.get_image()
    _, is_selected, left, top, right, bottom = Gimp.Selection.bounds(image)
    area = (left, top, right - left, bottom - top) if is_selected and tool.is_local else None
    stack = Stack(_described(image.get_layers(), result_names()), canvas(image), area, tool.aids(values, anchor))
    in_place = tool.edits and not values[NEW_LAYER.name]
    return stack.place_of(tool, anchor, bool(values.get(SAMPLE_VISIBLE.name)), in_place)


def view_of(layer: Gimp.Layer) -> View:
    image = layer.get_image()
    return Stack(_described(image.get_layers(), ()), canvas(image)).view_of(layer)


def has_filters(drawable: Gimp.Drawable) -> bool:
    return any(each.get_visible() for each in drawable.get_filters())


def _described(layers: list[Gimp.Layer], results: tuple[str, ...]) -> list[Layer]:
    return [_describe(layer, results) for layer in reversed(layers)]


def _describe(layer: Gimp.Layer, results: tuple[str, ...]) -> Layer:
    mode = layer.get_mode()
    children = _described(layer.get_children(), results) if layer.is_group() else []
    is_empty = layer.is_group() and not children
    is_passing = mode == Gimp.LayerMode.PASS_THROUGH
    is_filtered = has_filters(layer)
    return Layer(
        layer,
        None if is_empty else bounds(layer),
        lambda: glimpse_of(layer),
        is_visible=layer.get_visible(),
        has_filters=is_filtered,
        has_mode=mode not in _PLAIN_MODES or layer.get_composite_mode() not in _PLAIN_COMPOSITES,
        is_faded=layer.get_opacity() < 100 or bool(layer.get_mask() and layer.get_apply_mask()),
        is_adjustment=is_empty and is_passing and is_filtered,
        is_passing=is_passing,
        is_repair=layer.get_name().startswith(results),
        children=children,
    )


def glimpse_of(layer: Gimp.Layer) -> Glimpse:
    thumbnail, width, height, depth = layer.get_thumbnail_data(SIDE, SIDE)
    pixels = thumbnail.get_data()
    rgba = bytearray(b"\xff" * (4 * width * height))
    for channel in range(3):
        rgba[channel::4] = pixels[channel if depth > 2 else 0 :: depth]
    if depth % 2 == 0:
        rgba[3::4] = pixels[depth - 1 :: depth]
    return Glimpse(bytes(rgba), width)


def twin_of(layer: Gimp.Layer, copy: Gimp.Image) -> Gimp.Layer:
    """What stands for it in a copy of its image."""
    if not layer.is_valid():
        raise TexcoreError("A layer was deleted while it was being read; try again.")
    parent = layer.get_parent()
    siblings = twin_of(parent, copy).get_children() if parent else copy.get_layers()
    return siblings[layer.get_image().get_item_position(layer)]


@contextmanager
def copy_of(image: Gimp.Image, view: View) -> Iterator[Gimp.Image]:
    """A duplicate of the image that shows the view. It shares its tiles with the image, so it costs little."""
    copy = image.duplicate()
    try:
        copy.undo_disable()
        for layer in (*view.hidden, *view.shown):
            twin = twin_of(layer, copy)
            twin.set_lock_visibility(False)
            twin.set_visible(layer in view.shown)
        for layer in view.bare:
            for each in twin_of(layer, copy).get_filters():
                each.delete()
        for layer in (*view.bare, *view.unblended):
            _unblend(twin_of(layer, copy))
        if any(layer.is_group() for layer in view.hidden):
            _redraw(copy.get_layers())
        yield copy
    finally:
        copy.delete()


def _redraw(layers: list[Gimp.Layer]) -> None:
    """Redraw every layer. A passing group's filter reaches further than GIMP redraws when that is hidden."""
    for layer in layers:
        if layer.is_group():
            _redraw(layer.get_children())
        else:
            layer.update(0, 0, layer.get_width(), layer.get_height())


def _unblend(layer: Gimp.Layer) -> None:
    if layer.get_mask():
        layer.set_apply_mask(False)
    layer.set_opacity(100)
    if layer.get_mode() != Gimp.LayerMode.PASS_THROUGH:
        layer.set_mode(Gimp.LayerMode.NORMAL)
        layer.set_composite_mode(Gimp.LayerCompositeMode.AUTO)
