"""Reading and writing a picture file of any format, with clear errors, and one line on whatever could not be kept."""

import struct
from dataclasses import replace
from pathlib import Path
from typing import IO

from ..runtime.errors import InputError
from . import formats, notices
from .atomic import Destination
from .fitting import fitted, require_fit
from .formats import others
from .photo import Original, Photo
from .reading import reading

SIGNATURE_LENGTH = 64


def read_photo(path: Path) -> Photo:
    with reading(path) as stream, notices.ignored():
        kind = _format_of(stream, path)
        photo: Photo = kind.module.read(stream)
    return replace(photo, format=photo.format or kind.name, original=Original(photo.pixels))


def _format_of(stream: IO[bytes], path: Path) -> formats.Format:
    if not (start := stream.read(SIGNATURE_LENGTH)):
        raise InputError("it is empty.")
    stream.seek(0)
    kind = formats.found_in(start, path)
    if kind and kind.name == "TIFF" and others.is_named_raw(path):  # its first page is a preview
        raise InputError(others.RAW)
    if kind:
        return kind
    if description := others.description_of(stream, path):
        raise InputError(description)
    if expected := formats.named_by(path):
        raise InputError(f"it is damaged, or not a {expected.name} picture in spite of its name.")
    raise InputError(f"it is no picture that Texcore knows; those end in {formats.USUAL_SUFFIXES}.")


def write_photo(photo: Photo, destination: Destination) -> str:
    """Write the photo, and return what was altered or left out, as a phrase that may be empty."""
    path = destination.path
    kind = require_fit(photo, path)
    photo = fitted(photo, kind)
    with destination.opened() as stream:
        try:
            photo = kind.module.write(photo, stream)
        except (ValueError, TypeError, RuntimeError, struct.error) as error:  # mostly metadata that does not fit
            raise InputError(f"cannot write {path}: {str(error).strip().rstrip('.')}; try another format.") from error
    dropped = list(dict.fromkeys(photo.dropped))
    without = [f"without {listed(dropped)}"] if dropped else []
    return "; ".join([*photo.altered, *without])


def listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
