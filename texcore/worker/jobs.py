"""One request: run its tool, and send back the changed pieces or previews."""

from typing import Any

import numpy as np

from ..catalogue import Tool, catalogue_of
from ..files.model.checkpoint import NoModelError
from ..pipelines.filling.drafts import drafting
from ..runtime import progress
from ..runtime.errors import InputError, with_names
from ..tools import TOOLS
from . import clicks, compaction_requests, fetching, keeping, resynthesize
from .layers import host_rectangle
from .marks import with_marks
from .messages import Channel, field
from .outcomes import outcomes
from .previews import pictures_of, staged_pieces
from .requests import Piece, Request

HOST_TOOLS = catalogue_of(resynthesize, compaction_requests, clicks)  # private: what an adapter runs on its own account
_NOTHING = np.empty(0)


def run_request(message: dict[str, Any], channel: Channel) -> None:
    request = Request.parsed(message, channel, TOOLS | HOST_TOOLS)
    try:
        with progress.reporting_to(lambda fraction: channel.send({"type": "progress", "fraction": fraction})):
            request = with_marks(request, field(message, "marks", list))
            header, buffers = (_previews if request.preview else _done)(request, message)
    except NoModelError as error:
        raise fetching.in_host_words(error) from error
    except InputError as error:
        raise InputError(_in_host_words(str(error), request.tool)) from error
    channel.send(header, buffers)


def _in_host_words(message: str, tool: Tool) -> str:
    """Return a tool's error with its arguments called by their labels."""
    words = {each.name: f"“{each.label}”" for each in tool.parameters}
    words |= {each.name: "the selection" for each in tool.of_kind("selection")} | {"image": "the image"}
    return with_names(message, words)


def _previews(request: Request, message: dict[str, Any]) -> tuple[dict[str, Any], list[np.ndarray]]:
    headers = []
    buffers = []
    piece_headers = []
    piece_buffers = []
    seeds = []
    with drafting(0 if request.is_exact else request.preview) as draft:
        for number, (pieces, seed, fills) in enumerate(outcomes(request, message)):
            seeds.append(seed)
            staged, staged_buffers = _packed(request, staged_pieces(request, pieces))
            piece_headers += [{"variation": number} | each for each in staged]
            piece_buffers += staged_buffers
            for role, layer, box, pixels, fill in pictures_of(request, pieces, fills, draft):
                if staged and role in ("result", "overlay"):
                    continue
                place = {"box": host_rectangle(box), "size": pixels.shape[1::-1]}
                headers.append({"variation": number, "role": role, "number": layer.number, "fill": fill} | place)
                buffers.append(pixels if pixels.ndim == 2 else layer.in_other_order(pixels))
    facts = {"is_exact": draft.is_exact, "is_shortened": draft.is_shortened, "in_canvas": pieces[0].in_canvas}
    contents = {"seeds": seeds, "pictures": headers, "pieces": piece_headers}
    return {"type": "preview"} | contents | facts, buffers + piece_buffers


def _done(request: Request, message: dict[str, Any]) -> tuple[dict[str, Any], list[np.ndarray]]:
    [outcome] = outcomes(request, message)
    headers, buffers = _packed(request, outcome.pieces)
    if request.tool.name in TOOLS:
        keeping.forget()
    saved_as = str(request.destination.path) if request.destination else ""
    return {"type": "done", "pieces": headers, "saved_as": saved_as}, buffers


def _packed(request: Request, pieces: list[Piece]) -> tuple[list[dict[str, Any]], list[np.ndarray]]:
    """Return a header for each piece, and its pixels and coverage as the host is to apply them."""
    headers = []
    buffers: list[np.ndarray] = []
    pieces = [piece.trimmed() for piece in pieces]
    if request.selection and request.selection.cleaned:  # the host must not blend by its own
        pieces = [piece._replace(follows_selection=False) for piece in pieces]
    any_erases = bool(request.erasing) and any(piece.lets_through() for piece in pieces)
    for piece in pieces:
        erases = any_erases and piece.before is not None
        headers.append(
            {"number": piece.layer.number, "box": host_rectangle(piece.box), "erases": erases}
            | {key: getattr(piece, key) for key in ("follows_selection", "in_canvas", "name", "is_data")}
        )
        pixels, coverage = _erasing(piece, request.erasing) if erases else _pixels_and_coverage(piece, request)
        buffers += [piece.layer.in_other_order(pixels) if pixels.size else pixels, coverage]
    return headers, buffers


def _pixels_and_coverage(piece: Piece, request: Request) -> tuple[np.ndarray, np.ndarray]:
    coverage = _NOTHING if piece.coverage is None else piece.coverage
    if request.tool.result == "selection":
        return _NOTHING, coverage
    if request.new_layer:
        return piece.layer.cut_out(piece.pixels, piece.coverage), _NOTHING
    return piece.pixels.copy(), coverage


def _erasing(piece: Piece, how: str) -> tuple[np.ndarray, np.ndarray]:
    """Return finished pixels and their coverage, which the host puts in the place of the old ones and not over them."""
    assert piece.coverage is not None
    covered = (piece.coverage > 0) * np.uint8(255)
    return piece.layer.cut_out(piece.blended(), covered if how == "covered" else None), covered
