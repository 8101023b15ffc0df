"""A workspace's picture in Qt."""

from typing import Any

from ..common.sources import Source
from ..common.workspace import BACKGROUND, CHEQUERS, WHEEL_ZOOM, Workspace, release_keys, ring
from .colours import image_of, in_srgb
from .qt import QtCore, QtGui, QtWidgets

_SHAPES = QtCore.Qt.CursorShape
_POINTERS = {
    "cross": _SHAPES.CrossCursor,
    "move": _SHAPES.SizeAllCursor,
    "hand": _SHAPES.OpenHandCursor,
    "choose": _SHAPES.PointingHandCursor,
}
_NOTCH = 120


def modifiers_of(event: Any) -> tuple[bool, bool]:
    """Whether Shift is held, and Ctrl or a Mac's Command."""
    held, keys = event.modifiers(), QtCore.Qt.KeyboardModifier
    return bool(held & keys.ShiftModifier), bool(held & keys.ControlModifier)


class Images:
    """The workspace's `Toolkit`."""

    def __init__(self, document: Any) -> None:
        self._document = document

    def managed(self, source: Source, pixels: bytes, size: tuple[int, int]) -> Any:
        return in_srgb(self._document, source.owner.space, pixels, size)

    def plain(self, rgba: bytes, size: tuple[int, int]) -> Any:
        return image_of(rgba, size, QtGui.QImage.Format.Format_RGBA8888)

    def reduced(self, image: Any, size: tuple[int, int]) -> Any:
        return image.scaled(*size, transformMode=QtCore.Qt.TransformationMode.SmoothTransformation)


class Canvas(QtWidgets.QWidget):
    """The widget that shows the picture. It counts in the screen's own pixels, so that 100 % is that on a fine one."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.setMinimumSize(420, 300)
        self.setFocusPolicy(QtCore.Qt.FocusPolicy.StrongFocus)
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
        self._workspace.press(
            self._place(event), event.button() != QtCore.Qt.MouseButton.LeftButton, *modifiers_of(event)
        )

    def focusOutEvent(self, event: Any) -> None:
        release_keys(self._workspace)

    def mouseMoveEvent(self, event: Any) -> None:
        self._workspace.drag(self._place(event))

    def mouseReleaseEvent(self, event: Any) -> None:
        self._workspace.release()

    def wheelEvent(self, event: Any) -> None:
        notches = event.angleDelta().y() / _NOTCH
        self._workspace.zoom_by(WHEEL_ZOOM**notches, self._place(event))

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
            picture = QtGui.QPixmap.fromImage(image_of(rgba, (side, side), QtGui.QImage.Format.Format_RGBA8888))
            picture.setDevicePixelRatio(self.devicePixelRatioF())
            self.setCursor(QtGui.QCursor(picture))
        else:
            self.setCursor(_POINTERS[name])
