import time

import numpy as np
import pytest
from hosts.driving import packed, unpacked, wait_until
from PIL import Image
from scenes import SAMPLES

import texcore

MASK = np.asarray(Image.open(SAMPLES / "conifer.mask.png"))


@pytest.fixture
def scene(gimp_window, screen):
    image = gimp_window.show(str(SAMPLES / "conifer.jpg"))
    gimp_window.select(image, packed(MASK * np.uint8(255)))
    gimp_window.redraw()
    screen.do("windowactivate", "--sync", wait_until(lambda: screen.window("gimp", "--class")))
    time.sleep(1)
    [layer] = gimp_window.layers(image)
    return image, lambda: unpacked(gimp_window.pixels(layer))


def open_by_search(gimp, screen, words, title):
    screen.do("key", "slash")
    screen.do("windowactivate", "--sync", wait_until(lambda: screen.window("Search Actions")))
    screen.do("sleep", 0.5, "type", "--delay", 60, words)
    screen.do("sleep", 1.5, "key", "Return")
    screen.do("windowactivate", "--sync", wait_until(lambda: screen.window(f"^{title}$")))
    time.sleep(1)  # for the preview to begin
    gimp.wait_until_resting()


def test_dialog_undo_repeat_and_try_another(gimp_window, screen, scene):
    _, pixels = scene
    original = pixels()
    healed = texcore.heal(original, MASK)
    open_by_search(gimp_window, screen, "inpaint", "Remove Object")
    screen.photograph("gimp")
    np.testing.assert_array_equal(pixels(), original)
    for key, expected in (("alt+o", healed), ("ctrl+z", original), ("ctrl+f", healed), ("ctrl+z", original)):
        screen.do("sleep", 0.7, "key", key)
        wait_until(lambda expected=expected: np.array_equal(pixels(), expected))

    open_by_search(gimp_window, screen, "content-aware", "Remove Object")
    screen.do("key", "alt+a", "sleep", 0.3, "key", "alt+m", "sleep", 1)
    screen.photograph("gimp-more")
    screen.do("key", "alt+o")
    wait_until(lambda: not np.array_equal(pixels(), original))
    time.sleep(0.5)
    assert not np.array_equal(pixels(), healed)


def test_escape_changes_nothing(gimp_window, screen, scene):
    _, pixels = scene
    original = pixels()
    open_by_search(gimp_window, screen, "heal inpaint", "Remove Object")
    screen.do("key", "Escape")
    wait_until(lambda: not screen.window("^Remove Object$"))
    gimp_window.wait_until_resting()
    np.testing.assert_array_equal(pixels(), original)


@pytest.mark.parametrize("options", [{"grow": 4}, {"new_layer": True, "sample_visible": True}])
def test_one_undo_takes_everything_back(gimp_window, screen, scene, options):
    image, pixels = scene
    original, [layer] = pixels(), gimp_window.layers(image)
    assert gimp_window.run("texcore-heal", image, layer, **options) is None
    assert not np.array_equal(unpacked(gimp_window.visible(image)), original)
    screen.do("sleep", 0.5, "key", "ctrl+z")
    wait_until(lambda: np.array_equal(pixels(), original) and gimp_window.layers(image) == [layer])
    np.testing.assert_array_equal(unpacked(gimp_window.selection(image))[..., 0], MASK * 255)


@pytest.mark.parametrize("title", ["Render Texture", "Make Tileable"])
def test_the_other_dialogs(gimp_window, screen, scene, title):
    image, pixels = scene
    gimp_window.select(image, packed(MASK * np.uint8(0)))
    original, images = pixels(), gimp_window.image_count()
    open_by_search(gimp_window, screen, title, title)
    screen.photograph(f"gimp-{title.split()[1].lower()}")
    screen.do("key", "alt+o")
    wait_until(lambda: gimp_window.image_count() > images or not np.array_equal(pixels(), original))
