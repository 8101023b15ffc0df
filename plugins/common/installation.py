"""What the installer left beside the adapter: the catalogue of tools, and where the worker's Python is."""

import json
import os
from pathlib import Path
from typing import Any

FILE = Path(__file__).with_name("installation.json")


class TexcoreError(Exception):
    """Its text is meant for the user."""


def broken(cause: str) -> TexcoreError:
    return TexcoreError(
        f"Texcore's installation is damaged: {cause}.\n"
        "To repair it, run “python3 install.py” again in a copy of Texcore."
    )


def read() -> dict[str, Any]:
    try:
        return dict(json.loads(FILE.read_text(encoding="utf-8")))
    except (OSError, ValueError, TypeError) as error:
        raise broken(f"{FILE} cannot be read") from error


def worker_python() -> str:
    """A Flatpak host cannot run the system's Python, so it has an environment of its own."""
    python = read().get("pythons", {}).get(os.environ.get("FLATPAK_ID", ""))
    if not python or not os.path.exists(python):
        raise broken(f"its Python environment is missing ({python or 'none was made for this program'})")
    return str(python)
