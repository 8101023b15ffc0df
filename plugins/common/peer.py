"""Finding the real Resynthesizer, whose procedures Texcore otherwise stands in for."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path


def find_resynthesizer(plug_in_folders: Iterable[Path]) -> Path | None:
    """Its engine's program, in a folder of its own as GIMP requires."""
    for folder in plug_in_folders:
        with suppress(OSError):
            for path in sorted(folder.glob("*/[Rr]esynthesizer*")):
                if path.is_file():
                    return path
    return None
