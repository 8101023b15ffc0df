"""A result as a host's preview shows it: 8-bit RGB that fits a square."""

import numpy as np
from PIL import Image

from ..imaging.pixels import white
from ..imaging.volumes import carved, shaded
from ..pipelines.drafts import surroundings
from .requests import Piece, Request

_UNSELECTED = (150, 0, 150)


def before_and_after(request: Request, pieces: list[Piece]) -> tuple[np.ndarray, np.ndarray]:
    side = request.preview
    piece = pieces[0]
    if request.tool.result == "volume":
        places, light = carved((len(pieces), *piece.pixels.shape[:2]), max(side // 2, 1))
        surface = np.array([each.pixels for each in pieces])[*np.moveaxis(places, 2, 0)]
        return (shaded(piece.layer.for_display(surface), light),) * 2
    if request.tool.result == "compaction":
        return (_side_by_side([Image.fromarray(each.layer.for_display(each.pixels)) for each in pieces], side),) * 2
    if any(request.options[each.name] for each in request.tool.parameters if each.preview_only):
        piece = piece._replace(coverage=None)
    elif piece.coverage is not None:
        rough = request.selected(piece.box) if request.tool.result == "selection" else None
        piece = piece.cut_to(surroundings(piece.coverage if rough is None else np.maximum(rough, piece.coverage)))
    step = max(max(piece.pixels.shape[:2]) // (2 * side), 1)
    after, before = (
        Image.fromarray(piece.layer.for_display(pixels[::step, ::step]))
        for pixels in (piece.pixels, piece.pixels if piece.before is None else piece.before)
    )
    if piece.coverage is not None:
        share = piece.coverage[::step, ::step] * np.float32(255 / white(piece.coverage.dtype))
        outside = Image.blend(
            before, Image.new("RGB", before.size, _UNSELECTED), 0.6 * (request.tool.result == "selection")
        )
        after = Image.composite(after, outside, Image.fromarray(share.astype(np.uint8)))
    for picture in (after, before):
        picture.thumbnail((side, side), Image.Resampling.LANCZOS)
    return np.asarray(before), np.asarray(after)


def _side_by_side(pictures: list[Image.Image], side: int) -> np.ndarray:
    cell = max(side // len(pictures), 1)
    sheet = Image.new("RGB", (cell * len(pictures), cell), "white")
    for number, picture in enumerate(pictures):
        scale = max(cell - 4, 1) / max(picture.size)
        sheet.paste(picture.resize([max(int(length * scale), 1) for length in picture.size]), (number * cell + 2, 2))
    return np.asarray(sheet)
