#!/usr/bin/env python3
"""Remake docs/tools.md from the catalogue, and the README's pictures by the commands printed beside them."""

import re
import shlex
import tempfile
from contextlib import chdir
from pathlib import Path

import numpy as np
from PIL import Image

from texcore.catalogue import TOOLS, Parameter
from texcore.cli import main
from texcore.cli.flags import command_name, flag_name, split_parameters

DOCS = Path(__file__).resolve().parent
PAGES = [DOCS.parent / "README.md", *sorted(DOCS.glob("*.md"))]
_WIDEST = 1040
_INTRODUCTION = """# Tools

`docs/build.py` makes this page from the tools' signatures. [Python](python.md) and [Files and masks](files.md) have the
conventions that all of them share.
"""


def reference() -> str:
    lines = [_INTRODUCTION]
    for tool in sorted(TOOLS.values(), key=lambda tool: tool.label):
        name = command_name(tool)
        lines += [
            f"## {tool.label}\n\n{tool.summary}\n",
            f"Python `texcore.{tool.name}`, command `texcore {name}`, GIMP procedure `texcore-{name}`.\n",
            "| Argument | Flag | Values | Default | Meaning |\n| --- | --- | --- | --- | --- |",
        ]
        for each in tool.parameters:
            flag = "" if each.kind == "hidden" or each is tool.parameters[0] else f"`{flag_name(each)}`"
            if each in split_parameters(tool):
                flag = ", ".join(f"`--{part}`" for part in reversed(each.parts))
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
    plural = "s" if parameter.most > 1 else ""
    return {
        "target": "image",
        "picture": f"image{plural}",
        "selection": "mask",
        "mask": f"mask{plural}",
        "bool": "on or off",
        "compaction": "compaction",
        "path": "a file's path",
        "points": "(row, column) pairs; X,Y in the command",
    }.get(str(parameter.kind), "")


def gallery(folder: Path) -> dict[str, Image.Image]:
    """Run the manual's commands in `folder`, and set each result beside its input."""
    (folder / "docs").symlink_to(DOCS)
    with chdir(folder):
        for page in PAGES:
            for command in re.findall(r"^texcore ([a-z].+)$", page.read_text("utf-8"), re.MULTILINE):
                if main([*shlex.split(command), "--quiet"]):
                    raise SystemExit(f"this command of {page.name} failed: texcore {command}")

    def made(name: str) -> np.ndarray:
        picture = Image.open(folder / name).convert("RGBA")
        return np.asarray(Image.alpha_composite(Image.new("RGBA", picture.size, "white"), picture).convert("RGB"))

    def sample(name: str) -> np.ndarray:
        return made(f"docs/samples/{name}")

    def dimmed(mask: np.ndarray) -> np.ndarray:
        return np.where(mask, sample("boulder.jpg"), sample("boulder.jpg") // 2)

    rock, forest, sketch = sample("rock.jpg"), sample("forest.jpg"), sample("sketch.png")
    pointed = sample("porch.dabs.png").any(axis=2) | (np.hypot(*np.mgrid[-90:510, -385:297]) < 9)
    rows = {
        "pointing": [np.where(pointed[..., None], np.uint8([255, 0, 255]), sample("porch.jpg")), made("no-rope.png")],
        "extend": [forest, made("wide.png")],
        "heal-transparency": [sample("tilted.webp"), made("level.png")],
        "select-object": [dimmed(sample("boulder.mask.png")), dimmed(made("object.png"))],
        "move": [sample("boulder.jpg"), made("moved.png")],
        "lines": [
            np.where(
                sample("bank.lines.png"),
                np.uint8(255),
                np.where(sample("bank.mask.png"), sample("bank.jpg") // 2, sample("bank.jpg")),
            ),
            made("unguided.png"),
            made("guided.png"),
        ],
        "synthesize": [rock, made("rock.png")],
        "make-tileable": [np.tile(each, (2, 2, 1)) for each in (sample("meadow.jpg"), made("meadow.png"))],
        "transfer": [forest[::2, ::2], sketch[::2, ::2], made("valley.png")],
        "stylize": [sample("tilted.webp"), rock, made("stone.png")],
        "enlarge": [
            np.asarray(Image.fromarray(rock).resize((768, 768), Image.Resampling.LANCZOS))[:400, :500],
            made("large.png")[:400, :500],
        ],
        "mix": [made("ramp.png")],
        "solid": [rock, made("block.preview.jpg")],
        "compact": [forest[::2, ::2], made("forest.texture.png"), made("painted.png")],
    }
    return {"heal": Image.open(folder / "healed.compare.jpg")} | {title: _in_a_row(row) for title, row in rows.items()}


def _in_a_row(pictures: list[np.ndarray]) -> Image.Image:
    height = max(map(len, pictures))
    padded = [np.pad(each, ((0, height - len(each)), (0, 8), (0, 0)), constant_values=255) for each in pictures]
    row = Image.fromarray(np.hstack(padded)[:, :-8])
    row.thumbnail((_WIDEST, _WIDEST), Image.Resampling.LANCZOS)
    return row


if __name__ == "__main__":
    (DOCS / "tools.md").write_text(reference(), "utf-8")
    with tempfile.TemporaryDirectory() as scratch:
        for title, picture in gallery(Path(scratch)).items():
            picture.save(DOCS / f"pictures/{title}.jpg", quality=78, optimize=True)
