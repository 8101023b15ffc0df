"""One request: run its tool, and send back the changed pieces or previews."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..imaging import progress
from ..pipelines.drafts import drafting
from . import compaction_requests, creation_requests, edit_requests
from .layers import host_rectangle
from .messages import Channel
from .previews import before_and_after
from .requests import Piece, Request

_BY_RESULT = {
    "edit": edit_requests.edit,
    "canvas": edit_requests.grow_canvas,
    "selection": edit_requests.select,
    "image": creation_requests.new_image,
    "layer": creation_requests.new_layer,
    "volume": creation_requests.new_volume,
    "compaction": compaction_requests.compaction_layers,
}


def run_request(message: dict[str, Any], channel: Channel) -> None:
    request = Request.parsed(message, channel)
    with progress.reporting_to(lambda fraction: channel.send({"type": "progress", "fraction": fraction})):
        header, buffers = _previews(request) if request.preview else _done(request)
    channel.send(header, buffers)


def _pieces(request: Request) -> list[Piece]:
    paints = request.tool.result == "layer" and request.tool.of_kind("compaction")
    return list((compaction_requests.paint if paints else _BY_RESULT[request.tool.result])(request))


def _previews(request: Request) -> tuple[dict[str, Any], list[np.ndarray]]:
    pictures: list[np.ndarray] = []
    with drafting(request.preview):
        for number in progress.steps(range(request.variations)):
            varied = (
                replace(request, options=request.options | {"seed": request.options["seed"] + number})
                if number
                else request
            )
            before, after = before_and_after(request, _pieces(varied))
            pictures += [after] if pictures else [before, after]
    return {"type": "preview", "size": pictures[0].shape[1::-1]}, pictures


def _done(request: Request) -> tuple[dict[str, Any], list[np.ndarray]]:
    headers = []
    nothing = np.empty(0)
    buffers: list[np.ndarray] = []
    for piece in map(Piece.trimmed, _pieces(request)):
        box = host_rectangle(piece.box)
        headers.append(
            {"number": piece.layer.number, "box": box}
            | {key: getattr(piece, key) for key in ("follows_selection", "in_canvas", "name")}
        )
        coverage = nothing if piece.coverage is None else piece.coverage
        if request.tool.result == "selection":
            buffers += [nothing, coverage]
        elif request.new_layer:
            buffers += [piece.layer.in_other_order(piece.layer.cut_out(piece.pixels, piece.coverage)), nothing]
        else:
            buffers += [piece.layer.in_other_order(piece.pixels.copy()), coverage]
    return {"type": "done", "pieces": headers}, buffers
