"""One request: run its tool, and send back the changed pieces or previews."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..catalogue import Tool, catalogue_of
from ..files.model.checkpoint import NoModelError
from ..pipelines.filling.drafts import drafting
from ..runtime import progress
from ..runtime.errors import InputError, with_names
from ..tools import TOOLS
from . import compaction_requests, creation_requests, edit_requests, fetching, resynthesize
from .layers import host_rectangle
from .marks import with_marks
from .messages import Channel, field
from .previews import pictures_of, staged_pieces
from .requests import Piece, Request

HOST_TOOLS = catalogue_of(resynthesize, compaction_requests)  # private: what an adapter runs on its own account
_BY_RESULT = {
    "edit": edit_requests.edit,
    "canvas": edit_requests.grow_canvas,
    "selection": edit_requests.select,
    "image": creation_requests.new_image,
    "layer": creation_requests.new_layer,
    "volume": creation_requests.new_volume,
    "compaction": compaction_requests.compaction_layers,
}
_NOTHING = np.empty(0)


def run_request(message: dict[str, Any], channel: Channel) -> None:
    request = Request.parsed(message, channel, TOOLS | HOST_TOOLS)
    try:
        with progress.reporting_to(lambda fraction: channel.send({"type": "progress", "fraction": fraction})):
            request = with_marks(request, field(message, "marks", list))
            header, buffers = _previews(request) if request.preview else _done(request)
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


def _pieces(request: Request) -> list[Piece]:
    paints = request.tool.result == "layer" and request.tool.of_kind("compaction")
    return list((compaction_requests.paint if paints else _BY_RESULT[request.tool.result])(request))


def _previews(request: Request) -> tuple[dict[str, Any], list[np.ndarray]]:
    headers = []
    buffers = []
    piece_headers = []
    piece_buffers = []
    with drafting(0 if request.is_exact else request.preview) as draft:
        for number in progress.steps(range(request.variations)):
            seeds = {"seed": request.options["seed"] + number} if number else {}
            varied = replace(request, options=request.options | seeds)
            pieces = _pieces(varied)
            staged, staged_buffers = _packed(varied, staged_pieces(varied, pieces))
            piece_headers += [{"variation": number} | each for each in staged]
            piece_buffers += staged_buffers
            for role, layer, box, pixels in pictures_of(varied, pieces, draft):
                if staged and role in ("result", "overlay"):
                    continue
                place = {"box": host_rectangle(box), "size": pixels.shape[1::-1]}
                headers.append({"variation": number, "role": role, "number": layer.number} | place)
                buffers.append(pixels if pixels.ndim == 2 else layer.in_other_order(pixels))
    facts = {"is_exact": draft.is_exact, "is_shortened": draft.is_shortened, "in_canvas": pieces[0].in_canvas}
    contents = {"variations": request.variations, "pictures": headers, "pieces": piece_headers}
    return {"type": "preview"} | contents | facts, buffers + piece_buffers


def _done(request: Request) -> tuple[dict[str, Any], list[np.ndarray]]:
    headers, buffers = _packed(request, _pieces(request))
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
            | {key: getattr(piece, key) for key in ("follows_selection", "in_canvas", "name")}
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
