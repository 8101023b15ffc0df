"""Reading the segmentation model's file."""

import json
from functools import lru_cache
from pathlib import Path

import numpy as np

from ...runtime.errors import InputError
from .published import SEGMENTATION, version_of


class NoModelError(InputError):
    """The model is missing or damaged. What to do about that differs between Python, the command and the hosts."""

    def advising(self, fetching: str, choosing_colours: str) -> "NoModelError":
        """The same refusal, with other words for its two remedies."""
        return _refusal(self.__cause__, fetching, choosing_colours)


def _refusal(cause: object, fetching: str, choosing_colours: str) -> NoModelError:
    return NoModelError(
        f"finding objects needs the segmentation model: {cause} To get it ({SEGMENTATION.megabytes}), {fetching}. "
        f"To find objects by their colours instead, which works less well, {choosing_colours}."
    )


def require_model(argument: str) -> dict[str, np.ndarray]:
    """The model's tensors. `argument` is the one with which the caller could do without them."""
    try:
        return read_model(SEGMENTATION.path)
    except InputError as error:
        raise _refusal(error, "run `python -m texcore fetch-model`", f'pass {argument}="graphcut"') from error


def read_model(path: Path) -> dict[str, np.ndarray]:
    """Return the file's tensors, by name. They are read again only when it has changed."""
    return _tensors(path, version_of(path))


@lru_cache(1)
def _tensors(path: Path, _version: tuple[int, int]) -> dict[str, np.ndarray]:
    """Views of the very bytes that were checked, which are known to be float32 behind a JSON header."""
    content = SEGMENTATION.checked_bytes(path)
    start = 8 + int.from_bytes(content[:8], "little")
    entries = json.loads(content[8:start])
    entries.pop("__metadata__", None)
    data = np.frombuffer(content, np.uint8, offset=start)
    return {name: data[slice(*at["data_offsets"])].view("<f4").reshape(at["shape"]) for name, at in entries.items()}
