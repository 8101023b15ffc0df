"""Pixels in any of Krita's colour spaces as Qt's images."""

from typing import Any

from . import blanks
from .qt import QtCore, QtGui

_SRGB_PROFILES = (blanks.SRGB[2], "sRGB built-in", "sRGB IEC61966-2.1")
_KRITAS_TILE = 64


def in_srgb(document: Any, space: blanks.Space, pixels: bytes, size: tuple[int, int]) -> Any:
    if space[:2] == blanks.SRGB[:2] and space[2] in _SRGB_PROFILES:
        return image_of(pixels, size, QtGui.QImage.Format.Format_ARGB32)
    # A script can have Krita convert colours only as a layer's thumbnail. That shows whatever is painted, so two
    # corners are, on the grid of Krita's tiles.
    width, height = (-(-(side + 2) // _KRITAS_TILE) * _KRITAS_TILE for side in size)
    layer = blanks.layer(document, space, "")
    visible_pixel = QtCore.QByteArray(len(pixels) // (size[0] * size[1]), b"\x3c")
    for corner in ((0, 0), (width - 1, height - 1)):
        layer.setPixelData(visible_pixel, *corner, 1, 1)
    layer.setPixelData(QtCore.QByteArray(pixels), 1, 1, *size)
    return layer.thumbnail(width, height).copy(1, 1, *size)


def image_of(pixels: bytes, size: tuple[int, int], layout: Any) -> Any:
    """A QImage with pixels of its own, in the format that Qt paints fastest."""
    return QtGui.QImage(pixels, *size, size[0] * 4, layout).convertToFormat(
        QtGui.QImage.Format.Format_ARGB32_Premultiplied
    )
