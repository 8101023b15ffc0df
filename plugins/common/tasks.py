"""One run of a tool. A thread talks to the worker; the host is only ever touched from `Task.pump`."""

import queue
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from . import library
from .catalogue import FILL_SELECTION, SAVE_AS, Tool
from .connection import connect, receive, send
from .installation import TexcoreError
from .rectangles import Rectangle
from .sources import Inputs, Mark, Picture, Piece, Preview, Source, Step, in_memory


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
        seeds: Sequence[int] = (),
        is_exact: bool = False,
        erasing: str = "",
        is_staged: bool = False,
    ) -> None:
        """Start the tool on a thread. The keywords are explained in the worker's `Request`."""
        self.fraction = 0.0
        self.saved_as = ""  # the file that a compaction went to
        self._sources: list[Source] = []
        self._errands: queue.Queue[Callable[[], None]] = queue.Queue()
        self._cancelled = threading.Event()
        self._outcome: list[Piece] | Preview | TexcoreError | None = None
        save_as, may_replace = library.place_for(values[SAVE_AS.name] or "") if SAVE_AS.name in values else ("", False)
        request = {
            "tool": tool.name,
            "options": tool.options(values),
            "preview": preview_size,
            "variations": variations,
            "seeds": list(seeds),
            "steps": [self._describe_step(tool, step) for step in inputs.steps],
            "is_exact": is_exact,
            "erasing": erasing,
            "is_staged": is_staged,
            "marks": [self._describe_mark(mark) for mark in inputs.marks],
            "canvas": inputs.canvas,
            "save_as": save_as,
            "may_replace": may_replace,
            "new_layer": new_layer,
            "fill_selection": bool(values.get(FILL_SELECTION.name)),
            "layers": self._describe_layers(inputs.layers),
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
            "version": source.version,
            "name": source.name,
            "sample": source.sample,
        }

    def _describe_layers(self, layers: dict[str, list[Source]]) -> dict[str, Any]:
        return {name: [self._describe(each) for each in sources] for name, sources in layers.items()}

    def _describe_step(self, tool: Tool, step: Step) -> dict[str, Any]:
        return {
            "fill": step.fill,
            "key": step.key,
            "options": tool.options(step.values),
            "marks": [self._describe_mark(mark) for mark in (*step.marks, *step.steering)],
            "selection": step.selection and self._describe(step.selection),
            "part": [self._describe_mark(step.part)] if step.part else [],
            "layers": self._describe_layers(step.layers or {}),
        }

    def _describe_mark(self, mark: Mark) -> dict[str, Any]:
        if mark.layer:
            return {"kind": mark.kind, "layer": self._describe(mark.layer)}
        return {"kind": mark.kind, "radius": mark.radius, "points": [part for point in mark.points for part in point]}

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
                return self._preview(header, buffers)
            elif header["type"] == "done":
                self.saved_as = header["saved_as"]
                return self._pieces(header["pieces"], buffers)
            elif header["type"] == "refused":
                raise TexcoreError(header["message"][:1].upper() + header["message"][1:])
            else:
                raise TexcoreError(f"Texcore failed: {header['message']}. The image is unchanged.")
        raise TexcoreError("Cancelled.")

    def _pieces(self, headers: list[dict[str, Any]], buffers: list[bytes]) -> list[Piece]:
        return [
            Piece(
                self._sources[piece["number"]],
                tuple(piece["box"]),
                pixels,
                coverage,
                piece["follows_selection"],
                piece["in_canvas"],
                piece["name"],
                piece["erases"],
                piece["is_data"],
            )
            for piece, pixels, coverage in zip(headers, buffers[::2], buffers[1::2], strict=True)
        ]

    def _preview(self, header: dict[str, Any], buffers: list[bytes]) -> Preview:
        count = len(header["pictures"])
        variations: list[list[Picture]] = [[] for _ in header["seeds"]]
        for each, pixels in zip(header["pictures"], buffers[:count], strict=True):
            width, height = each["size"]
            source = in_memory(self._sources[each["number"]]._replace(alpha=True), (0, 0, width, height), pixels)
            variations[each["variation"]].append(Picture(each["role"], tuple(each["box"]), source, fill=each["fill"]))
        pieces: list[list[Piece]] = [[] for _ in variations]
        for each, piece in zip(header["pieces"], self._pieces(header["pieces"], buffers[count:]), strict=True):
            pieces[each["variation"]].append(piece)
        return Preview(
            variations, header["seeds"], header["is_exact"], header["is_shortened"], header["in_canvas"], pieces
        )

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
