"""A message is a JSON object, followed by the raw buffers whose sizes it lists. Nothing is ever unpickled."""

import json
from collections.abc import Sequence
from typing import Any, TypeVar

import numpy as np

from ..runtime.errors import InputError

PROTOCOL = 6
CHUNK = 1 << 20  # bytes
_LONGEST_HEADER = 64 * CHUNK  # it holds every stroke of a long sitting

Value = TypeVar("Value")


class HostGoneError(Exception):
    """The host closed the connection, which is how it cancels."""


class Channel:
    def __init__(self, connection: Any) -> None:
        self._connection = connection

    def send(self, header: dict[str, Any], arrays: Sequence[np.ndarray] = ()) -> None:
        buffers = [np.ascontiguousarray(array).reshape(-1).view(np.uint8) for array in arrays]
        try:
            self._connection.send_bytes(json.dumps(header | {"buffers": [len(each) for each in buffers]}).encode())
            for buffer in buffers:
                for start in range(0, len(buffer), CHUNK):
                    self._connection.send_bytes(buffer[start : start + CHUNK])
        except OSError as error:
            raise HostGoneError from error

    def receive(self, into: np.ndarray | None = None) -> dict[str, Any]:
        """The next header. Its one buffer, if `into` expects one, fills that contiguous array exactly."""
        try:
            header = json.loads(self._chunk(_LONGEST_HEADER))
        except (ValueError, RecursionError) as error:
            raise InputError("the host's message is not JSON.") from error
        expected = [] if into is None else [into.nbytes]
        if field(header, "buffers", list) != expected:
            raise InputError(f"the host sent buffers of {header['buffers']} bytes, not {expected}.")
        rest = np.empty(0, np.uint8) if into is None else into.reshape(-1).view(np.uint8)
        while len(rest):
            chunk = np.frombuffer(self._chunk(), np.uint8)
            if len(chunk) != min(len(rest), CHUNK):
                raise InputError("the host's buffer is not of the size that it announced.")
            rest[: len(chunk)] = chunk
            rest = rest[len(chunk) :]
        return dict(header)

    def _chunk(self, longest: int = CHUNK) -> bytes:
        try:
            return bytes(self._connection.recv_bytes(longest))
        except (EOFError, OSError) as error:
            raise HostGoneError from error


def field(message: object, key: str, kind: type[Value]) -> Value:
    value = message.get(key) if isinstance(message, dict) else None
    if type(value) is not kind:
        raise InputError(f"the host's message has no {kind.__name__} called {key!r}.")
    return value  # type: ignore[return-value]
