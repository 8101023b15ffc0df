"""A workspace's picture in GTK. It is painted with pixbufs, since many a GIMP's Python has no cairo."""

from typing import Any

from gi.repository import Gdk, GdkPixbuf, Gegl, GLib, Gtk

from ..common.sources import Source
from ..common.workspace import BACKGROUND, CHEQUERS, WHEEL_ZOOM, Blit, Workspace, release_keys, ring

_SRGB = "R'G'B'A u8"
_OPAQUE_SRGB = "R'G'B' u8"
_POINTERS = {"cross": "crosshair", "move": "move", "hand": "grab", "choose": "pointer"}
_SMALLEST = (420, 300)


class Pixbufs:
    """The workspace's `Toolkit`."""

    def managed(self, source: Source, pixels: bytes, size: tuple[int, int]) -> GdkPixbuf.Pixbuf:
        encoding = source.owner.format.name(source.alpha)
        if encoding in (_SRGB, _OPAQUE_SRGB):
            return self.plain(pixels, size)
        buffer = Gegl.Buffer.new(_SRGB, 0, 0, *size)
        buffer.set(buffer.get_extent(), encoding, pixels)
        return self.plain(bytes(buffer.get(buffer.get_extent(), 1.0, _SRGB, Gegl.AbyssPolicy.NONE)), size)

    def plain(self, rgba: bytes, size: tuple[int, int]) -> GdkPixbuf.Pixbuf:
        row = len(rgba) // size[1]
        has_alpha = row == 4 * size[0]
        return GdkPixbuf.Pixbuf.new_from_bytes(GLib.Bytes.new(rgba), GdkPixbuf.Colorspace.RGB, has_alpha, 8, *size, row)

    def reduced(self, image: GdkPixbuf.Pixbuf, size: tuple[int, int]) -> GdkPixbuf.Pixbuf:
        return image.scale_simple(*size, GdkPixbuf.InterpType.TILES)


class Canvas(Gtk.Layout):
    """The widget that shows the picture. It is a layout, so that the picture has no say in its size."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(
            width_request=_SMALLEST[0], height_request=_SMALLEST[1], hexpand=True, vexpand=True, can_focus=True
        )
        self._workspace = workspace
        self._picture = Gtk.Image()
        self._pointer: tuple[str, int] | None = None
        self.put(self._picture, 0, 0)
        masks = Gdk.EventMask
        self.add_events(
            masks.BUTTON_PRESS_MASK
            | masks.BUTTON_RELEASE_MASK
            | masks.BUTTON_MOTION_MASK
            | masks.SCROLL_MASK
            | masks.SMOOTH_SCROLL_MASK
        )
        self.connect("size-allocate", lambda _, size: self._resize(size.width, size.height))
        self.connect("button-press-event", self._press)
        self.connect("motion-notify-event", lambda _, event: workspace.drag((event.x, event.y)))
        self.connect("button-release-event", lambda *_: workspace.release())
        self.connect("focus-out-event", lambda *_: release_keys(workspace))
        self.connect("scroll-event", self._turn_wheel)

    def paint(self) -> None:
        sheet = GdkPixbuf.Pixbuf.new(GdkPixbuf.Colorspace.RGB, False, 8, *self._workspace.view.pane[2:])
        sheet.fill(BACKGROUND << 8)
        for blit in self._workspace.blits():
            _paint(blit, sheet)
        self._picture.set_from_pixbuf(sheet)
        self._choose_pointer()

    def _resize(self, width: int, height: int) -> None:
        if (width, height) != self._workspace.view.pane[2:]:
            self._workspace.resize(width, height)

    def _press(self, _: Any, event: Gdk.EventButton) -> bool:
        if event.type == Gdk.EventType.BUTTON_PRESS:  # a double click comes as well as its two presses
            self.grab_focus()
            self._workspace.press((event.x, event.y), event.button != Gdk.BUTTON_PRIMARY, *modifiers_of(event))
        return True

    def _turn_wheel(self, _: Any, event: Gdk.EventScroll) -> bool:
        ways = Gdk.ScrollDirection
        notches = {ways.UP: 1, ways.DOWN: -1, ways.SMOOTH: -event.delta_y}.get(event.direction, 0)
        self._workspace.zoom_by(WHEEL_ZOOM**notches, (event.x, event.y))
        return True

    def _choose_pointer(self) -> None:
        name, diameter = pointer = self._workspace.pointer, self._workspace.brush_size
        if pointer == self._pointer or not self.get_realized():
            return
        self._pointer = pointer
        if name == "brush":
            rgba, side = ring(diameter)
            image = Pixbufs().plain(rgba, (side, side))
            cursor = Gdk.Cursor.new_from_pixbuf(self.get_display(), image, side // 2, side // 2)
        else:
            cursor = Gdk.Cursor.new_from_name(self.get_display(), _POINTERS[name])
        self.get_bin_window().set_cursor(cursor)


def modifiers_of(event: Any) -> tuple[bool, bool]:
    """Whether Shift is held, and Ctrl or a Mac's Command."""
    primary = Gdk.Keymap.get_for_display(Gdk.Display.get_default()).get_modifier_mask(
        Gdk.ModifierIntent.PRIMARY_ACCELERATOR
    )
    return bool(event.state & Gdk.ModifierType.SHIFT_MASK), bool(event.state & primary)


def _paint(blit: Blit, sheet: GdkPixbuf.Pixbuf) -> None:
    image = blit.image
    scales = blit.place[2] / image.get_width(), blit.place[3] / image.get_height()
    filtering = GdkPixbuf.InterpType.BILINEAR if blit.is_smooth else GdkPixbuf.InterpType.NEAREST
    placing = (sheet, *blit.clip, *blit.place[:2], *scales, filtering, round(blit.opacity * 255))
    if blit.replaces:
        image.composite_color(*placing, *blit.clip[:2], *CHEQUERS)
    else:
        image.composite(*placing)
