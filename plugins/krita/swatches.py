"""Choosing a compaction by its picture, and picking from it the colour that paints each of its parts."""

import html
import zipfile
from contextlib import suppress
from pathlib import Path
from typing import Any

from krita import Krita, ManagedColor

from ..common import library
from .blanks import SRGB
from .qt import QtCore, QtGui, QtWidgets

_ICON = 48
_PALETTE = 128
_LARGEST_PICTURE = 1 << 23  # bytes
_PATH = QtCore.Qt.ItemDataRole.UserRole


def _picture(path: str, name: str) -> Any:
    """A picture from a compaction's file; blank if that is damaged. The worker says why when it is used."""
    picture = QtGui.QImage()
    with suppress(Exception), zipfile.ZipFile(path) as archive:
        kind = "jpg" if f"{name}.jpg" in archive.namelist() else "png"
        with archive.open(f"{name}.{kind}") as stream:
            picture.loadFromData(stream.read(_LARGEST_PICTURE), kind)
    return picture


class Swatches(QtWidgets.QWidget):
    changed = QtCore.pyqtSignal()
    opened = QtCore.pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.list = QtWidgets.QListWidget(viewMode=QtWidgets.QListView.ViewMode.IconMode, maximumHeight=_PALETTE)
        self.list.setIconSize(QtCore.QSize(_ICON, _ICON))
        self.list.setGridSize(QtCore.QSize(_ICON + 6, _ICON + self.fontMetrics().height() + 6))
        self.list.setMovement(QtWidgets.QListView.Movement.Static)
        self.list.setResizeMode(QtWidgets.QListView.ResizeMode.Adjust)
        self.list.currentItemChanged.connect(self._show_chosen)
        self.picker = _Picker()
        self.open_button = QtWidgets.QPushButton("Open as layers", clicked=lambda: self.opened.emit())
        grid = QtWidgets.QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.addWidget(self.list, 0, 0)
        grid.addWidget(self.picker, 0, 1)
        grid.addWidget(QtWidgets.QPushButton("Browse...", clicked=self._browse), 1, 0)
        grid.addWidget(self.open_button, 1, 1)

    def path(self) -> str:
        return self.list.currentItem().data(_PATH) if self.list.currentItem() else ""

    def choose(self, chosen: str) -> None:
        """List the saved compactions anew and choose one. A file from elsewhere is listed only while it is chosen."""
        paths = list(map(str, library.saved()))
        paths = [chosen] * bool(chosen and chosen not in paths and Path(chosen).is_file()) + paths
        self.list.blockSignals(True)
        self.list.clear()
        for path in paths:
            icon = QtGui.QIcon(QtGui.QPixmap.fromImage(_picture(path, "texture")))
            item = QtWidgets.QListWidgetItem(icon, Path(path).stem, self.list)
            item.setData(_PATH, path)
            item.setToolTip(f"<p>{html.escape(Path(path).stem)}</p>")
        self.list.setCurrentRow(paths.index(chosen) if chosen in paths else 0)
        self.list.blockSignals(False)
        self._show_chosen()

    def showEvent(self, event: Any) -> None:
        self.choose(self.path())

    def _show_chosen(self, *_: Any) -> None:
        if self.picker.path != self.path():
            self.picker.show_compaction(self.path())
            self.changed.emit()

    def _browse(self) -> None:
        kinds = f"Compactions (*{library.SUFFIX});;All files (*)"
        if path := QtWidgets.QFileDialog.getOpenFileName(self, "Choose a Compaction", str(library.folder()), kinds)[0]:
            self.choose(path)


class _Picker(QtWidgets.QLabel):
    def __init__(self) -> None:
        super().__init__("Make a compaction, or browse for one.", wordWrap=True, scaledContents=True)
        self.setFixedSize(_PALETTE, _PALETTE)
        self.setToolTip("Click a part to paint with it.")
        self.setCursor(QtCore.Qt.CursorShape.CrossCursor)
        self.path = ""
        self._control = QtGui.QImage()

    def show_compaction(self, path: str) -> None:
        self.path = path
        self._control = _picture(path, "control")
        self.setPixmap(QtGui.QPixmap.fromImage(_picture(path, "texture")))

    def mousePressEvent(self, event: Any) -> None:
        window = Krita.instance().activeWindow()
        view = window and window.activeView()
        if self._control.isNull() or not (view and view.document()):
            return
        colour = self._control.scaled(self.size()).pixelColor(event.pos())
        managed = ManagedColor(*SRGB)
        managed.setComponents([colour.blueF(), colour.greenF(), colour.redF(), 1.0])
        view.setForeGroundColor(managed)
