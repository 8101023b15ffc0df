import time
from collections import Counter

import numpy as np
import pytest
from hosts.driving import packed, unpacked, wait_until
from hosts.gimp_steps import RGBA, open_by_search, opened, preview_of, profile_of, search_words
from hosts.previews import middle_of
from PIL import Image
from support.blemishes import dabs_at, dusty_sky
from support.scenes import SAMPLES, box_mask, photo, porch

import texcore
from texcore.tools import TOOLS

MASK = np.asarray(Image.open(SAMPLES / "conifer.mask.png"))
IN_BOTH_HOSTS = ("heal", "move", "extend", "transfer", "make_tileable")  # see test_previews.py
FINDERS = [name for name in TOOLS if name.endswith(("_object", "_wire", "_dust"))]


@pytest.fixture
def scene(gimp_window, screen):
    image = gimp_window.show(str(SAMPLES / "conifer.jpg"))
    gimp_window.select(image, packed(MASK * np.uint8(255)))
    gimp_window.redraw()
    screen.activate("gimp", "--class")
    time.sleep(1)
    [layer] = gimp_window.layers(image)
    return image, lambda: unpacked(gimp_window.pixels(layer))


def test_the_menus_first_entry_undo_repeat_and_try_another(gimp_window, screen, scene):
    _, pixels = scene
    original = pixels()
    healed = texcore.heal(original, MASK)

    def press(key, expected):
        screen.do("sleep", 0.7, "key", key)
        wait_until(lambda: np.array_equal(pixels(), expected) and not gimp_window.plug_ins())

    screen.do("key", "alt+r", "sleep", 0.5, "key", "End", "sleep", 0.3, "key", "Right", "sleep", 0.5)
    screen.photograph("gimp-menu")
    screen.do("key", "Return")
    preview_of(gimp_window, screen)
    assert screen.window("^Remove Object$")
    screen.photograph("gimp")
    np.testing.assert_array_equal(pixels(), original)
    for key, expected in (("alt+o", healed), ("ctrl+z", original), ("ctrl+f", healed), ("ctrl+z", original)):
        press(key, expected)

    preview = open_by_search(gimp_window, screen, "content-aware fill")
    preview.press("Try another")
    preview.press("More options")
    screen.photograph("gimp-more")
    seed = preview["values"]["seed"]
    preview.apply()
    assert seed
    np.testing.assert_array_equal(pixels(), texcore.heal(original, MASK, seed=seed))


