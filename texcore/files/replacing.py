"""A picture file is never replaced by one that holds less. Only what would show the old picture may go."""

import os
from collections.abc import Iterable
from pathlib import Path

from ..runtime.errors import InputError
from . import formats, notices
from .atomic import require_writable
from .fitting import fitted, require_fit
from .formats import others
from .metadata import exif
from .metadata.previews import SHOWING_OLD_PICTURE
from .photo import Photo
from .pictures import SIGNATURE_LENGTH, listed

_SOFTWARE = 305
_OF_EVERY_TIFF = {exif.X_RESOLUTION, exif.Y_RESOLUTION, exif.RESOLUTION_UNIT, _SOFTWARE}


def require_whole(result: Photo, original: Photo, path: Path) -> None:
    """Refuse to write a changed picture back over the file that it came from, if that would lose anything."""
    written = fitted(result, require_fit(result, path))
    depth = [f"its depth of {original.depth} bits"] * (written.depth < original.depth)
    _refuse_losing([*written.dropped, *depth], path)


def require_replaceable(path: Path) -> None:
    """Refuse to write another picture over a file that holds more than one: layers, pages or a film."""
    if old := _photo_in(path):
        _refuse_losing(old.dropped, path)


def require_bare(path: Path) -> None:
    """Refuse to write bare pixels over a file that holds more, as the one that they came from may."""
    if old := _photo_in(path):
        _refuse_losing(old.dropped, path)
        held = {
            "the colour profile": old.metadata.icc,
            "the EXIF data": exif.directory_of(old.metadata.exif).keys() - _OF_EVERY_TIFF,
            "the XMP data": old.metadata.xmp,
            "the IPTC data": old.metadata.resources_with_iptc,
        }
        described = [*(name for name, data in held.items() if data), *old.maps, *old.native_only]
        _refuse_losing(described, path, "give that file as like, or give another name")


def _refuse_losing(names: Iterable[str], path: Path, remedy: str = "give another name") -> None:
    if lost := [name for name in dict.fromkeys(names) if name not in SHOWING_OLD_PICTURE]:
        raise InputError(f"replacing {path} would lose {listed(lost)}; {remedy}.")


def _photo_in(path: Path) -> Photo | None:
    """Return the photo at `path`, or None. A sound file that we cannot read holds more than we write, so is refused."""
    require_writable(path)
    if not (os.path.isfile(path) and path.stat().st_size):
        return None
    try:
        with path.open("rb") as stream, notices.ignored():
            kind = formats.found_in(stream.read(SIGNATURE_LENGTH), path)
            stream.seek(0)
            if kind is None and (description := others.description_of(stream, path)):
                raise InputError(description)
            return kind.module.read(stream) if kind else None
    except (InputError, PermissionError, ImportError) as error:
        reason = str(getattr(error, "strerror", None) or error).partition(";")[0].rstrip(".")
        raise InputError(f"replacing {path} could lose what it holds ({reason}); give another name.") from error
    except MemoryError:
        raise
    except Exception:  # decoders raise errors of every type on damaged data
        return None
