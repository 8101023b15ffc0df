"""One run of a tool. A thread talks to the worker; the host is only ever touched from `Task.pump`."""

import queue
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from . import library
from .catalogue import FILL_SELECTION, SAVE_AS, Tool
from .connection import connect, receive, send
from .installation import TexcoreError

Rectangle = tuple[int, int, int, int]  # x, y, width and height, in the canvas


class Source(NamedTuple):
    """A layer, a selection or a pattern, as the worker may read it."""

    owner: Any  # whatever the adapter needs in order to place a result that derives from it
    box: Rectangle
    depth: str  # u8, u16, f16 or f32
    model: str  # grey, rgb, bgr, cmyk or lab
    alpha: bool
    read: Callable[[Rectangle], bytes]
    linear: bool = False


class Piece(NamedTuple):
    source: Source
    box: Rectangle
    pixels: bytes  # in the source's format; for a new layer, with alpha and cut to the selection
    coverage: bytes  # otherwise how far each replaces the old one, in the selection's format; empty means wholly
    follows_selection: bool  # the coverage is just the selection
    in_canvas: bool  # otherwise it is for a new image
    name: str  # of its layer, where one source gives several


class Preview(NamedTuple):
    width: int
    height: int
    before: bytes  # 8-bit RGB
    afters: list[bytes]  # one for each seed


class Inputs(NamedTuple):
    layers: dict[str, list[Source]]
    selection: Source | None
    canvas: Rectangle


class Task:
    def __init__(
        self,
        tool: Tool,
        values: dict[str, Any],
        inputs: Inputs,
        host_process: int,
        *,
        new_layer: bool = False,
        preview_size: int = 0,
        variations: int = 1,
    ) -> None:
        self.fraction = 0.0
        self._sources: list[Source] = []
        self._errands: queue.Queue[Callable[[], None]] = queue.Queue()
        self._cancelled = threading.Event()
        self._outcome: list[Piece] | Preview | TexcoreError | None = None
        request = {
            "tool": tool.name,
            "options": tool.options(values),
            "preview": preview_size,
            "variations": variations,
            "canvas": inputs.canvas,
            "save_as": library.place_for(values[SAVE_AS.name] or "")
            if SAVE_AS.name in values and not preview_size
            else "",
            "new_layer": new_layer,
            "fill_selection": bool(values.get(FILL_SELECTION.name)),
            "layers": {name: [self._describe(each) for each in sources] for name, sources in inputs.layers.items()},
            "selection": inputs.selection and self._describe(inputs.selection),
        }
        threading.Thread(target=self._run, args=(request, host_process), daemon=True).start()

    def pump(self, seconds: float = 0) -> Any:
        """Call this from the host's thread until it returns the pieces or the preview, or raises TexcoreError."""
        with suppress(queue.Empty):
            self._errands.get(timeout=seconds)()
        if isinstance(self._outcome, TexcoreError):
            raise self._outcome
        return self._outcome

    def cancel(self) -> None:
        self._cancelled.set()

    def _describe(self, source: Source) -> dict[str, Any]:
        self._sources.append(source)
        return {
            "number": len(self._sources) - 1,
            "box": source.box,
            "depth": source.depth,
            "model": source.model,
            "alpha": source.alpha,
            "linear": source.linear,
        }

    def _run(self, request: dict[str, Any], host_process: int) -> None:
        outcome: Any
        try:
            with connect(host_process, self._cancelled.is_set) as connection:
                outcome = self._converse(connection, request)
        except TexcoreError as error:
            outcome = error
        except (OSError, EOFError):
            outcome = TexcoreError(
                "Texcore's worker stopped, perhaps for lack of memory. The image is unchanged; "
                "try again, or on a smaller area."
            )
        except Exception as error:  # whatever happens, the host must not be left waiting
            outcome = TexcoreError(f"Texcore failed: {error!r}. The image is unchanged.")
        self._errands.put(lambda: setattr(self, "_outcome", outcome))

    def _converse(self, connection: Any, request: dict[str, Any]) -> list[Piece] | Preview:
        send(connection, request)
        while not self._cancelled.is_set():
            if not connection.poll(0.05):
                continue
            header, buffers = receive(connection)
            if header["type"] == "progress":
                self.fraction = header["fraction"]
            elif header["type"] == "read":
                send(connection, {}, [self._read(self._sources[header["number"]], header["box"])])
            elif header["type"] == "preview":
                return Preview(header["size"][0], header["size"][1], buffers[0], buffers[1:])
            elif header["type"] == "done":
                return [
                    Piece(
                        self._sources[piece["number"]],
                        tuple(piece["box"]),
                        pixels,
                        coverage,
                        piece["follows_selection"],
                        piece["in_canvas"],
                        piece["name"],
                    )
                    for piece, pixels, coverage in zip(header["pieces"], buffers[::2], buffers[1::2], strict=True)
                ]
            elif header["type"] == "refused":
                raise TexcoreError(header["message"][:1].upper() + header["message"][1:])
            else:
                raise TexcoreError(f"Texcore failed: {header['message']}. The image is unchanged.")
        raise TexcoreError("Cancelled.")

    def _read(self, source: Source, box: Rectangle) -> bytes:
        answers: queue.Queue[bytes | Exception] = queue.Queue()

        def errand() -> None:
            try:
                answers.put(source.read(box))
            except Exception as error:
                answers.put(error)

        self._errands.put(errand)
        while not self._cancelled.is_set():
            with suppress(queue.Empty):
                answer = answers.get(timeout=0.05)
                if isinstance(answer, Exception):
                    raise TexcoreError("A layer could not be read; it may have been closed or deleted.") from answer
                return answer
        raise TexcoreError("Cancelled.")


def enclosing(boxes: list[Rectangle]) -> Rectangle:
    left, top = min(box[0] for box in boxes), min(box[1] for box in boxes)
    return left, top, max(box[0] + box[2] for box in boxes) - left, max(box[1] + box[3] for box in boxes) - top


def by_layer(pieces: list[Piece]) -> list[list[Piece]]:
    """The pieces that belong in one layer, for each layer."""
    groups: dict[tuple[int, str], list[Piece]] = {}
    for piece in pieces:
        groups.setdefault((id(piece.source), piece.name), []).append(piece)
    return list(groups.values())
