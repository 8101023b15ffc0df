"""Dealing with whatever else is running: workers, the command, and a second installer.

Windows deletes no program that runs. Other systems do, so there a worker is left to end with its host.
"""

import os
import sys
import tempfile
import time
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..common import connection
from . import places
from .errors import InstallError

if sys.platform == "win32":
    from ..common import pipes
    from . import windows
else:
    import fcntl

_ENDING_SECONDS = 3  # a venv's python.exe outlives the Python that it started by a moment


@contextmanager
def one_at_a_time() -> Iterator[None]:
    """Hold a lock, which ends with its process. Each installer would take the other's environment for a leftover."""
    refusal = InstallError("Another Texcore installer is running: wait until it has finished.")
    if sys.platform == "win32":
        path = Path(tempfile.gettempdir(), f"texcore-installer-{zlib.crc32(os.fsencode(places.home())):08x}")
        try:
            lock = windows.hold_file(path)
        except PermissionError as error:
            raise refusal from error
    else:
        lock = os.open(Path.home() if Path.home().is_dir() else "/", os.O_RDONLY)
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError as error:
            os.close(lock)
            raise refusal from error
        except OSError:
            pass  # a network's file system may have no locks
    try:
        yield
    finally:
        os.close(lock)


def stop_workers(pythons: Iterable[str]) -> None:
    """On Windows, end these Pythons' workers, whose logs name their pipes. A host starts another when it needs one."""
    if sys.platform == "win32":
        folder = Path(connection.private_folder())
        for log in [log for python in pythons for log in folder.glob(f"{connection.worker_name('*', python)}*.log")]:
            with suppress(OSError), pipes.open_pipe(pipes.address_of(log.name.partition(".")[0])) as pipe:
                windows.end_server(pipe.fileno())


def is_busy(environment: Path) -> bool:
    """Whether another program runs from it, so that it could be only partly deleted."""
    if sys.platform == "win32":
        deadline = time.monotonic() + _ENDING_SECONDS
        own = int(places.environment_of(Path(sys.executable)) == environment)  # this installer, or its launcher
        while windows.count_programs_in(environment) > own:
            if time.monotonic() > deadline:
                return True
            time.sleep(0.1)
    return False


def remove_own_python_later() -> Path | None:
    """On Windows, have this installer's own environment deleted after it has ended. Returns that folder, if any."""
    if sys.platform == "win32" and (folder := places.environment_of(Path(sys.executable))):
        windows.remove_after_exit(folder)
        return folder
    return None
