"""GIMP stays usable while a tool runs, so the image may not be as it was when the result comes."""

from contextlib import contextmanager

import numpy as np
import pytest
from hosts.driving import packed, paused, unpacked, wait_until
from hosts.gimp_steps import open_by_search, opened
from support.scenes import box_mask, landscape

import texcore

LARGE = np.tile(landscape(), (2, 2, 1))
HOLE = box_mask(LARGE.shape, 300, 300, 1100, 1700)
equal = np.testing.assert_array_equal


@pytest.fixture(scope="module")
def healed():
    return texcore.heal(LARGE, HOLE, seed=1)


@contextmanager
def while_healing(gimp, screen):
    """The worker is paused, so that it cannot finish before the user has acted."""
    image, layer = opened(gimp, LARGE, HOLE)
    gimp.display(image)
    preview = open_by_search(gimp, screen, "inpaint")
    preview.press("Preview")  # off, since OK takes no time for what has been shown
    preview.remote.set_values(seed=1)
    preview.settle()
    gimp.wait_until_resting()
    screen.do("key", "alt+o")
    with paused(gimp.wait_until_working()):
        assert gimp.plug_ins()
        yield image, layer
    wait_until(lambda: not gimp.plug_ins(), 120)
    gimp.wait_until_resting()


def dismiss_message(screen):
    screen.activate("^GIMP Message$")
    screen.do("sleep", 0.3, "key", "Escape")
    wait_until(lambda: not screen.window("^GIMP Message$"))


@pytest.mark.parametrize(
    "selected",
    [np.zeros_like(HOLE), box_mask(HOLE.shape), HOLE & ~box_mask(HOLE.shape, 700, 700)],
    ids=["nothing", "the next spot", "less in the same bounds"],
)
def test_another_selection_neither_changes_the_result_nor_is_lost(gimp_window, screen, healed, selected):
    with while_healing(gimp_window, screen) as (image, layer):
        gimp_window.select(image, packed(selected * np.uint8(255)))
    equal(unpacked(gimp_window.pixels(layer)), healed)
    equal(unpacked(gimp_window.selection(image))[..., 0], selected * 255)


def test_a_layer_that_has_moved_is_left_alone(gimp_window, screen):
    with while_healing(gimp_window, screen) as (_, layer):
        gimp_window.of_item(layer, "set_offsets", 40, 25)
    dismiss_message(screen)
    equal(unpacked(gimp_window.pixels(layer)), LARGE)


def test_closing_the_image_ends_the_job_at_once(gimp_window, screen):
    with while_healing(gimp_window, screen) as (image, _):
        gimp_window.close(image)
        wait_until(lambda: not gimp_window.plug_ins(), 20)
    dismiss_message(screen)
    assert image not in gimp_window.images()
