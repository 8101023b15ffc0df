"""The installer's way to the segmentation model, and what a host's user is told without it."""

from pathlib import Path

from ..files.model import checkpoint
from ..runtime import progress

_STEPS = 100


def fetch(path: Path, source: Path | None) -> None:
    """Get the model, printing lines such as “40/100 weights.safetensors (155 MB)” for the installer's progress."""
    from ..files.model.download import fetch_model  # a worker that serves a host loads nothing that reaches the network

    def announce(fraction: float) -> None:
        print(f"{int(fraction * _STEPS)}/{_STEPS} {checkpoint.FILE_NAME} ({checkpoint.SIZE // 10**6} MB)")

    with progress.reporting_to(announce):
        fetch_model(path, source)


def in_host_words(error: checkpoint.NoModelError) -> checkpoint.NoModelError:
    """The error with advice for a host's user, who may have no terminal. The installer fetches the model."""
    return error.advising(
        "install Texcore again while you are online", "set “Find the object by” to “Colours (graph cut)”"
    )