def test_the_wheel_scrolls_more_options_and_changes_none(gimp_window, screen, scene):
    preview = open_by_search(gimp_window, screen, "inpaint")
    preview.remote.set_values(sampling="ring")  # which shows a number near the top
    preview.press("More options")
    before, places = preview["values"], preview["buttons"]
    options = [each for each in TOOLS["heal"].parameters if each.advanced and each.label in places]
    for kind in ("int", "choice"):
        label = next(each.label for each in options if each.kind == kind)  # the topmost
        x, y, width, height = places[label]
        screen.turn_wheel((x + width + 50, y + height // 2), -2)
        wait_until(lambda label=label: preview["buttons"][label][1] < places[label][1], 5)
        assert preview["values"] == before
        screen.turn_wheel((x + width + 50, y + height // 2), 4)
        wait_until(lambda label=label: preview["buttons"][label] == places[label], 5)
    assert preview["values"] == before
    preview.close()


def test_only_the_options_that_have_an_effect_are_shown(gimp_window, screen, scene):
    preview = open_by_search(gimp_window, screen, "inpaint")
    preview.press("More options")
    for method, shown, hidden in (
        ("optimize", "Rough sketch", "Pixel order"),
        ("pixels", "Pixel order", "Rough sketch"),
    ):
        preview.remote.set_values(method=method)
        preview.settle()
        assert shown in preview["buttons"]
        assert not {hidden, "Patch search", "Seams"} & set(preview["buttons"])
    preview.close()


def test_on_an_empty_layer_the_photo_beneath_is_shown_and_sampled(gimp_window, screen):
    image, _ = opened(gimp_window, photo())
    gimp_window.activate(gimp_window.add_layer(image, packed(np.zeros((160, 200, 4), np.uint8)), RGBA, name="Retouch"))
    gimp_window.display(image)
    preview = open_by_search(gimp_window, screen, "inpaint")
    preview.press("100 %")
    np.testing.assert_array_equal(preview.seen_at(0, 0, 200, 160), photo())
    preview.remote.set_values(sample_visible=False)
    preview.settle()
    assert preview["hint"].startswith("This layer is empty")
    preview.close()


def test_the_menu_is_grouped(gimp_window):
    menus = Counter(gimp_window.menu_of(f"texcore-{name.replace('_', '-')}")[0] for name in TOOLS)
    assert gimp_window.menu_of("texcore-heal") == ["<Image>/Filters/Texcore"]
    assert menus["<Image>/Filters/Texcore"] == 1
    assert len(menus) == 5


def test_escape_changes_nothing(gimp_window, screen, scene):
    _, pixels = scene
    original = pixels()
    screen.click(*middle_of(open_by_search(gimp_window, screen, "heal inpaint")["canvas"]))
    screen.do("key", "Escape", "sleep", 1, "key", "Tab", "key", "space")
    wait_until(lambda: not gimp_window.plug_ins())
    gimp_window.wait_until_resting()
    np.testing.assert_array_equal(pixels(), original)


def test_closing_the_image_closes_the_dialog(gimp_window, screen):
    image, _ = opened(gimp_window, photo(), box_mask((160, 200)))
    gimp_window.display(image)
    open_by_search(gimp_window, screen, "inpaint")
    gimp_window.close(image)
    wait_until(lambda: not gimp_window.plug_ins())
    assert not screen.window("^GIMP Message$")


def test_the_first_releases_last_values_load_and_a_path_does_not_block_the_next_photo(gimp_window, screen, scene):
    gimp, (_, pixels) = gimp_window, scene
    original = pixels()
    expected = texcore.heal(original, MASK, quality="fast", grow=3, mirror=True)
    last_values = profile_of(gimp) / "plug-in-settings/GimpProcedureConfigRun-texcore-heal.last"
    last_values.parent.mkdir(exist_ok=True)
    stored = '(use-path yes)\n(quality "fast")\n(grow 3)\n(ring-width 80)\n(mirror yes)\n'
    last_values.write_text(stored)
    preview = open_by_search(gimp, screen, "inpaint")
    assert preview["values"]["ring-width"] == 80
    preview.apply()
    np.testing.assert_array_equal(pixels(), expected)
    last_values.write_text(stored)
    image, layer = opened(gimp, original, MASK)
    assert gimp.run("texcore-heal", image, layer, "WITH_LAST_VALS") is None
    np.testing.assert_array_equal(unpacked(gimp.pixels(layer)), expected)
    last_values.unlink()


def test_the_preview_is_colour_managed(gimp_window, screen):
    image = gimp_window.new_image(200, 160, adobe=True)
    gimp_window.add_layer(image, packed(np.full((160, 200, 3), (40, 160, 60), np.uint8)))
    gimp_window.select(image, packed(box_mask((160, 200)) * np.uint8(255)))
    gimp_window.display(image)
    preview = open_by_search(gimp_window, screen, "inpaint")
    assert np.abs(preview.seen_at(60, 40, 80, 70) - np.array([0, 161, 48])).max() <= 2  # that green in sRGB
    preview.close()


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

    def state():
        return gimp.selection(image) if "select" in name else gimp.pixels(layer)

    before = state()
    preview = open_by_search(gimp, screen, search_words(TOOLS[name]))
    screen.photograph(f"gimp-{name}")
    preview.apply()
    assert state() != before
    screen.do("sleep", 0.5, "key", "ctrl+z")
    wait_until(lambda: state() == before)


@pytest.mark.parametrize(
    "tool", [tool for tool in TOOLS.values() if tool.name not in (*IN_BOTH_HOSTS, *FINDERS)], ids=lambda tool: tool.name
)
def test_the_other_dialogs(gimp_window, screen, tool):
    gimp = gimp_window
    image = gimp.show(str(SAMPLES / "meadow.jpg"))
    [layer] = gimp.layers(image)
    if tool.name == "heal_transparency":
        gimp.select(image, packed(box_mask(unpacked(gimp.pixels(layer)).shape) * np.uint8(255)))
        gimp.of_item(layer, "add_alpha")
        gimp.of_item(layer, "edit_clear")

    def state():
        return gimp.images(), gimp.layers(image), gimp.pixels(layer, "R'G'B'A u8")

    before = state()
    preview = open_by_search(gimp, screen, tool.label)
    screen.photograph(f"gimp-{tool.name}")
    if tool.name == "stylize":  # choose the first layer of the list
        screen.do("key", "alt+i", "sleep", 0.3, "key", "Tab", "sleep", 0.3, "key", "Down", "sleep", 0.5)
        preview.settle()
        screen.photograph("gimp-stylize")
    if tool.name in ("mix", "expand"):  # these need more than the defaults
        preview.close()
        assert state() == before
    else:
        preview.apply()
        assert state() != before
