"""Getting a model. Nothing else in the package touches the network."""

import hashlib
from pathlib import Path

from ...runtime.errors import InputError
from ..atomic import replacing, require_writable
from .published import Published


def fetch_model(model: Published, path: Path, source: Path | None = None) -> bool:
    """Download the model, or copy it from `source`; return False if `path` had it. A failure changes nothing."""
    if _is_sound(model, path):
        return False
    require_writable(path)
    if source is None:
        _download(model, path)
    else:
        content = model.checked_bytes(source / model.file_name if source.is_dir() else source)
        with replacing(path) as stream:
            stream.write(content)
    return True


def _is_sound(model: Published, path: Path) -> bool:
    try:
        return bool(model.checked_bytes(path))
    except InputError:
        return False


def _download(model: Published, path: Path) -> None:
    from . import hub  # the hub's client is loaded for nothing else

    address = hub.address_of(model.repository, model.revision, model.file_name)
    with replacing(path) as stream:
        hub.download(address, stream, model.size)
        stream.seek(0)
        if hashlib.sha256(stream.read()).hexdigest() != model.sha256:
            raise InputError(f"cannot download {address}: what arrived has the wrong hash.")
