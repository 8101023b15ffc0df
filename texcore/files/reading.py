"""Opening a user's file, so that whatever is wrong with it becomes an error that names it."""

import re
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from ..runtime.errors import InputError


@contextmanager
def reading(path: Path) -> Iterator[BinaryIO]:
    try:
        _require_file(path)
        with path.open("rb") as stream:
            yield stream
    except InputError as error:
        raise InputError(f"cannot read {path}: {error}") from error
    except PermissionError as error:
        raise InputError(f"cannot read {path}: permission denied.") from error
    except MemoryError:
        raise
    except ImportError as error:
        raise InputError(f"cannot read {path}: its library does not load ({error}); install Texcore again.") from error
    except Exception as error:  # decoders raise errors of every type on damaged data
        raise InputError(f"cannot read {path}: it is truncated or damaged ({_gist(error)}).") from error


def _require_file(path: Path) -> None:
    try:
        mode = path.stat().st_mode
    except (FileNotFoundError, NotADirectoryError) as error:
        raise InputError("there is no such file.") from error
    except OSError as error:
        raise InputError(f"{str(error.strerror).lower()}.") from error
    if not stat.S_ISREG(mode):
        raise InputError("it is not a file.")


def _gist(error: Exception) -> str:
    """Return an error's message on one line, and without the address of a buffer."""
    words = re.sub(r"<[^<>]* at 0x\w+>", "", str(error)).split()
    return " ".join(words).rstrip(".")[:200] or type(error).__name__
