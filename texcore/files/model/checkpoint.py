"""The segmentation model's file: which it is, where it is kept, and reading it."""

import hashlib
import json
import os
import sys
from functools import lru_cache
from pathlib import Path

import numpy as np

from ...runtime.errors import InputError
from ..reading import reading

REPOSITORY = "facebook/sam2.1-hiera-tiny"
REVISION = "de431c4043854a71d8101e17995dfe596bf101a5"
FILE_NAME = "model.safetensors"
SIZE = 155_908_064
SHA256 = "48c14467e5cf9e51870511feb72c89688e82dd74523142c0538b663e193ac2a7"
FOLDER_VARIABLE = "TEXCORE_MODEL"


class NoModelError(InputError):
    """The model is missing or damaged. What to do about that differs between Python, the command and the hosts."""

    def advising(self, fetching: str, choosing_colours: str) -> "NoModelError":
        """The same refusal, with other words for its two remedies."""
        return _refusal(self.__cause__, fetching, choosing_colours)


def _refusal(cause: object, fetching: str, choosing_colours: str) -> NoModelError:
    return NoModelError(
        f"finding objects needs the segmentation model: {cause} To get it ({SIZE // 10**6} MB), {fetching}. "
        f"To find objects by their colours instead, which works less well, {choosing_colours}."
    )


def model_path() -> Path:
    """Return the model's path: in the folder that the user has named, or else where the installer puts it."""
    if named := os.environ.get(FOLDER_VARIABLE):
        return Path(named) / FILE_NAME
    data = {
        "win32": os.environ.get("LOCALAPPDATA") or "~/AppData/Local",
        "darwin": "~/Library/Application Support",
    }.get(sys.platform, os.environ.get("XDG_DATA_HOME") or "~/.local/share")
    return Path(os.path.expanduser(data), "texcore", "model", FILE_NAME)


def checked_bytes(path: Path) -> bytes:
    with reading(path) as stream:
        content = stream.read(SIZE + 1)
        if hashlib.sha256(content).hexdigest() != SHA256:
            raise InputError(f"it is damaged, or not the weights of {REPOSITORY}.")
    return content


def require_model(argument: str) -> dict[str, np.ndarray]:
    """The tensors at `model_path()`. `argument` is the one with which the caller could do without them."""
    try:
        return read_model(model_path())
    except InputError as error:
        raise _refusal(error, "run `python -m texcore fetch-model`", f'pass {argument}="graphcut"') from error


def read_model(path: Path) -> dict[str, np.ndarray]:
    """Return the file's tensors, by name. They are read again only when it has changed."""
    with reading(path) as stream:
        status = os.fstat(stream.fileno())
    return _tensors(path, (status.st_size, status.st_mtime_ns))


@lru_cache(1)
def _tensors(path: Path, _version: tuple[int, int]) -> dict[str, np.ndarray]:
    """Views of the very bytes that were checked, which are known to be float32 behind a JSON header."""
    content = checked_bytes(path)
    start = 8 + int.from_bytes(content[:8], "little")
    entries = json.loads(content[8:start])
    entries.pop("__metadata__", None)
    data = np.frombuffer(content, np.uint8, offset=start)
    return {name: data[slice(*at["data_offsets"])].view("<f4").reshape(at["shape"]) for name, at in entries.items()}
