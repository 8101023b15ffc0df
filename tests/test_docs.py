import re

import numpy as np
import pytest
from markdown.extensions.toc import slugify
from PIL import Image
from scipy import ndimage
from support.scenes import CHECKOUT, box_mask, photo

from docs import gallery, tables
from plugins.common.catalogue import FAMILIES
from texcore.cli.flags import command_name
from texcore.tools import TOOLS
from texcore.worker.manual import write_manual

# Another processor may round differently, which acts like another seed. So each picture may differ by about half as
# much again as other seeds make it, and those whose layout is left to chance are compared without it.
TOLERANCES = {
    "heal": 4,
    "rebuilt": 3,
    "energy-terms": 8,
    "remove-object": 6,
    "remove-wire": 4,
    "select-wire": 2.5,
    "remove-dust": 1.5,
    "select-dust": 2.5,
    "extend": 6,
    "heal-transparency": 1.5,
    "select-object": 2.5,
    "move": 2.5,
    "lines": 4.5,
    "synthesize": 2,
    "make-tileable": 2.5,
    "make-material": 4,
    "transfer": 8,
    "stylize": 3.7,
    "enlarge": 1,
    "mix": 2.4,
    "solid": 5,
    "compact": 6,
    "expand": 7,
}
WITHOUT_LAYOUT = ("synthesize", "mix", "solid", "compact", "energy-terms")
REMEDY = "run python -m docs.build"
MANUAL = (CHECKOUT / "docs/tools.md").read_text("utf-8")
SECTIONS = dict(tables.sections(MANUAL))
each_tool = pytest.mark.parametrize("tool", TOOLS.values(), ids=TOOLS)


def test_the_reference_is_current():
    assert (CHECKOUT / "docs/reference.md").read_text("utf-8") == tables.reference(), f"{REMEDY} --tables"


def test_the_manuals_options_are_current():
    assert tables.with_options(MANUAL) == MANUAL, f"{REMEDY} --tables"


def test_the_manual_is_in_the_order_of_the_menus():
    expected = ["Tools", "Remove Object"]
    for family, title in FAMILIES.items():
        labels = [tool.label for tool in TOOLS.values() if tool.family == family and tool.name != "heal"]
        expected += [title, *sorted(labels)]
    assert list(filter(None, SECTIONS))[: len(expected)] == expected


@each_tool
def test_each_option_is_named_in_its_tools_section_and_explained(tool):
    section = SECTIONS[tool.label]
    for field in tables.form_of(tool).dialog_fields():
        assert re.sub(r" \d$", "", field.label) in bold_in(section)
        assert f"| {field.help} |" in section + SECTIONS[tables.SHARED]


@each_tool
def test_each_argument_has_one_row_in_the_reference(tool):
    sections = dict(tables.sections(tables.reference()))
    own = next(text for heading, text in sections.items() if heading.startswith(f"[{tool.label}]"))
    for name in (each.name for each in tool.parameters if each.kind != "target"):
        row = rf"(?m)^\| `{name}`[^|(]*(?:\((.*?)\) )?\|"  # with the tools that it is for, if it names them
        shared = re.findall(row, sections["Shared arguments"])
        rows = re.findall(row, own) or [tools for tools in shared if not tools or tool.label in tools.split(", ")]
        assert len(rows) == 1, name


@each_tool
def test_a_tool_has_its_picture_and_advice(tool):
    before, after = tables.OPTIONS.split(SECTIONS[tool.label])
    assert f"](pictures/{command_name(tool)}.jpg)" in before
    assert command_name(tool) in TOLERANCES
    assert "\n- If " in after


def test_the_manual_has_no_python_names_or_flags():
    assert re.findall(r"`.*?`|\w+_\w+| --[a-z]+", MANUAL) == []


def bold_in(text):
    return {" ".join(words.split()) for words in re.findall(r"\*\*(.+?)\*\*", text, re.DOTALL)}


