"""Finding the real Resynthesizer, whose procedures Texcore otherwise stands in for."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path


def system_folders(prefix: Path) -> list[Path]:
    """Where a GIMP that is installed under `prefix` keeps its own plug-ins."""
    patterns = (
        "lib*/gimp/3.0/plug-ins",
        "lib/*/gimp/3.0/plug-ins",
        "Resources/lib/gimp/3.0/plug-ins",
        "extensions/Plugins/plug-ins",
    )
    return [folder for pattern in patterns for folder in prefix.glob(pattern)]


def find_resynthesizer(plug_in_folders: Iterable[Path]) -> Path | None:
    """The program of Resynthesizer's engine, in a folder of its own as GIMP requires; None if there is none."""
    for folder in plug_in_folders:
        with suppress(OSError):
            for path in sorted(folder.glob("*/[Rr]esynthesizer*")):
                if path.is_file():
                    return path
    return None
