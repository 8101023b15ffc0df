import time

import numpy as np
import pytest
from blemishes import dabs_at, dusty_sky
from hosts.driving import packed, unpacked, wait_until
from hosts.gimp_steps import close_dialog, open_by_search
from PIL import Image
from scenes import SAMPLES, box_mask, porch

import texcore
from texcore.catalogue import TOOLS

MASK = np.asarray(Image.open(SAMPLES / "conifer.mask.png"))
FINDERS = {  # with what is typed to find them
    "select_object": "grabcut",
    "remove_object": "magic eraser",
    "select_wire": "Select Wire",
    "remove_wire": "Remove Wire",
    "select_dust": "Select Dust",
    "remove_dust": "Remove Dust",
}


@pytest.fixture
def scene(gimp_window, screen):
    image = gimp_window.show(str(SAMPLES / "conifer.jpg"))
    gimp_window.select(image, packed(MASK * np.uint8(255)))
    gimp_window.redraw()
    screen.activate("gimp", "--class")
    time.sleep(1)
    [layer] = gimp_window.layers(image)
    return image, lambda: unpacked(gimp_window.pixels(layer))


def test_dialog_undo_repeat_variations_and_try_another(gimp_window, screen, scene):
    _, pixels = scene
    original = pixels()
    healed = texcore.heal(original, MASK)

    def press(key, expected):
        screen.do("sleep", 0.7, "key", key)
        wait_until(lambda: np.array_equal(pixels(), expected) and not gimp_window.plug_ins())

    open_by_search(gimp_window, screen, "inpaint", "Remove Object")
    screen.photograph("gimp")
    np.testing.assert_array_equal(pixels(), original)
    for key, expected in (("alt+o", healed), ("ctrl+z", original), ("ctrl+f", healed), ("ctrl+z", original)):
        press(key, expected)

    open_by_search(gimp_window, screen, "inpaint", "Remove Object")
    screen.do("key", "alt+v", "sleep", 0.5)
    gimp_window.wait_until_resting()
    screen.photograph("gimp-variations")
    screen.do("key", "Right", "sleep", 0.2, "key", "space", "sleep", 0.5)
    healed = texcore.heal(original, MASK, seed=1)
    press("alt+o", healed)
    press("ctrl+z", original)

    open_by_search(gimp_window, screen, "content-aware fill", "Remove Object")
    screen.do("key", "alt+a", "sleep", 0.3, "key", "alt+m", "sleep", 1)
    screen.photograph("gimp-more")
    close_dialog(gimp_window, screen, "alt+o")
    assert not np.array_equal(pixels(), original)
    assert not np.array_equal(pixels(), healed)


def test_escape_changes_nothing(gimp_window, screen, scene):
    _, pixels = scene
    original = pixels()
    open_by_search(gimp_window, screen, "heal inpaint", "Remove Object")
    close_dialog(gimp_window, screen, "Escape")
    gimp_window.wait_until_resting()
    np.testing.assert_array_equal(pixels(), original)


@pytest.mark.parametrize("options", [{"grow": 4}, {"new_layer": True, "sample_visible": True}])
def test_one_undo_takes_everything_back(gimp_window, screen, scene, options):
    image, pixels = scene
    original = pixels()
    [layer] = gimp_window.layers(image)
    assert gimp_window.run("texcore-heal", image, layer, **options) is None
    assert not np.array_equal(unpacked(gimp_window.visible(image)), original)
    screen.do("sleep", 0.5, "key", "ctrl+z")
    wait_until(lambda: np.array_equal(pixels(), original) and gimp_window.layers(image) == [layer])
    np.testing.assert_array_equal(unpacked(gimp_window.selection(image))[..., 0], MASK * 255)


@pytest.mark.parametrize(("name", "options"), [("texcore-extend", {"left": 40}), ("plug-in-uncrop", {})])
def test_one_undo_takes_a_larger_canvas_back(gimp_window, screen, scene, name, options):
    image, pixels = scene
    original = pixels()
    assert gimp_window.run(name, image, *gimp_window.layers(image), **options) is None
    assert gimp_window.of_image(image, "get_width") == pixels().shape[1] > original.shape[1]
    screen.do("sleep", 0.5, "key", "ctrl+z")
    wait_until(lambda: gimp_window.of_image(image, "get_width") == original.shape[1])
    np.testing.assert_array_equal(pixels(), original)
    np.testing.assert_array_equal(unpacked(gimp_window.selection(image))[..., 0], MASK * 255)


@pytest.mark.parametrize("name", FINDERS)
def test_the_dialogs_that_find_things(gimp_window, screen, name, tmp_path):
    gimp = gimp_window
    marks = {"object": [(90, 385)], "wire": [(400, 10), (392, 590)], "dust": []}[name.partition("_")[2]]
    Image.fromarray(porch() if marks else dusty_sky()[0]).save(tmp_path / "photo.png")
    image = gimp.show(str(tmp_path / "photo.png"))
    [layer] = gimp.layers(image)
    if marks:
        gimp.select(image, packed(dabs_at((600, 682), marks, 8) * np.uint8(255)))
    screen.activate("gimp", "--class")

    def state():
        return gimp.selection(image) if "select" in name else gimp.pixels(layer)

    before = state()
    open_by_search(gimp, screen, FINDERS[name], TOOLS[name].label)
    screen.photograph(f"gimp-{name}")
    close_dialog(gimp, screen, "alt+o")
    assert state() != before
    screen.do("sleep", 0.5, "key", "ctrl+z")
    wait_until(lambda: state() == before)


@pytest.mark.parametrize(
    "tool", [tool for tool in TOOLS.values() if tool.name not in ("heal", *FINDERS)], ids=lambda tool: tool.name
)
def test_the_other_dialogs(gimp_window, screen, tool):
    gimp = gimp_window
    image = gimp.show(str(SAMPLES / "meadow.jpg"))
    [layer] = gimp.layers(image)
    if tool.of_kind("selection") or tool.name == "heal_transparency":
        gimp.select(image, packed(box_mask(unpacked(gimp.pixels(layer)).shape) * np.uint8(255)))
    if tool.name == "heal_transparency":
        gimp.of_item(layer, "add_alpha")
        gimp.of_item(layer, "edit_clear")
    screen.activate("gimp", "--class")

    def state():
        return gimp.images(), gimp.layers(image), gimp.pixels(layer, "R'G'B'A u8")

    before = state()
    open_by_search(gimp, screen, tool.label, tool.label)
    screen.photograph(f"gimp-{tool.name}")
    if tool.name == "stylize":  # choose the first layer of the list
        screen.do("key", "alt+i", "sleep", 0.3, "key", "Tab", "sleep", 0.3, "key", "Down", "sleep", 0.5)
        gimp.wait_until_resting()
        screen.photograph("gimp-stylize")
    if tool.name in ("mix", "expand"):  # these need more than the defaults
        close_dialog(gimp, screen, "Escape")
        assert state() == before
    else:
        close_dialog(gimp, screen, "alt+o")
        assert state() != before
