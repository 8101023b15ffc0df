"""Remake what is generated: the manual's tables and pictures.

Run `python -m docs.build` in the checkout.
"""

import argparse
import tempfile
from pathlib import Path

from docs import gallery, tables

DOCS = Path(__file__).resolve().parent


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", action="store_true", help="leave the pictures, which take minutes, as they are")
    flags = parser.parse_args()
    (DOCS / "reference.md").write_text(tables.reference(), "utf-8")
    tools = DOCS / "tools.md"
    tools.write_text(tables.with_options(tools.read_text("utf-8")), "utf-8")
    if not flags.tables:
        with tempfile.TemporaryDirectory() as scratch:
            for title, picture in gallery.pictures(Path(scratch)).items():
                picture.save(DOCS / f"pictures/{title}.jpg", quality=78, optimize=True)


if __name__ == "__main__":
    main()
