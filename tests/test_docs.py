import re

import numpy as np
import pytest
from PIL import Image
from scenes import CHECKOUT, box_mask, photo

from docs import build


def test_the_reference_is_current():
    assert (CHECKOUT / "docs/tools.md").read_text("utf-8") == build.reference(), "run docs/build.py"


def test_the_manuals_commands_run_and_make_its_pictures(tmp_path):
    for title, picture in build.gallery(tmp_path).items():
        shown = Image.open(CHECKOUT / f"docs/pictures/{title}.jpg")
        assert picture.size == pytest.approx(shown.size, abs=40)
        np.testing.assert_allclose(np.mean(picture, axis=(0, 1)), np.mean(shown, axis=(0, 1)), atol=4)


def test_the_python_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    [example] = re.findall(r"```python\n(.*?)```", (CHECKOUT / "docs/python.md").read_text("utf-8"), re.DOTALL)
    names = dict.fromkeys(("photo", "sample", "colour", "normal"), photo()) | {"mask": box_mask((160, 200))}
    exec(example, names)
    assert names["painted"].shape == photo().shape


@pytest.mark.parametrize("page", build.PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\(([^)#:]+)[)#]", page.read_text("utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []
