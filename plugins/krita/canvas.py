"""A workspace's picture in Qt."""

from typing import Any

from ..common.sources import Source
from ..common.workspace import BACKGROUND, CHEQUERS, WHEEL_ZOOM, Workspace, ring
from . import blanks
from .qt import QtCore, QtGui, QtWidgets

_SRGB_PROFILES = (blanks.SRGB[2], "sRGB built-in", "sRGB IEC61966-2.1")
_KRITAS_TILE = 64
_SHAPES = QtCore.Qt.CursorShape
_POINTERS = {
    "cross": _SHAPES.CrossCursor,
    "move": _SHAPES.SizeAllCursor,
    "hand": _SHAPES.OpenHandCursor,
    "choose": _SHAPES.PointingHandCursor,
}
_NOTCH = 120


class Images:
    """The workspace's `Toolkit`."""

    def __init__(self, document: Any) -> None:
        self._document = document

    def managed(self, source: Source, pixels: bytes, size: tuple[int, int]) -> Any:
        space = source.owner.space
        if space[:2] == blanks.SRGB[:2] and space[2] in _SRGB_PROFILES:
            return _image(pixels, size, QtGui.QImage.Format.Format_ARGB32)
        # A script can have Krita convert colours only as a layer's thumbnail. That shows whatever is painted, so two
        # corners are, on the grid of Krita's tiles.
        width, height = (-(-(side + 2) // _KRITAS_TILE) * _KRITAS_TILE for side in size)
        layer = blanks.layer(self._document, space, "")
        visible_pixel = QtCore.QByteArray(len(pixels) // (size[0] * size[1]), b"\x3c")
        for corner in ((0, 0), (width - 1, height - 1)):
            layer.setPixelData(visible_pixel, *corner, 1, 1)
        layer.setPixelData(QtCore.QByteArray(pixels), 1, 1, *size)
        return layer.thumbnail(width, height).copy(1, 1, *size)

    def plain(self, rgba: bytes, size: tuple[int, int]) -> Any:
        return _image(rgba, size, QtGui.QImage.Format.Format_RGBA8888)

    def reduced(self, image: Any, size: tuple[int, int]) -> Any:
        return image.scaled(*size, transformMode=QtCore.Qt.TransformationMode.SmoothTransformation)


def _image(pixels: bytes, size: tuple[int, int], layout: Any) -> Any:
    """With pixels of its own, in the format that Qt paints fastest."""
    return QtGui.QImage(pixels, *size, size[0] * 4, layout).convertToFormat(
        QtGui.QImage.Format.Format_ARGB32_Premultiplied
    )


class Canvas(QtWidgets.QWidget):
    """It counts in the screen's own pixels, so that 100 % is that on a fine screen too."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.setMinimumSize(420, 300)
        self._workspace = workspace
        self._sheet = QtGui.QImage()
        self._pointer: tuple[str, int] | None = None
        side, *colours = CHEQUERS
        squares = QtGui.QImage(2, 2, QtGui.QImage.Format.Format_RGB32)
        for number in range(4):
            squares.setPixelColor(number % 2, number // 2, QtGui.QColor(colours[number in (1, 2)]))
        self._chequers = QtGui.QBrush(squares.scaled(2 * side, 2 * side))

    def paint(self) -> None:
        self._sheet = QtGui.QImage(*self._workspace.view.pane[2:], QtGui.QImage.Format.Format_RGB32)
        self._sheet.fill(QtGui.QColor(BACKGROUND))
        painter = QtGui.QPainter(self._sheet)
        try:
            for blit in self._workspace.blits():
                painter.setClipRect(*blit.clip)
                painter.setOpacity(blit.opacity)
                painter.setRenderHint(QtGui.QPainter.RenderHint.SmoothPixmapTransform, blit.is_smooth)
                if blit.replaces:
                    painter.fillRect(*blit.clip, self._chequers)
                painter.drawImage(QtCore.QRect(*blit.place), blit.image)
        finally:
            painter.end()
        self._sheet.setDevicePixelRatio(self.devicePixelRatioF())
        self._choose_pointer()
        self.update()

    def paintEvent(self, event: Any) -> None:
        QtGui.QPainter(self).drawImage(0, 0, self._sheet)

    def resizeEvent(self, event: Any) -> None:
        size = self.size() * self.devicePixelRatioF()
        self._workspace.resize(size.width(), size.height())

    def mousePressEvent(self, event: Any) -> None:
        self._workspace.press(self._place(event), pans=event.button() != QtCore.Qt.MouseButton.LeftButton)

    def mouseMoveEvent(self, event: Any) -> None:
        self._workspace.drag(self._place(event))

    def mouseReleaseEvent(self, event: Any) -> None:
        self._workspace.release()

    def wheelEvent(self, event: Any) -> None:
        notches = event.angleDelta().y() / _NOTCH
        self._workspace.zoom(self._workspace.view.scale * WHEEL_ZOOM**notches, self._place(event))

    def _place(self, event: Any) -> tuple[float, float]:
        place = (event.position() if hasattr(event, "position") else event.localPos()) * self.devicePixelRatioF()
        return place.x(), place.y()

    def _choose_pointer(self) -> None:
        name, diameter = pointer = self._workspace.pointer, self._workspace.brush_size
        if pointer == self._pointer:
            return
        self._pointer = pointer
        if name == "brush":
            rgba, side = ring(diameter)
            picture = QtGui.QPixmap.fromImage(_image(rgba, (side, side), QtGui.QImage.Format.Format_RGBA8888))
            picture.setDevicePixelRatio(self.devicePixelRatioF())
            self.setCursor(QtGui.QCursor(picture))
        else:
            self.setCursor(_POINTERS[name])
