import re

import numpy as np
import pytest
from PIL import Image
from scenes import CHECKOUT

from docs import build

PAGES = [CHECKOUT / "README.md", *sorted(CHECKOUT.glob("docs/*.md"))]


def test_the_reference_is_current():
    assert (CHECKOUT / "docs/tools.md").read_text("utf-8") == build.reference(), "run docs/build.py"


def test_the_readmes_commands_make_its_pictures(tmp_path):
    for title, picture in build.gallery(tmp_path).items():
        shown = Image.open(CHECKOUT / f"docs/pictures/{title}.jpg")
        assert picture.size == pytest.approx(shown.size, abs=40)
        np.testing.assert_allclose(np.mean(picture, axis=(0, 1)), np.mean(shown, axis=(0, 1)), atol=4)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\(([^)#:]+)[)#]", page.read_text("utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []
