"""Getting the segmentation model. Nothing else in the package touches the network."""

import hashlib
from pathlib import Path

from ...runtime.errors import InputError
from ..atomic import replacing, require_writable
from . import checkpoint


def fetch_model(path: Path, source: Path | None = None) -> bool:
    """Download the model, or copy it from `source`; return False if `path` had it. A failure changes nothing."""
    if _is_sound(path):
        return False
    require_writable(path)
    if source is None:
        _download(path)
    else:
        content = checkpoint.checked_bytes(source / checkpoint.FILE_NAME if source.is_dir() else source)
        with replacing(path) as stream:
            stream.write(content)
    return True


def _is_sound(path: Path) -> bool:
    try:
        return bool(checkpoint.checked_bytes(path))
    except InputError:
        return False


def _download(path: Path) -> None:
    from . import hub  # the hub's client is loaded for nothing else

    address = hub.address_of(checkpoint.REPOSITORY, checkpoint.REVISION, checkpoint.FILE_NAME)
    with replacing(path) as stream:
        hub.download(address, stream, checkpoint.SIZE)
        stream.seek(0)
        if hashlib.sha256(stream.read()).hexdigest() != checkpoint.SHA256:
            raise InputError(f"cannot download {address}: what arrived has the wrong hash.")
