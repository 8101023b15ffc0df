"""Figures 2 and 6 of Wei et al. 2008 in one picture: why a compaction needs both terms, and is not a crop."""

from unittest import mock

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from PIL import Image, ImageDraw, ImageFont

import texcore
from texcore.engines.inverse import Solution
from texcore.engines.inverse.inverse_m_step import nearest
from texcore.engines.inverse.state import Weights
from texcore.pipelines.samples import Samples
from texcore.tools.compactions import compact
from texcore.tools.compactions.compact import _SETTINGS

_SIDE = 128
_PANEL = 166
_WEIGHTS = {
    "Forward only": Weights(0, 1),
    "Inverse only": Weights(1, 0),
    "Both, alpha 0.01": Weights(),
    "Both, alpha 0.3": Weights(1, 0.3),
}


def best_crop(image: np.ndarray, control: np.ndarray, side: int) -> texcore.Compaction:
    """Of the crops on a grid, the one in which the image's neighbourhoods, with their controls, are best matched."""
    windows = sliding_window_view(np.dstack([image, control]).astype(np.float32), (8, 8), (0, 1))[..., ::2, ::2]
    wanted = windows[::12, ::12].reshape(-1, 96)
    errors = {}
    for y, x in np.ndindex((len(image) - side) // 32 + 1, (image.shape[1] - side) // 32 + 1):
        offered = windows[32 * y :, 32 * x :][: side - 7 : 3, : side - 7 : 3].reshape(-1, 96)
        errors[32 * y, 32 * x] = ((wanted - offered[nearest(wanted, offered)]) ** 2).sum()
    y, x = min(errors, key=errors.__getitem__)
    return texcore.Compaction(image[y : y + side, x : x + side], control[y : y + side, x : x + side])


def comparison(photo: np.ndarray) -> Image.Image:
    """Each swatch as the paper's solver leaves it, above the photo as it gives that back with no shift of colours."""
    swatches = {}
    for title, weights in _WEIGHTS.items():
        settings = _SETTINGS["balanced"]._replace(weights=weights, sharpens=False)
        with mock.patch.dict(_SETTINGS, balanced=settings), mock.patch.object(compact, "swatches_of", _unblended):
            swatches[title] = texcore.compact(photo, shape=(_SIDE, _SIDE))
    control = swatches["Inverse only"].source_control
    swatches = {"The best crop": best_crop(photo, control, _SIDE)} | swatches
    small = _PANEL, _PANEL * len(photo) // photo.shape[1]
    sheet = Image.new("RGB", (6 * (_PANEL + 8) - 8, 24 + _PANEL + 8 + small[1]), "white")
    pen = ImageDraw.Draw(sheet)
    sheet.paste(Image.fromarray(photo).resize(small, Image.Resampling.LANCZOS), (0, _PANEL + 32))
    pen.text((0, _PANEL + 10), "The original", "black", ImageFont.load_default(15))
    for number, (title, swatch) in enumerate(swatches.items(), 1):
        left = number * (_PANEL + 8)
        rebuilt = texcore.expand(swatch, control, adaptation="none")
        pen.text((left, 2), title, "black", ImageFont.load_default(15))
        sheet.paste(Image.fromarray(swatch.texture).resize((_PANEL, _PANEL), Image.Resampling.NEAREST), (left, 24))
        sheet.paste(Image.fromarray(rebuilt).resize(small, Image.Resampling.LANCZOS), (left, _PANEL + 32))
    return sheet


def _unblended(sets: list[Samples], solution: Solution, _: float) -> list[np.ndarray]:
    return [each.copied(np.floor(solution.origins + 0.5).astype(np.int32)) for each in sets]
