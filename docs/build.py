#!/usr/bin/env python3
"""Remake docs/tools.md from the catalogue, and the README's pictures by the commands printed beside them."""

import re
import shlex
import tempfile
from contextlib import chdir
from pathlib import Path

import numpy as np
from PIL import Image

from texcore.cli import main
from texcore.cli.flags import command_name, flag_name
from texcore.tools.declaring import TOOLS, Parameter

DOCS = Path(__file__).resolve().parent
_INTRODUCTION = """# Tools

`docs/build.py` makes this page from the tools' signatures. [Python and the command](python.md) has the conventions
that all of them share.
"""


def reference() -> str:
    lines = [_INTRODUCTION]
    for tool in TOOLS.values():
        name = command_name(tool)
        lines += [
            f"## {tool.label}\n\n{tool.summary}\n",
            f"Python `texcore.{tool.name}`, command `texcore {name}`, GIMP procedure `texcore-{name}`.\n",
            "| Argument | Flag | Values | Default | Meaning |\n| --- | --- | --- | --- | --- |",
        ]
        for each in tool.parameters:
            flag = "" if each.kind == "hidden" or each is tool.parameters[0] else f"`{flag_name(each)}`"
            default = "required" if each.required else f"`{each.default!r}`"
            lines.append(f"| `{each.name}` | {flag} | {_values(each)} | {default} | {each.help} |")
        lines.append("")
    return "\n".join(lines)


def _values(parameter: Parameter) -> str:
    if parameter.choices:
        also = f"; `True` is {parameter.choices[1]}" if parameter.is_switch else ""
        return ", ".join(parameter.choices) + also
    if parameter.minimum is not None:
        parts = f"({', '.join(parameter.parts)}), each " if parameter.parts else ""
        return f"{parts}{parameter.minimum} to {parameter.maximum}"
    kinds = {"target": "image", "picture": "images" if parameter.most > 1 else "image", "bool": "on or off"}
    return (kinds | {"selection": "mask", "mask": "mask"}).get(str(parameter.kind), "")


def gallery(folder: Path) -> dict[str, Image.Image]:
    """Run the README's commands in `folder`, and set each result beside its input."""
    (folder / "docs").symlink_to(DOCS)
    with chdir(folder):
        for command in re.findall(r"^texcore (.+)$", (DOCS.parent / "README.md").read_text("utf-8"), re.MULTILINE):
            if main([*shlex.split(command), "--quiet"]):
                raise SystemExit(f"this command of the README failed: texcore {command}")
    rock, meadow = (np.asarray(Image.open(DOCS / f"samples/{name}.jpg")) for name in ("rock", "meadow"))
    texture, tile = (np.asarray(Image.open(folder / name)) for name in ("rock.png", "meadow.png"))
    return {
        "heal": Image.open(folder / "healed.compare.jpg"),
        "synthesize": _side_by_side(rock, texture),
        "make-tileable": _side_by_side(np.tile(meadow, (2, 2, 1)), np.tile(tile, (2, 2, 1))),
    }


def _side_by_side(left: np.ndarray, right: np.ndarray) -> Image.Image:
    padded = np.pad(left, ((0, len(right) - len(left)), (0, 8), (0, 0)), constant_values=255)
    return Image.fromarray(np.hstack([padded, right]))


if __name__ == "__main__":
    (DOCS / "tools.md").write_text(reference(), "utf-8")
    with tempfile.TemporaryDirectory() as scratch:
        for title, picture in gallery(Path(scratch)).items():
            picture.save(DOCS / f"pictures/{title}.jpg", quality=82, optimize=True)
