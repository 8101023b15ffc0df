"""The manual's pictures, made by the commands that its pages print."""

import re
import shlex
from contextlib import chdir
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw

from docs.energy_terms import comparison
from texcore.cli import main

DOCS = Path(__file__).resolve().parent
PAGES = [DOCS.parent / "README.md", *sorted(DOCS.glob("*.md"))]
_WIDEST = 1040
_MARK = np.uint8([255, 0, 255])
_ROPE = np.s_[290:500]  # the rows of the porch round its long rope
# Dust is drawn on the porch's wall and blurred boards.
_SCANNED = (322, 0, 682, 220)
_SCAN_SIZE = (720, 440)
_SPECKS = ((300, 40, 3), (385, 75, 2), (470, 30, 4), (680, 60, 3), (420, 180, 3), (640, 185, 2))  # x, y and radius
_HAIRS = (((540, 25, 620, 105), 170, 265),)  # the box of an ellipse, and the angles between which it is drawn
_REBUILDING = "forest.source-control.png", "rebuilt.png"
_FINE = 4  # dust is drawn this much larger and reduced, for a soft edge


def pictures(folder: Path) -> dict[str, Image.Image]:
    """Run the manual's commands in `folder`, and set each result beside its input."""
    (folder / "docs").symlink_to(DOCS)
    _dusty_scan().save(folder / "dusty.png")
    with chdir(folder):
        for page in PAGES:
            for command in re.findall(r"^texcore ([a-z].+)$", page.read_text("utf-8"), re.MULTILINE):
                if main([*shlex.split(command), "--quiet"]):
                    raise SystemExit(f"this command of {page.name} failed: texcore {command}")
    rows = {title: _in_a_row(row) for title, row in _rows(folder).items()}
    terms = comparison(np.asarray(Image.open(DOCS / "samples/forest.jpg")))
    return {"heal": Image.open(folder / "healed.compare.jpg"), "energy-terms": terms} | rows


def _rows(folder: Path) -> dict[str, list[np.ndarray]]:
    def made(name: str) -> np.ndarray:
        picture = Image.open(folder / name).convert("RGBA")
        return np.asarray(Image.alpha_composite(Image.new("RGBA", picture.size, "white"), picture).convert("RGB"))

    def sample(name: str) -> np.ndarray:
        return made(f"docs/samples/{name}")

    def dimmed(mask: np.ndarray) -> np.ndarray:
        return np.where(mask, sample("boulder.jpg"), sample("boulder.jpg") // 2)

    rock, forest, sketch = sample("rock.jpg"), sample("forest.jpg"), sample("sketch.png")
    porch, dabs, dusty = sample("porch.jpg"), sample("porch.dabs.png"), made("dusty.png")
    click = np.hypot(*np.mgrid[-90:510, -385:297])[..., None] < 9
    heights = (np.asarray(Image.open(folder / "cliff/rock_height.png")) >> 8).astype(np.uint8)
    return {
        "remove-object": [_marked(porch, click)[:330], made("no-dog.png")[:330]],
        "remove-wire": [_marked(made("no-dog.png"), dabs)[_ROPE], made("no-rope.png")[_ROPE]],
        "select-wire": [_marked(porch, dabs)[_ROPE], _marked(porch, made("wire.png"))[_ROPE]],
        "remove-dust": [dusty, made("clean.png")],
        "select-dust": [dusty, _marked(dusty, made("dust.png"))],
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
        "make-material": [
            rock,
            np.dstack([heights] * 3),
            made("cliff/rock_normal_gl.png"),
            made("cliff/rock.preview.jpg")[128:384, 128:640],
        ],
        "transfer": [forest[::2, ::2], sketch[::2, ::2], made("valley.png")],
        "stylize": [porch, rock, made("stone.png")],
        "enlarge": [
            np.asarray(Image.fromarray(rock).resize((768, 768), Image.Resampling.LANCZOS))[:400, :500],
            made("large.png")[:400, :500],
        ],
        "mix": [made("ramp.png")],
        "solid": [rock, made("block.preview.jpg")],
        "compact": [forest[::2, ::2], made("forest.texture.png")],
        "rebuilt": [forest[120:420, 100:440], *(made(name)[120:420, 100:440] for name in _REBUILDING)],
        "expand": [sketch[::2, ::2], made("painted.png")],
    }


def _dusty_scan() -> Image.Image:
    """No sample has dust of its own."""
    scan = Image.open(DOCS / "samples/porch.jpg").resize(_SCAN_SIZE, Image.Resampling.BICUBIC, _SCANNED)
    cover = Image.new("L", (scan.width * _FINE, scan.height * _FINE))
    pen = ImageDraw.Draw(cover)
    for x, y, radius in _SPECKS:
        pen.circle((x * _FINE, y * _FINE), radius * _FINE, fill=220)
    for box, start, end in _HAIRS:
        pen.arc([side * _FINE for side in box], start, end, fill=200, width=2 * _FINE)
    scan.paste((25, 22, 20), mask=cover.reduce(_FINE))
    return scan


def _marked(picture: np.ndarray, mask: np.ndarray) -> np.ndarray:
    return np.where(mask.any(axis=2, keepdims=True), _MARK, picture)


def _in_a_row(row: list[np.ndarray]) -> Image.Image:
    height = max(map(len, row))
    padded = [np.pad(each, ((0, height - len(each)), (0, 8), (0, 0)), constant_values=255) for each in row]
    picture = Image.fromarray(np.hstack(padded)[:, :-8])
    picture.thumbnail((_WIDEST, _WIDEST), Image.Resampling.LANCZOS)
    return picture
