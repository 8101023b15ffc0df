"""The docker's preview: one picture, or several variations to click on."""

from typing import Any

from ..common.tasks import Preview
from .qt import QtCore, QtGui, QtWidgets

HEIGHT = 200
VARIATIONS = 4


class PreviewPane(QtWidgets.QLabel):
    chosen = QtCore.pyqtSignal(int)  # which of the variations

    def __init__(self) -> None:
        super().__init__(alignment=QtCore.Qt.AlignmentFlag.AlignCenter, minimumHeight=HEIGHT)
        self.setSizePolicy(QtWidgets.QSizePolicy.Policy.Ignored, QtWidgets.QSizePolicy.Policy.Fixed)
        self.count = 0  # of the pictures shown

    def clear(self) -> None:
        super().clear()
        self.count = 0

    def show_preview(self, preview: Preview) -> None:
        self.count = len(preview.afters)
        across = 2 if self.count > 1 else 1
        self.setCursor(QtCore.Qt.CursorShape.PointingHandCursor if across > 1 else QtCore.Qt.CursorShape.ArrowCursor)
        sheet = QtGui.QPixmap(self.width(), HEIGHT + (across - 1) * HEIGHT // 5)
        self.setFixedHeight(sheet.height())
        sheet.fill(QtCore.Qt.GlobalColor.transparent)
        cell = sheet.size() / across
        painter = QtGui.QPainter(sheet)
        for number, after in enumerate(preview.afters):
            image = QtGui.QImage(
                after, preview.width, preview.height, preview.width * 3, QtGui.QImage.Format.Format_RGB888
            ).scaled(
                cell - QtCore.QSize(4, 4),
                QtCore.Qt.AspectRatioMode.KeepAspectRatio,
                QtCore.Qt.TransformationMode.SmoothTransformation,
            )
            spare = (cell - image.size()) / 2
            row, column = divmod(number, across)
            painter.drawImage(column * cell.width() + spare.width(), row * cell.height() + spare.height(), image)
        painter.end()
        self.setPixmap(sheet)

    def mousePressEvent(self, event: Any) -> None:
        if self.count > 1:
            self.chosen.emit(2 * (2 * event.pos().y() > self.height()) + (2 * event.pos().x() > self.width()))
