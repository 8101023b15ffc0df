"""Listening for one host's requests, until that host ends or has been quiet for long."""

import os
import sys
import threading
import time
import traceback
from contextlib import suppress
from multiprocessing.connection import Listener
from typing import Any

from ..runtime.errors import InputError
from .jobs import run_request
from .memory import release_free_memory, use_one_heap
from .messages import PROTOCOL, Channel, HostGoneError

_BRIEF_SECONDS = 0.1  # such a request may be one dab of a stroke, whose next dab needs the same memory


def answer(connection: Any) -> None:
    """Answer the one request that a connection carries."""
    channel = Channel(connection)
    began = time.monotonic()
    with connection, suppress(HostGoneError):
        channel.send({"type": "hello", "protocol": PROTOCOL, "process": os.getpid()})
        try:
            run_request(channel.receive(), channel)
        except InputError as error:
            channel.send({"type": "refused", "message": str(error)})
        except MemoryError:
            channel.send({"type": "refused", "message": "there is not enough memory; work on a smaller area."})
        except HostGoneError:
            raise
        except Exception as error:
            traceback.print_exc()
            channel.send({"type": "failed", "message": f"{type(error).__name__}: {error}"})
    if time.monotonic() - began > _BRIEF_SECONDS:
        release_free_memory()


def serve(address: str, host: int, idle_seconds: float) -> None:
    listener = _listen(address)
    if listener is None:
        return
    use_one_heap()
    requests: list[threading.Thread] = []

    def accept() -> None:
        with suppress(OSError):
            while True:
                request = threading.Thread(target=answer, args=(listener.accept(),), daemon=True)
                request.start()
                requests.append(request)

    threading.Thread(target=accept, daemon=True).start()
    last_busy = time.monotonic()
    while _is_running(host) and time.monotonic() - last_busy < idle_seconds:
        time.sleep(0.25)
        for request in list(requests):
            last_busy = time.monotonic()
            if not request.is_alive():
                requests.remove(request)
    listener.close()
    if sys.platform != "win32":  # there, the log is deleted with its last handle
        for leftover in (f"{address}.log", f"{address}.lock"):
            with suppress(OSError):
                os.unlink(leftover)
    os._exit(0)  # a kernel that is still running would hold up an ordinary exit


def _listen(address: str) -> Any:
    """A listener, or None for the second of two workers that were started at once."""
    if sys.platform == "win32":
        from .pipes import PipeListener

        try:
            return PipeListener(address)
        except PermissionError:
            return None
    else:
        import fcntl

        try:
            fcntl.flock(os.open(f"{address}.lock", os.O_CREAT | os.O_RDWR, 0o600), fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return None
        with suppress(FileNotFoundError):
            os.unlink(address)  # the socket of a worker that was killed
        return Listener(address, backlog=8)


def _is_running(process: int) -> bool:
    if sys.platform == "win32":  # where os.kill would end it
        import _winapi

        try:
            handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, process)
        except OSError:
            return False
        running = _winapi.WaitForSingleObject(handle, 0) == _winapi.WAIT_TIMEOUT
        _winapi.CloseHandle(handle)
        return running
    try:
        os.kill(process, 0)
    except OSError:
        return False
    return True
