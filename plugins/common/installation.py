"""What the installer left beside the adapter: the catalogue of tools, and where the worker's Python is."""

import json
import os
from pathlib import Path
from typing import Any

FILE = Path(__file__).with_name("installation.json")
MANUAL = Path(__file__).parents[1] / "help/en/manual.html"  # where GIMP looks for it
SNAP_TROUBLE = "a Snap may not start other programs; replace it with the Flatpak or the AppImage"


class TexcoreError(Exception):
    """An error whose text is meant for the user."""


def _stored() -> dict[str, Any]:
    return dict(json.loads(FILE.read_text(encoding="utf-8")))


def remedy() -> str:
    """How to install again, in the way that this user did."""
    try:
        return str(_stored()["remedy"])
    except (OSError, ValueError, TypeError, KeyError):
        return "install Texcore again"


def broken(cause: str) -> TexcoreError:
    return TexcoreError(f"Texcore's installation is damaged: {cause}.\nTo repair it, {remedy()}.")


def read() -> dict[str, Any]:
    try:
        return _stored()
    except (OSError, ValueError, TypeError) as error:
        raise broken(f"{FILE} cannot be read") from error


def worker_python() -> str:
    """The Python for this host's worker. All GIMPs share one plug-in folder, but a Flatpak may need its own Python."""
    if os.environ.get("SNAP_NAME") in ("gimp", "krita"):
        raise TexcoreError(f"Texcore cannot work here: {SNAP_TROUBLE}.")
    python = read().get("pythons", {}).get(os.environ.get("FLATPAK_ID", ""))
    if not python or not os.path.exists(python):
        raise broken(f"its Python environment is missing ({python or 'none was made for this program'})")
    return str(python)
