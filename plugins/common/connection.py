"""Reaching this host's worker, and starting it if it is not there."""

import json
import os
import stat
import subprocess
import sys
import time
import zlib
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from typing import IO, Any

from . import installation
from .installation import TexcoreError

if sys.platform == "win32":
    from .pipes import address_of
    from .pipes import connect as _open
else:
    from multiprocessing.connection import Client as _open

PROTOCOL = 6
_CHUNK = 1 << 20
_START_SECONDS = 90  # a cold disk and a virus scanner can make a first start slow
# A host's packaging sets these for its own Python and libraries.
_HOST_VARIABLES = ("PYTHON", "LD_LIBRARY_PATH", "LD_PRELOAD", "DYLD_", "__PYVENV_LAUNCHER__")


def send(connection: Any, header: dict[str, Any], buffers: Sequence[bytes] = ()) -> None:
    connection.send_bytes(json.dumps(header | {"buffers": [len(buffer) for buffer in buffers]}).encode())
    for buffer in buffers:
        for start in range(0, len(buffer), _CHUNK):
            connection.send_bytes(buffer, start, min(_CHUNK, len(buffer) - start))


def receive(connection: Any) -> tuple[dict[str, Any], list[bytes]]:
    header = json.loads(connection.recv_bytes(_CHUNK))
    return header, [
        b"".join(connection.recv_bytes(_CHUNK) for _ in range(0, size, _CHUNK)) for size in header["buffers"]
    ]


def worker_name(host_process: int | str, python: str) -> str:
    """The name of a host's worker. An upgrade has another Python, and so gets another worker."""
    return f"texcore-{host_process}-{zlib.crc32(os.fsencode(python)):08x}"


def connect(host_process: int, is_cancelled: Callable[[], bool]) -> Any:
    python = installation.worker_python()
    folder = private_folder()
    name = worker_name(host_process, python)
    if sys.platform == "win32":
        address = address_of(name)
    else:
        address = os.path.join(folder, name)
    worker = None
    deadline = time.monotonic() + _START_SECONDS
    with ExitStack() as logs:
        while (connection := _greeted(address)) is None:
            if worker is None or worker.poll() == 0:  # 0: it gave way to another, which may have been ending
                log = logs.enter_context(_open_log(folder, name))
                worker = _start(python, address, host_process, folder, log)
            elif worker.poll() is not None:
                raise installation.broken(f"its worker does not start ({_last_line(log)})")
            if is_cancelled() or time.monotonic() > deadline:
                worker.kill()
                raise installation.broken(f"its worker did not start within {_START_SECONDS} seconds")
            time.sleep(0.02)
    return connection


def _greeted(address: str) -> Any:
    try:
        connection = _open(address)
        hello, _ = receive(connection)
    except PermissionError as error:
        raise TexcoreError(
            f"Texcore did not use {address}, because it belongs to another user. Restart this program."
        ) from error
    except (OSError, EOFError):
        return None
    if hello.get("protocol") != PROTOCOL:
        connection.close()
        raise TexcoreError(
            f"Texcore was upgraded. Restart this program, and if that does not help, {installation.remedy()}."
        )
    return connection


def private_folder() -> str:
    if sys.platform == "win32":
        return os.environ.get("TEMP") or os.path.expanduser("~")
    for base in (os.environ.get("XDG_RUNTIME_DIR"), os.environ.get("TMPDIR"), "/tmp"):
        if not base or len(os.fsencode(base)) > 55:  # a socket's whole path must stay under 104 bytes
            continue
        folder = os.path.join(base, f"texcore-{os.getuid()}")
        try:
            os.makedirs(folder, 0o700, exist_ok=True)
            status = os.lstat(folder)
        except OSError:
            continue
        if stat.S_ISDIR(status.st_mode) and status.st_uid == os.getuid() and not status.st_mode & 0o077:
            return folder
    raise TexcoreError("Texcore found no temporary folder that is private to you. Set XDG_RUNTIME_DIR to one.")


def _open_log(folder: str, name: str) -> IO[bytes]:
    """Open the worker's log. On Windows a process cannot delete its own output, so that goes with its last handle."""
    try:
        if sys.platform == "win32":
            path = os.path.join(folder, f"{name}.{os.urandom(4).hex()}.log")
            return open(path, "w+b", opener=lambda file, flags: os.open(file, flags | os.O_TEMPORARY))
        return open(os.path.join(folder, f"{name}.log"), "w+b")
    except OSError as error:
        raise TexcoreError(f"Texcore cannot write to the temporary folder {folder} ({error.strerror}).") from error


def _last_line(log: IO[bytes]) -> str:
    log.seek(0)
    lines = log.read().decode(errors="replace").strip().splitlines()
    return lines[-1] if lines else "no message"


def _start(python: str, address: str, host_process: int, folder: str, log: IO[bytes]) -> "subprocess.Popen[bytes]":
    environment = {key: value for key, value in os.environ.items() if not key.startswith(_HOST_VARIABLES)}
    if model := installation.read().get("model"):  # a Flatpak's data folder is not the installer's
        environment.setdefault("TEXCORE_MODEL", model)
    try:
        return subprocess.Popen(
            [python, "-I", "-X", "utf8", "-m", "texcore.worker", "serve", address, str(host_process)],
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            env=environment,
            cwd=folder,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        raise installation.broken(f"{python} cannot be run ({error.strerror})") from error