def labels_of(tools):
    """Of their options and choices, and of the controls that the hosts put round them."""
    fields = [field for tool in tools for field in tables.form_of(tool).dialog_fields()]
    hosts = [
        path for part in ("common/workspace", "gimp", "krita") for path in (CHECKOUT / "plugins" / part).rglob("*.py")
    ]
    sources = "".join(path.read_text("utf-8") for path in hosts).replace("_", "")  # that marks a shortcut's letter
    controls = set(re.findall(r'"([A-Z][^"\n]*)"', sources))
    return controls | {label for field in fields for label in (field.label, *field.titles)}


@each_tool
def test_what_is_bold_in_a_tools_section_is_in_its_dialog(tool):
    assert bold_in(SECTIONS[tool.label]) - labels_of([tool]) == set()


def test_what_is_bold_elsewhere_on_that_page_is_in_some_dialog():
    assert bold_in(MANUAL) - labels_of(TOOLS.values()) == set()


@pytest.mark.parametrize("host", ["gimp", "krita"])
def test_the_installed_manual_leads_to_each_tool(host, tmp_path):
    write_manual(CHECKOUT / "docs", host, tmp_path)
    manual, index = ((tmp_path / name).read_text("utf-8") for name in ("manual.html", "gimp-help.xml"))
    anchors = dict(re.findall(r'id="texcore-(.+?)" ref="manual.html#(.+?)"', index))
    for tool in TOOLS.values():
        assert f'id="{anchors[command_name(tool)]}">{tool.label}</h' in manual
    assert set(re.findall(r'href="#(.+?)"', manual)) - set(re.findall(r' id="(.+?)"', manual)) == set()
    assert "| --- |" not in manual


def cells(picture):
    """For each square of 24 pixels, its mean colour and 40 times the log of its roughness, which is of a like size."""
    grey = np.asarray(picture.convert("L"), np.float32)
    roughness = np.abs(ndimage.gaussian_filter(grey, 1) - ndimage.gaussian_filter(grey, 3))
    size = picture.width // 24, picture.height // 24
    colours, roughness = (each.resize(size, Image.Resampling.BOX) for each in (picture, Image.fromarray(roughness)))
    return np.dstack([colours, 40 * np.log1p(roughness)]).reshape(-1, 4)


def test_the_manuals_commands_run_and_make_its_pictures(tmp_path):
    differences = {}
    for title, picture in gallery.pictures(tmp_path).items():
        shown = Image.open(CHECKOUT / f"docs/pictures/{title}.jpg")
        assert picture.size == shown.size
        ours, theirs = cells(picture), cells(shown)
        if title in WITHOUT_LAYOUT:
            ours, theirs = np.sort(ours, axis=0), np.sort(theirs, axis=0)
        differences[title] = np.sqrt(np.mean((ours - theirs) ** 2))
    stale = {title: difference for title, difference in differences.items() if difference > TOLERANCES[title]}
    assert stale == {}, f"{REMEDY}, and look at the pictures"


def test_the_python_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = re.findall(r"```python\n(.*?)```", (CHECKOUT / "docs/python.md").read_text("utf-8"), re.DOTALL)
    names = dict.fromkeys(("photo", "sample", "colour", "normal"), photo()) | {"mask": box_mask((160, 200))}
    Image.fromarray(names["photo"]).save("photo.jpg")
    Image.fromarray(names["mask"]).save("mask.png")
    exec("".join(examples), names)
    assert Image.open("healed.jpg").size == (200, 160)
    assert names["painted"].shape == photo().shape


@pytest.mark.parametrize("page", gallery.PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\(([^)#:]+)[)#]", page.read_text("utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


@pytest.mark.parametrize("page", gallery.PAGES, ids=lambda page: page.name)
def test_links_to_headings_find_them(page):
    for name, anchor in re.findall(r"\]\(([^)#:]*)#([^)]+)\)", page.read_text("utf-8")):
        target = (page.parent / name if name else page).read_text("utf-8")
        assert anchor in [slugify(heading, "-") for heading, _ in tables.sections(target)], name
