"""The installer's way to the segmentation model, and what a host's user is told without it."""

from pathlib import Path

from ..files.model import checkpoint
from ..files.model.download import fetch_model
from ..files.model.published import SEGMENTATION
from ..runtime import progress

_STEPS = 100


def fetch(path: Path, source: Path | None) -> None:
    """Get the model, printing lines such as “40/100 weights.safetensors (155 MB)” for the installer's progress."""

    def announce(fraction: float) -> None:
        print(f"{int(fraction * _STEPS)}/{_STEPS} {SEGMENTATION.file_name} ({SEGMENTATION.megabytes})")

    with progress.reporting_to(announce):
        fetch_model(SEGMENTATION, path, source)


def in_host_words(error: checkpoint.NoModelError) -> checkpoint.NoModelError:
    """The error with advice for a host's user, who may have no terminal. The installer fetches the model."""
    return error.advising(
        "install Texcore again while you are online", "set “Find the object by” to “Colours (graph cut)”"
    )
