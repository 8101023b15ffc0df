"""Opening a user's file, so that whatever is wrong with it becomes an error that names it."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from ..imaging.errors import InputError


@contextmanager
def reading(path: Path) -> Iterator[BinaryIO]:
    try:
        if not path.is_file():
            raise InputError("it is not a file." if path.exists() else "there is no such file.")
        with path.open("rb") as stream:
            yield stream
    except InputError as error:
        raise InputError(f"cannot read {path}: {error}") from error
    except PermissionError as error:
        raise InputError(f"cannot read {path}: permission denied.") from error
    except MemoryError:
        raise
    except Exception as error:  # decoders raise errors of every type on damaged data
        raise InputError(f"cannot read {path}: it is truncated or damaged ({error}).") from error
