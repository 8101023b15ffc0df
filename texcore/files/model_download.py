"""Getting the segmentation model. Nothing else in the package touches the network."""

import hashlib
import http.client
import os
import ssl
import urllib.request
from collections.abc import Iterator
from pathlib import Path

import certifi

from ..imaging import progress
from ..imaging.errors import InputError
from . import model
from .atomic import replacing, require_writable

_HUB = "https://huggingface.co"
_HUB_VARIABLE = "HF_ENDPOINT"  # as for the hub's own clients
_SILENT_SECONDS = 60
_CHUNK = 1 << 20


def fetch_model(path: Path, source: Path | None = None) -> bool:
    """Download it, or copy it from the folder `source`. False if `path` had it already. A failure changes nothing."""
    if _is_sound(path):
        return False
    require_writable(path)
    if source is None:
        chunks = _downloaded()
    else:
        chunks = iter([model.checked_bytes(source / model.FILE_NAME if source.is_dir() else source)])
    with replacing(path) as stream:
        stream.writelines(chunks)
    return True


def _is_sound(path: Path) -> bool:
    try:
        return bool(model.checked_bytes(path))
    except InputError:
        return False


def _downloaded() -> Iterator[bytes]:
    hub = os.environ.get(_HUB_VARIABLE) or _HUB
    address = f"{hub.rstrip('/')}/{model.REPOSITORY}/resolve/{model.REVISION}/{model.FILE_NAME}"
    digest = hashlib.sha256()
    received = 0
    try:
        trust = ssl.create_default_context()
        trust.load_verify_locations(certifi.where())  # a Python from python.org has no roots on macOS
        with urllib.request.urlopen(address, timeout=_SILENT_SECONDS, context=trust) as response:
            while received <= model.SIZE and (chunk := response.read(_CHUNK)):
                digest.update(chunk)
                received += len(chunk)
                progress.report(received / model.SIZE)
                yield chunk
    except (OSError, ValueError, http.client.HTTPException) as error:
        raise InputError(f"cannot download {address}: {getattr(error, 'reason', error)}.") from error
    if digest.hexdigest() != model.SHA256:
        cause = "it broke off" if received < model.SIZE else "what arrived has the wrong hash"
        raise InputError(f"cannot download {address}: {cause}.")
