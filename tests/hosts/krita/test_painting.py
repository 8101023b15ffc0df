"""Compactions in Krita: making one, its swatch, and painting live."""

import time

import numpy as np
import pytest
from hosts.driving import packed, unpacked, wait_until
from hosts.krita_steps import SWAP, apply, bgra, fresh_docker, make_compaction, open_photo
from PIL import Image
from support.scenes import SAMPLES, grain, with_alpha

import texcore

FOREST = np.asarray(Image.open(SAMPLES / "forest.jpg"))
LIVE = "Live texture"


@pytest.fixture(scope="module")
def compaction(krita):
    path = make_compaction(krita, FOREST, "Forest", side=128)
    yield texcore.Compaction.load(path)
    path.unlink()


@pytest.fixture
def blank(krita, compaction):
    fresh_docker(krita, "expand")
    assert krita.values()["compaction"].endswith("Forest.texcore")
    open_photo(krita, np.zeros((480, 720, 4), np.uint8), None)


def test_making_one_leads_on_to_painting_with_it_over_the_photo(krita, screen, compaction):
    assert (krita.document_count(), krita.chosen()) == (1, "expand")
    assert "Next, press Paint live" in krita.message()
    krita.choose_brush(60)
    screen.click(*krita.centre_of("paint_button"))
    wait_until(lambda: krita.active_layer() == "Strokes")
    screen.drag(krita.on_screen(100, 100), krita.on_screen(200, 100))
    wait_until(lambda: unpacked(krita.peek(LIVE))[100, 150, 3] == 255)
    assert not unpacked(krita.peek(LIVE))[200:, :, 3].any()


def test_the_swatch_opens_as_layers_and_paints_a_control_layer(krita, compaction, blank):
    krita.paint("Photo", packed(bgra(FOREST[::2, ::2])), (0, 0))
    control = unpacked(krita.pixels("Photo"))[..., SWAP]
    apply(krita)
    expected = texcore.expand(compaction, control, alpha=True)
    np.testing.assert_array_equal(unpacked(krita.pixels("Paint with Compaction"))[..., SWAP], expected)
    krita.press("open_button")
    wait_until(lambda: krita.document_count() == 2 and len(krita.layers()) == 3)
    np.testing.assert_array_equal(unpacked(krita.pixels("Texture"))[..., SWAP], with_alpha(compaction.texture))


def test_the_texture_follows_the_brush_and_is_applied_as_one_undo_step(krita, screen, compaction, blank):
    def follows(row, column):
        return unpacked(krita.peek(LIVE))[row, column, 3] == 255

    krita.choose_brush(110)
    krita.press("paint_button")
    for row, kind in ((150, [-1, -1, 2]), (240, [2, -1, -1]), (330, [-1, 2, -1])):
        y, x = np.unravel_index(np.argsort(compaction.control @ kind, axis=None)[-1200], (128, 128))
        screen.click(*krita.centre_of("picker", float(x + 0.5) / 128, float(y + 0.5) / 128))
        screen.do("mousemove", *krita.on_screen(100, row), "sleep", 0.3, "mousedown", 1)
        for column in range(120, 640, 20):
            screen.do("mousemove", *krita.on_screen(column, row + int(20 * np.sin(column / 70))), "sleep", 0.02)
            if column == 360:  # while the button is still down
                wait_until(lambda row=row: follows(row, 200))
        screen.do("mouseup", 1)
        wait_until(lambda row=row: follows(row, 620))
        painted = unpacked(krita.peek(LIVE))[row - 15 : row + 15, 150:550, 2::-1]
        np.testing.assert_allclose(painted.mean(axis=(0, 1)), compaction.control[y, x], atol=20)
        assert painted.std(axis=(0, 1)).min() > 2
    krita.wait_until_resting()
    screen.photograph("krita-painting")
    seen = krita.peek(LIVE)
    apply(krita)
    assert [name for name, _ in krita.layers()] == ["Paint with Compaction", "Photo"]
    assert krita.pixels("Paint with Compaction") == seen
    time.sleep(0.3)
    assert krita.active_layer() == "Photo"
    krita.undo()
    wait_until(lambda: [name for name, _ in krita.layers()] == ["Photo"])


def test_live_painting_follows_direction_strokes(krita, screen, blank, tmp_path):
    def is_upright():
        painted = unpacked(krita.peek(LIVE))[250:350, 350:550]
        return painted[..., 3].all() and grain(painted[..., :3]) > 2 * grain(painted[..., :3].swapaxes(0, 1))

    level = np.broadcast_to(np.uint8(128 + 90 * np.sin(np.arange(64) * np.pi / 8))[:, None, None], (64, 64, 3))
    texcore.Compaction(level, np.full_like(level, 128), direction=0).save(tmp_path / "stripes.texcore")
    krita.paint("Photo", packed(bgra(np.full((200, 300, 3), 128, np.uint8))), (300, 200))
    krita.add_layer("Directions")
    krita.set_values(compaction=str(tmp_path / "stripes.texcore"), control="Photo", strokes="Directions")
    krita.press("paint_button")
    wait_until(lambda: unpacked(krita.peek(LIVE))[250:350, 350:550, 3].all())
    assert not is_upright()
    krita.paint("Directions", packed(bgra(np.zeros((150, 6, 3), np.uint8))), (60, 20))
    wait_until(is_upright)
    krita.wait_until_resting()
    screen.photograph("krita-directions")
    krita.press("cancel_button")


def test_undoing_past_live_painting_leaves_no_brush_in_the_hand(krita, screen, compaction):
    fresh_docker(krita, "expand")
    open_photo(krita, bgra(FOREST), None)
    krita.choose_brush(60)
    screen.click(*krita.centre_of("paint_button"))
    wait_until(lambda: krita.active_layer() == "Strokes")
    screen.do(*("sleep", 0.4, "key", "ctrl+z") * 2)
    wait_until(lambda: len(krita.layers()) == 1 and "Paint live is off" in krita.message(), 5)
    screen.drag(krita.on_screen(100, 100), krita.on_screen(200, 100))
    np.testing.assert_array_equal(unpacked(krita.pixels()), bgra(FOREST))


def test_erasing_cancelling_and_closing_while_painting(krita, blank):
    krita.paint("Photo", packed(bgra(FOREST[:100, :100])), (50, 50))
    krita.press("paint_button")
    wait_until(lambda: unpacked(krita.peek(LIVE))[50:150, 50:150, 3].all())
    krita.paint("Photo", packed(np.zeros((100, 100, 4), np.uint8)), (50, 50))
    wait_until(lambda: not unpacked(krita.peek(LIVE))[..., 3].any())
    krita.press("cancel_button")
    wait_until(lambda: len(krita.layers()) == 1)
    krita.press("paint_button")
    time.sleep(0.3)
    krita.close_documents()
    wait_until(krita.is_idle)


def test_a_swatch_of_the_default_size_is_small_and_is_shown(krita, screen):
    """Its file holds a JPEG, and no control map."""
    path = make_compaction(krita, FOREST, "Default", side=0)
    made, size = texcore.Compaction.load(path), path.stat().st_size
    screen.photograph("krita-default-swatch")
    path.unlink()
    assert size < 50_000
    np.testing.assert_allclose(krita.swatch_colour(), made.texture.mean(axis=(0, 1)), atol=8)
