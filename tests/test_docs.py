import re

import numpy as np
import pytest
from PIL import Image
from scenes import CHECKOUT, box_mask, photo
from scipy import ndimage

from docs import build

# Another processor may round differently, which acts like another seed. So each picture may differ by about half as
# much again as other seeds make it, and those whose layout is left to chance are compared without it.
TOLERANCES = {
    "heal": 4,
    "pointing": 4,
    "extend": 6,
    "heal-transparency": 1.5,
    "select-object": 2.5,
    "move": 2.5,
    "lines": 4.5,
    "synthesize": 2,
    "make-tileable": 2.5,
    "transfer": 8,
    "stylize": 3.7,
    "enlarge": 1,
    "mix": 2.4,
    "solid": 5,
    "compact": 7,
}
WITHOUT_LAYOUT = ("synthesize", "mix", "solid")


def test_the_reference_is_current():
    assert (CHECKOUT / "docs/tools.md").read_text("utf-8") == build.reference(), "run docs/build.py"


def cells(picture):
    """For each square of 24 pixels, its mean colour and 40 times the log of its roughness, which is of a like size."""
    grey = np.asarray(picture.convert("L"), np.float32)
    roughness = np.abs(ndimage.gaussian_filter(grey, 1) - ndimage.gaussian_filter(grey, 3))
    size = picture.width // 24, picture.height // 24
    colours, roughness = (each.resize(size, Image.Resampling.BOX) for each in (picture, Image.fromarray(roughness)))
    return np.dstack([colours, 40 * np.log1p(roughness)]).reshape(-1, 4)


def test_the_manuals_commands_run_and_make_its_pictures(tmp_path):
    differences = {}
    for title, picture in build.gallery(tmp_path).items():
        shown = Image.open(CHECKOUT / f"docs/pictures/{title}.jpg")
        assert picture.size == shown.size
        ours, theirs = cells(picture), cells(shown)
        if title in WITHOUT_LAYOUT:
            ours, theirs = np.sort(ours, axis=0), np.sort(theirs, axis=0)
        differences[title] = np.sqrt(np.mean((ours - theirs) ** 2))
    stale = {title: difference for title, difference in differences.items() if difference > TOLERANCES[title]}
    assert stale == {}, "run docs/build.py, and look at the pictures"


def test_the_python_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example, with_files = re.findall(
        r"```python\n(.*?)```", (CHECKOUT / "docs/python.md").read_text("utf-8"), re.DOTALL
    )
    names = dict.fromkeys(("photo", "sample", "colour", "normal"), photo()) | {"mask": box_mask((160, 200))}
    Image.fromarray(names["photo"]).save("photo.jpg")
    Image.fromarray(names["mask"]).save("mask.png")
    exec(example + with_files, names)
    assert Image.open("healed.jpg").size == (200, 160)
    assert names["painted"].shape == photo().shape


@pytest.mark.parametrize("page", build.PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\(([^)#:]+)[)#]", page.read_text("utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []
