"""Living with the docker: its size, the layers that it adds, the Remove brush, and Krita's own settings."""

import time

import numpy as np
import pytest
from hosts.driving import packed, paused, wait_until
from hosts.krita_steps import SWAP, apply, bgra, fresh_docker, open_photo, open_preview, shown
from hosts.previews import is_red, middle_of
from support.scenes import GREEN, RED, box_mask, noise, photo, sprites, with_alpha

import texcore
from texcore.tools import TOOLS

HOLE = box_mask((160, 200))
SPOTS = [(80, 80), (200, 150), (320, 220)]
equal = np.testing.assert_array_equal


def spotted_lawn(places):
    lawn = noise(GREEN, (300, 400))
    for x, y in places:
        lawn[y - 4 : y + 4, x - 4 : x + 4] = RED
    return lawn


def spots_left(krita):
    red = is_red(shown(krita))
    return [number for number, (x, y) in enumerate(SPOTS) if red[y, x]]


def brush_over(krita, screen, spot):
    x, y = SPOTS[spot]
    screen.drag(krita.on_screen(x - 20, y), krita.on_screen(x + 20, y))
    time.sleep(0.3)


@pytest.fixture
def worker(krita, screen):
    """The Remove brush is on, and has removed the first spot."""
    fresh_docker(krita, "heal")
    open_photo(krita, bgra(spotted_lawn(SPOTS)), None)
    krita.choose_brush(40)
    screen.click(*krita.centre_of("brush_button"))
    wait_until(lambda: krita.active_layer() == "Remove brush")
    brush_over(krita, screen, 0)
    wait_until(lambda: spots_left(krita) == [1, 2] and krita.is_idle())
    return krita.workers()[0]


def test_a_found_object_has_an_outline(krita, screen):
    wall = np.full((160, 200, 3), 128, np.uint8)
    wall[HOLE] = RED
    fresh_docker(krita, "select_object", method="graphcut", margin=4)
    open_photo(krita, bgra(wall), box_mask(wall.shape, 30, 40, 100, 120))
    apply(krita)
    (left, top), (right, bottom) = krita.on_screen(70, 50), krita.on_screen(130, 100)
    wait_until(lambda: (screen.grab(left, top, right - left, bottom - top).max(axis=2) < 40).sum() > 100)


def test_at_1366_by_768_the_options_have_room_and_the_wheel_only_scrolls(krita, screen):
    fresh_docker(krita, "heal")
    open_photo(krita, bgra(photo()), HOLE)
    time.sleep(0.5)
    assert krita.place_of("options")[3] > 120
    x, y, width, height = krita.place_of("cancel_button")
    assert x + width <= 1366
    assert y + height <= 768 - 15
    choices = (each.name for each in TOOLS["heal"].parameters if each.kind == "choice" and not each.advanced)
    topmost = next(choices).replace("_", "-")
    before, place = krita.values(), krita.place_of(topmost)
    screen.turn_wheel(middle_of(place), -1)
    wait_until(lambda: krita.place_of(topmost)[1] < place[1])
    screen.turn_wheel(middle_of(place), 3)
    wait_until(lambda: krita.place_of(topmost) == place)
    assert krita.values() == before


def test_removals_gather_and_the_newest_is_seen_whichever_layer_is_active(krita):
    fresh_docker(krita, "heal")
    open_photo(krita, bgra(photo()), HOLE)
    expected = with_alpha(photo())
    for seed, (active, sample_visible) in enumerate([("Photo", True), ("Remove Object 1", False), ("Photo", False)]):
        time.sleep(0.3)
        wait_until(lambda active=active: krita.activate(active))
        krita.set_values(seed=seed, sample_visible=sample_visible)
        apply(krita)
        expected = texcore.heal(expected, HOLE, seed=seed)
        equal(shown(krita), expected)
        time.sleep(0.3)
        assert krita.active_layer() == active
    removals = [(f"Remove Object {number}", "Removals") for number in (3, 2, 1)]
    assert krita.layers() == [("Removals", "root"), *removals, ("Photo", "root")]

    krita.add_layer("Paint", packed(bgra(255 - photo())))
    krita.set_values(seed=0, sample_visible=True)
    apply(krita)
    equal(shown(krita), texcore.heal(with_alpha(255 - photo()), HOLE))


@pytest.mark.parametrize("active", ["Remove Object 1", "Photo"])
def test_a_texture_is_sampled_from_the_selection_as_it_is_seen(krita, active):
    fresh_docker(krita, "heal")
    open_photo(krita, bgra(photo()), HOLE)
    apply(krita)
    sample = shown(krita)[40:140, 20:130]
    krita.select(packed(box_mask(HOLE.shape, 40, 20, 100, 110) * np.uint8(255)))
    time.sleep(0.3)
    wait_until(lambda: krita.activate(active))
    krita.choose("synthesize")
    krita.set_values(width=150, height=120)
    apply(krita)
    wait_until(lambda: krita.layers()[0][0] == "Render Texture")
    equal(shown(krita), texcore.synthesize(sample, (120, 150)))


@pytest.mark.parametrize("tool", ["heal", "move"])
@pytest.mark.parametrize(("sample_visible", "is_alone"), [(True, False), (False, False), (False, True)])
def test_removing_and_moving_on_a_transparent_layer(krita, tool, sample_visible, is_alone):
    picture, around_disc = sprites()
    if is_alone:
        picture[~around_disc] = 0
    fresh_docker(krita, tool, sample_visible=sample_visible)
    open_photo(krita, picture[..., SWAP], around_disc)
    krita.set_values(**{"right": 140} if tool == "move" else {})
    steps = krita.undo_steps()
    apply(krita)
    expected = picture * ~around_disc[..., None]
    if tool == "move":
        expected += np.roll(picture * around_disc[..., None], 140, axis=1)
    equal(shown(krita) * (shown(krita)[..., 3:] > 0), expected)
    assert sample_visible or krita.layers() == [("Photo", "root")]
    for _ in range(krita.undo_steps() - steps):
        krita.undo()
    wait_until(lambda: np.array_equal(shown(krita), picture))


@pytest.mark.parametrize("preset", ["b) Basic-1", "b) Airbrush Soft", "f) Bristles-2 Flat Rough"])
def test_each_stroke_of_the_remove_brush_goes_as_one_undo_step(krita, screen, preset):
    lawn = spotted_lawn(SPOTS)
    fresh_docker(krita, "heal")
    open_photo(krita, bgra(lawn), box_mask(lawn.shape, 0, 0))
    krita.choose_brush(40, preset)
    krita.trigger("KisToolSelectRectangular")
    screen.click(*krita.centre_of("brush_button"))
    wait_until(lambda: krita.active_layer() == "Remove brush")
    steps = krita.undo_steps()
    for spot in range(3):  # without waiting for one to go
        brush_over(krita, screen, spot)
    wait_until(lambda: ("Remove Object 3", "Removals") in krita.layers() and krita.is_idle())
    screen.click(*krita.centre_of("brush_button"))
    wait_until(lambda: krita.active_layer() == "Photo")
    assert not is_red(shown(krita)).any()
    assert shown(krita)[..., 1].min() > 80  # none of the black paint is left, or was copied
    assert krita.undo_steps() == steps + 3
    krita.undo()
    wait_until(lambda: is_red(shown(krita)).sum() == 64)
    assert is_red(shown(krita))[220, 320]


def test_undo_cancels_unfilled_strokes_one_by_one_and_redo_fills_them(krita, screen, worker):
    steps = krita.undo_steps()
    with paused(worker):
        for spot in (1, 2):
            brush_over(krita, screen, spot)
        screen.do("key", "ctrl+z", "sleep", 0.3)
    wait_until(krita.is_idle)
    assert spots_left(krita) == [2]
    with paused(worker):
        screen.do("key", "ctrl+shift+z", "sleep", 0.3)
        krita.go_to_step(steps - 1)
    wait_until(krita.is_idle)
    assert spots_left(krita) == [0, 1, 2]
    with paused(worker):
        krita.go_to_step(steps + 2)
        assert (krita.undo_steps(), spots_left(krita)) == (steps + 2, [2])
        krita.of_document("setModified", False)
    wait_until(lambda: spots_left(krita) == [] and krita.is_idle())
    assert krita.of_document("modified")
    assert [name for name, parent in krita.layers() if parent == "Removals"] == [f"Remove Object {n}" for n in "321"]


def test_a_cancelled_or_failed_stroke_leaves_nothing(krita, screen, worker):
    before = krita.layers(), krita.undo_steps()
    krita.choose_brush(1000)  # nothing is left to fill from
    brush_over(krita, screen, 1)
    wait_until(lambda: "Paint over" not in krita.message() and krita.is_idle())
    assert (krita.layers(), krita.undo_steps()) == before
    krita.choose_brush(40)
    with paused(worker):
        for spot in (1, 2):
            brush_over(krita, screen, spot)
        screen.click(*krita.centre_of("cancel_button"))
        wait_until(krita.is_idle)
    assert (krita.layers(), krita.undo_steps()) == before
    assert spots_left(krita) == [1, 2]


def test_a_remove_brush_that_breaks_off_paints_nothing_and_goes_on_where_its_layer_is(krita, screen, worker, tmp_path):
    def paints_nothing():
        wait_until(lambda: not krita.is_brush_on() and "brush is off" in krita.message(), 5)
        before = shown(krita)
        brush_over(krita, screen, 1)
        equal(shown(krita), before)

    screen.do("key", "ctrl+z", "sleep", 0.4, "key", "ctrl+z")
    paints_nothing()
    screen.do("key", "ctrl+shift+z", "sleep", 0.4, "key", "ctrl+shift+z")
    wait_until(lambda: krita.is_brush_on() and spots_left(krita) == [1, 2], 5)
    time.sleep(0.3)
    krita.save_as(str(tmp_path / "lawn.kra"))
    krita.close_documents(cancelling=False)
    open_photo(krita, bgra(spotted_lawn(SPOTS)), None)
    paints_nothing()
    krita.open_file(str(tmp_path / "lawn.kra"))
    wait_until(krita.is_brush_on, 5)
    time.sleep(0.5)
    brush_over(krita, screen, 1)
    wait_until(lambda: spots_left(krita) == [2] and krita.is_idle())
    assert shown(krita)[..., 1][~is_red(shown(krita))].min() > 80


def test_the_remove_brush_goes_over_what_is_seen_and_under_its_grading(krita, screen):
    fresh_docker(krita, "heal")
    open_photo(krita, bgra(spotted_lawn(SPOTS[:1])), None)
    krita.add_layer("Pasted", packed(bgra(np.full((8, 8, 3), RED, np.uint8))), (196, 146))
    krita.add_layer("Grade", packed(bgra(np.full((300, 400, 3), 170, np.uint8))))
    krita.of_node("Grade", "setBlendingMode", "multiply")
    time.sleep(0.3)
    wait_until(lambda: krita.activate("Photo"))
    krita.choose_brush(40)
    krita.press("brush_button")
    wait_until(lambda: krita.active_layer() == "Remove brush")
    for spot in (0, 1):
        brush_over(krita, screen, spot)
    wait_until(lambda: krita.is_idle() and spots_left(krita) == [])
    krita.hide("Grade")
    for x, y in SPOTS[:2]:
        np.testing.assert_allclose(shown(krita)[y - 12 : y + 12, x - 25 : x + 25, :3].mean(axis=(0, 1)), GREEN, atol=12)


def test_the_remove_brush_erases_from_a_transparent_background_in_one_step(krita, screen):
    picture, around_disc = sprites()
    y, x = (int(each.mean()) for each in np.nonzero(around_disc))
    fresh_docker(krita, "heal")
    open_photo(krita, picture[..., SWAP], None)
    krita.choose_brush(int(around_disc.sum(axis=1).max()) + 6)
    krita.press("brush_button")
    wait_until(lambda: krita.active_layer() == "Remove brush")
    screen.drag(krita.on_screen(x - 1, y), krita.on_screen(x + 1, y))
    wait_until(lambda: krita.is_idle() and not shown(krita)[around_disc, 3].any())
    screen.do("key", "ctrl+z")
    wait_until(lambda: np.array_equal(shown(krita), picture))


def test_undo_cancels_the_removal_of_a_new_selection_and_all_can_be_redone(krita, screen):
    def select(spot):
        x, y = SPOTS[spot]
        screen.drag(krita.on_screen(x - 15, y - 15), krita.on_screen(x + 15, y + 15))
        time.sleep(0.4)

    fresh_docker(krita, "heal")
    open_photo(krita, bgra(spotted_lawn(SPOTS)), None)
    krita.trigger("KisToolSelectRectangular")
    select(2)  # which an undo will bring back
    krita.set_values(automatic=True)
    time.sleep(0.3)
    select(0)
    wait_until(lambda: spots_left(krita) == [1, 2] and krita.is_idle())
    with paused(krita.workers()[0]):
        select(1)
        wait_until(lambda: not krita.is_idle())
        screen.do(*("key", "ctrl+z", "sleep", 0.4) * 3)
    wait_until(krita.is_idle)
    assert spots_left(krita) == [0, 1, 2]
    screen.do(*("key", "ctrl+shift+z", "sleep", 0.4) * 3)
    wait_until(lambda: spots_left(krita) == [2], 10)


def test_a_click_on_the_removals_ends_the_remove_brush_and_they_stay_active(krita, screen, worker):
    screen.do("mousemove", *krita.place_in_layers("Removals"), "sleep", 0.2, "mousedown", 1, "sleep", 0.1, "mouseup", 1)
    wait_until(lambda: not krita.is_brush_on(), 5)
    assert krita.active_layer() == "Removals"


def test_the_picture_shows_through_the_remove_brushs_stroke(krita, screen):
    fresh_docker(krita, "heal")
    open_photo(krita, bgra(spotted_lawn([])), None)
    krita.choose_brush(20)
    krita.press("brush_button")
    wait_until(lambda: krita.active_layer() == "Remove brush")
    time.sleep(0.5)

    def green():
        return int(screen.grab(*krita.on_screen(150, 100), 2, 2)[..., 1].mean())

    def is_dimmed():
        wait_until(lambda: 0.4 * plain < green() < 0.8 * plain, 5)

    plain = green()
    screen.drag(krita.on_screen(100, 100), krita.on_screen(200, 100), meanwhile=is_dimmed)
    wait_until(lambda: ("Remove Object 1", "Removals") in krita.layers() and krita.is_idle())
    krita.press("brush_button")


def test_choosing_another_layer_ends_the_remove_brush_and_its_paint_stays_paint(krita, screen):
    fresh_docker(krita, "heal")
    open_photo(krita, bgra(spotted_lawn([])), None)
    krita.choose_brush(20)
    krita.press("brush_button")
    time.sleep(0.5)
    wait_until(lambda: krita.activate("Photo"))
    wait_until(lambda: krita.message() == "")
    screen.drag(krita.on_screen(100, 100), krita.on_screen(200, 100))
    time.sleep(0.5)
    assert shown(krita)[100, 150, :3].max() < 10


@pytest.mark.parametrize(
    "space", [("RGBA", "U8", "Rec2020-elle-V4-srgbtrc.icc"), ("RGBA", "F32", ""), ("CMYKA", "U16", "")]
)
def test_the_preview_has_the_colours_of_kritas_canvas(krita, screen, space):
    fresh_docker(krita, "heal")
    open_photo(krita, bgra(photo()), HOLE)
    krita.convert(*space)
    preview = open_preview(krita, screen)
    parts = [(84, 64, 32, 22), (140, 10, 50, 40)]  # of the result, and of the photo
    seen = [preview.seen_at(*part).mean(axis=(0, 1)) for part in parts]
    preview.apply()
    time.sleep(0.5)
    for colour, (x, y, width, height) in zip(seen, parts, strict=True):
        (left, top), (right, bottom) = krita.on_screen(x, y), krita.on_screen(x + width, y + height)
        np.testing.assert_allclose(colour, screen.grab(left, top, right - left, bottom - top).mean(axis=(0, 1)), atol=2)


def test_new_images_leave_the_defaults_of_file_new_alone(krita):
    fresh_docker(krita, "synthesize", width=90, height=70)
    open_photo(krita, bgra(photo()), None)
    mine = {"imageWidthDef": "2480", "imageHeightDef": "3508", "imageResolutionDef": "600", "colorDepthDef": "U16"}
    for key, value in mine.items():
        krita.setting(key, value)
    apply(krita)
    wait_until(lambda: krita.document_count() == 2)
    assert {key: krita.setting(key) for key in mine} == mine


def test_mix_takes_a_layer_of_another_image(krita):
    green, red = with_alpha(noise(GREEN)), with_alpha(noise(RED, (80, 120)))
    fresh_docker(krita, "mix", width=160, height=60, ramp="horizontal")
    open_photo(krita, red[..., SWAP], None)
    open_photo(krita, green[..., SWAP], None)
    assert krita.texts_of("samples-2") == ["None", "Photo", "Photo  (Test)"]
    krita.set_values(samples_2="Photo  (Test)")
    apply(krita)
    wait_until(lambda: krita.layers()[0][0] == "Mix Textures")
    equal(shown(krita), texcore.mix([green, red], (60, 160), ramp="horizontal"))
