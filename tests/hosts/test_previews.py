"""The large preview, by mouse, in both hosts."""

import time
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from hosts import stacks
from hosts.conftest import require
from hosts.driving import wait_until
from hosts.previews import is_red, middle_of
from hosts.starting import start_gimp
from hosts.studios import Gimp, Krita
from support.blemishes import dusty_sky, hanging, sky, with_wire
from support.scenes import GREEN, RED, box_mask, landscape, noise, photo, porch, two_materials, wire, with_alpha

import texcore

HOLE = box_mask((160, 200))
DISCARD = ("key", "Tab", "key", "space", "sleep", 1)  # the answer beside the safe one
equal = np.testing.assert_array_equal


@pytest.fixture(scope="module", params=["gimp", "krita"])
def running_studio(request):
    """One host at a time, since they share the screen."""
    require(request.param)
    screen = request.getfixturevalue("screen")
    if request.param == "gimp":
        with start_gimp(screen.variables, ["gimp"], "-s") as host:
            yield Gimp(host, screen)
    else:
        with request.getfixturevalue("start_krita")() as host:
            wait_until(host.is_ready)
            yield Krita(host, screen)


@pytest.fixture
def studio(running_studio, screen, request):
    running_studio.begin()
    yield running_studio
    screen.photograph(f"{running_studio.name}-{request.node.originalname}")
    if running_studio.host.plug_ins():  # a test that failed has left its dialog open
        screen.do("key", "Escape", "sleep", 1, *DISCARD)
    assert not screen.window("^GIMP Message$")


def as_the_host_heals(studio, pixels, mask, **options):
    return texcore.heal(studio.as_read(pixels), mask, **options)[..., :3]


def test_it_fills_the_window_zooms_to_the_real_result_pans_and_flips(studio, screen):
    large = np.tile(landscape(), (2, 2, 1))
    hole = box_mask(large.shape, 500, 900, 500, 600)
    healed = as_the_host_heals(studio, large, hole)
    studio.open(large, hole)
    preview = studio.preview("heal")
    _, _, width, height = preview["canvas"]
    assert width > 750
    assert height > 450
    assert preview["scale"] < 1
    screen.do("getactivewindow", "windowsize", 1000, 600, "sleep", 0.5)
    assert preview["canvas"][2] < width - 100
    screen.do("getactivewindow", "windowmove", 0, 0, "windowsize", 1366, 740, "sleep", 0.5)
    assert preview["canvas"][2] > width

    preview.press("100 %")
    equal(preview.seen_at(1000, 600, 400, 300), healed[600:900, 1000:1400])
    preview.press("Before")
    equal(preview.seen_at(1000, 600, 400, 300), large[600:900, 1000:1400])
    preview.press("Before")
    preview.drag((1000, 700), (1300, 800), button=3)
    equal(preview.seen_at(700, 500, 400, 300), healed[500:800, 700:1100])
    place = preview.on_screen(900, 600)
    screen.turn_wheel(place, 3)
    preview.settle()
    assert preview["scale"] > 1.9
    np.testing.assert_allclose(preview.on_screen(900, 600), place, atol=2)
    preview.press("Fit")
    assert preview["scale"] * large.shape[0] <= preview["canvas"][3]
    preview.apply()
    equal(studio.shown(), healed)


def test_variations_of_a_standing_figure_are_large_and_the_clicked_one_is_applied(studio, screen):
    figure = box_mask(landscape().shape, 400, 500, 330, 110)
    studio.open(landscape(), figure)
    preview = studio.preview("heal")
    preview.press("Variations")
    screen.photograph(f"{studio.name}-variations")
    seen = preview.seen().astype(int)
    quarter = (seen.shape[1] + 6) // 4
    differences = np.abs(seen[:, : quarter - 6] - seen[:, 2 * quarter : 3 * quarter - 6]).max(axis=2) > 20
    assert np.ptp(np.flatnonzero(differences.any(axis=1))) > 300
    x, y, width, height = preview["canvas"]
    seed = preview["seeds"][2]
    screen.click(x + width * 5 // 8, y + height // 2)
    preview.settle()
    assert preview["pictures"] == 1
    preview.apply()
    equal(studio.shown(), as_the_host_heals(studio, landscape(), figure, seed=seed))


def test_brushing_on_and_off_the_mask_is_one_undo_step(studio):
    lawn = noise(GREEN, (240, 400))
    for left in (60, 160, 260, 340):
        lawn[100:108, left : left + 8] = RED
    lawn[160:200, 60:100] = RED
    studio.open(lawn, box_mask(lawn.shape, 90, 50, 28, 128))
    preview = studio.preview("heal")
    preview.press("Fit")
    preview.click(264, 104)
    preview.drag((54, 154), (106, 154), (106, 206), (54, 206), (54, 154))  # a loop
    preview.click(344, 104)
    preview.press("Undo")
    preview.press("Erase")
    preview.click(164, 104)
    preview.apply()
    equal(np.flatnonzero(is_red(studio.shown()).any(axis=0)), np.r_[160:168, 340:348])
    equal(studio.selection(), box_mask(lawn.shape, 90, 50, 28, 128) * 255)
    studio.undo()
    wait_until(lambda: np.array_equal(studio.shown(), lawn))


def test_fills_are_kept_patched_undone_and_redone_and_escape_asks_first(studio, screen):
    lawn = noise(GREEN, (240, 400))
    for top, left in ((100, 60), (100, 160), (180, 320)):
        lawn[top : top + 8, left : left + 8] = RED
    studio.open(lawn)
    preview = studio.preview("heal")
    preview.press("100 %")
    size = preview["brush"]
    preview.key("bracketright")
    assert preview["brush"] > size

    def seen():
        screen.do("mousemove", *preview["canvas"][:2])
        return preview.seen_at(0, 0, 400, 240)

    preview.click(64, 104)
    first = seen()
    preview.click(164, 104)
    preview.press("Try another")
    second = seen()
    preview.drag((164, 104), (324, 184), holding="ctrl")
    patched = seen()
    equal(patched[:, :120], first[:, :120])
    assert [int(is_red(each[:130]).sum()) for each in (first, second, patched)] == [64, 0, 64]
    for key, expected in (("ctrl+z", second), ("backslash", lawn), ("backslash", second), ("ctrl+shift+z", patched)):
        preview.key(key)
        equal(seen(), expected)
    origin = preview["origin"]
    preview.drag((200, 30), (230, 30), holding="space")
    assert preview["origin"][0] == origin[0] + 30
    screen.do("key", "Escape", "sleep", 1)
    screen.photograph(f"{studio.name}-escape")
    screen.do("key", "Return", "sleep", 0.7)
    preview.apply()
    equal(studio.shown(), patched)
    studio.undo()
    wait_until(lambda: np.array_equal(studio.shown(), lawn))

    preview = studio.preview("heal")
    preview.click(64, 104)
    screen.do("key", "Escape", "sleep", 1, *DISCARD)
    wait_until(preview.has_ended)
    equal(studio.shown(), lawn)


def test_dust_is_ringed_and_a_click_spares_a_spot_or_adds_one(studio, screen):
    picture, labels = dusty_sky()
    picture[76:85, 156:165] = RED
    studio.open(picture)
    preview = studio.preview("remove_dust")
    assert is_red(preview.seen_at(105, 25, 30, 30)).any()
    preview.click(122, 42)
    assert not is_red(preview.seen_at(105, 25, 30, 30)).any()
    assert is_red(preview.seen_at(159, 79, 3, 3)).all()
    preview.click(161, 81)
    screen.photograph(f"{studio.name}-rings")
    preview.press("Rings")
    assert not is_red(preview.seen()).any()
    preview.apply()
    is_left = np.abs(studio.shown() - sky().astype(int)).max(axis=2) > 25
    assert set(labels[is_left]) - {0} == {labels[40, 120]}
    assert not is_red(studio.shown()).any()


def test_wires_are_found_unaided_and_one_is_spared(studio, screen):
    picture, first = with_wire(sky(), hanging((40, 0), (60, 319), 15), 2)
    picture, second = with_wire(picture, hanging((150, 0), (170, 319), 15), 3)
    studio.open(picture)
    preview = studio.preview("remove_wire")
    assert is_red(preview.seen_at(140, 150, 40, 50)).any()
    preview.press("Spare")
    preview.click(160, 175)
    screen.photograph(f"{studio.name}-wires")
    equal(studio.shown(), picture)
    preview.apply()
    assert np.abs(studio.shown() - sky().astype(int))[first].mean() < 3
    equal(studio.shown()[second], picture[second])


def test_what_is_brushed_as_not_to_sample_is_not_copied(studio):
    lawn = noise(GREEN, (200, 300))
    lawn[96:104] = RED
    hole = box_mask(lawn.shape, 70, 120, 60, 60)
    studio.open(lawn, hole)
    preview = studio.preview("heal")
    preview.press("Fit")
    assert is_red(preview.seen_at(140, 98, 20, 4)).all()
    preview.press("Don't sample")
    preview.drag((0, 100), (299, 100))
    preview.apply()
    assert not is_red(studio.shown()[70:130, 135:165]).any()


def test_a_dragged_guide_line_is_followed_and_one_that_misses_loses_nothing(studio, screen):
    picture, hole, line = wire()
    rows, columns = np.nonzero(line)
    order = np.argsort(columns)[np.linspace(0, len(columns) - 1, 7).astype(int)]
    studio.open(picture * ~hole[..., None], hole)
    preview = studio.preview("heal")
    preview.press("Fit")
    preview.press("Guide line")
    preview.drag((5, 5), (40, 5))
    assert "No guide line crosses a fill" in preview["hint"]
    preview.press("Undo")
    for ends in pairwise(zip(columns[order], rows[order], strict=True)):
        preview.drag(*ends)
    screen.photograph(f"{studio.name}-guide-lines")
    preview.apply()
    errors = [
        np.abs(each.astype(int) - picture)[line & hole].mean() for each in (studio.shown(), texcore.heal(picture, hole))
    ]
    assert errors[0] < errors[1] / 2


@pytest.mark.usefixtures("model_file")
def test_a_click_takes_the_whole_object(studio):
    studio.open(porch())
    preview = studio.preview("heal")
    assert "Brush over what should go" in preview["hint"]
    preview.press("Click object")
    preview.click(385, 90)
    preview.apply()
    changed, wanted = (
        (studio.shown() != porch()).any(axis=2),
        texcore.select_object(porch(), points=[(90, 385)], shadow=True),
    )
    assert (changed & wanted).sum() > 0.9 * (changed | wanted).sum()


def test_what_shrinking_leaves_is_brushed_on_and_the_tick_stays_with_its_photo(studio):
    lawn = noise(GREEN, (160, 200))
    lawn[HOLE] = RED
    box = box_mask(lawn.shape, 30, 40, 100, 120)
    studio.open(lawn, box)
    preview = studio.preview("heal")
    preview.remote.set_values(shrink_to_object=True, grow=2)
    preview.settle()
    preview.click(55, 115)
    preview.apply()
    changed = (studio.shown() != lawn).any(axis=2)
    assert changed[HOLE].all()
    assert changed[112:118, 52:58].mean() > 0.5
    assert not changed[32:45, 42:160].any()

    preview = studio.preview("heal")
    assert preview["values"]["shrink-to-object"]
    preview.close()
    studio.open(photo(), HOLE)
    preview = studio.preview("heal")
    assert (preview["values"]["shrink-to-object"], preview["values"]["grow"]) == (False, 2)
    preview.close()


def test_it_notices_what_is_selected_while_it_is_open(studio):
    studio.open(photo())
    preview = studio.preview("heal")
    assert preview["pictures"] == 0
    studio.select(HOLE)
    wait_until(lambda: preview["pictures"] == 1)
    preview.apply()
    equal(studio.shown(), as_the_host_heals(studio, photo(), HOLE))


def test_an_object_is_dragged_and_the_selection_goes_with_it(studio):
    lawn = noise(GREEN, (160, 200))
    lawn[68:82, 90:110] = RED
    studio.open(lawn, HOLE)
    preview = studio.preview("move")

    def follows_the_pointer():
        wait_until(lambda: is_red(preview.seen_at(45, 112, 10, 6)).all())

    preview.drag((100, 75), (50, 115), meanwhile=follows_the_pointer)
    assert (preview["values"]["down"], preview["values"]["right"]) == (40, -50)
    preview.apply()
    equal(is_red(studio.shown()), np.roll(is_red(lawn), (40, -50), (0, 1)))
    equal(studio.selection(), np.roll(HOLE, (40, -50), (0, 1)) * 255)
    studio.undo()
    wait_until(lambda: np.array_equal(studio.shown(), lawn))


def test_the_handles_of_a_moved_object_scale_and_flip_it(studio, screen):
    lawn = noise(GREEN, (160, 200))
    lawn[68:82, 90:110] = lawn[64:68, 90:96] = RED
    studio.open(lawn, HOLE)
    preview = studio.preview("move")
    preview.drag((119, 89), (139, 104), meanwhile=lambda: screen.photograph(f"{studio.name}-handles"))
    scale = preview["values"]["scale"]
    assert scale == pytest.approx(2, abs=0.1)
    preview.click(round(100 - 20 * scale), 75)
    preview.apply()
    equal(studio.shown(), texcore.move(studio.as_read(lawn), HOLE, (0, 0), scale=scale, flip=True)[..., :3])


def test_the_new_frame_is_shown_and_dragged_and_half_a_shape_is_not_refused(studio):
    studio.open(photo())
    preview = studio.preview("extend")
    preview.remote.set_values(aspect_width=16)
    preview.settle()
    assert "needs both of its numbers" in preview["hint"]
    assert preview["pictures"] == 1
    assert (preview.seen_at(-100, -1, 2, 2) == 255).all()  # a corner's handle
    preview.press("1:1")
    assert (preview.seen_at(199, 179, 2, 2) == 255).all()
    preview.drag((200, 80), (260, 80))
    np.testing.assert_allclose([preview["values"][side] for side in ("top", "right", "left")], (20, 60, 0), atol=1)
    right = preview["values"]["right"]
    preview.apply()
    equal(studio.shown()[20:180, :200], photo())
    assert studio.shown().shape == (200, 200 + right, 3)


def test_map_style_previews_all_of_the_picture_in_the_results_tones(studio):
    picture = landscape()[:, :1000]
    style = noise(RED, (200, 200), spread=40)
    studio.open(picture)
    studio.add_layer("Style", with_alpha(style))
    studio.hide("Style")
    preview = studio.preview("stylize")
    preview.remote.set_values(style="Style", quality="fast")
    preview.settle()
    assert preview["status"].startswith("Draft")
    result = texcore.stylize(picture, style, quality="fast")
    # A reduced style has fewer pieces that are light or dark all over, so the draft is a little flatter.
    for x, y in ((20, 20), (400, 300), (780, picture.shape[0] - 220)):
        seen = preview.seen_at(x, y, 200, 200).mean(axis=(0, 1))
        np.testing.assert_allclose(seen, result[y : y + 200, x : x + 200].mean(axis=(0, 1)), atol=14)
    preview.press("100 %")
    assert preview["status"] == "Result at 100%"
    preview.close()


def test_texture_by_numbers_leads_through_its_two_passes(studio):
    source, _ = two_materials()
    studio.open(source)
    preview = studio.preview("transfer")
    assert preview["hint"].startswith("Step 1 of 2")
    preview.apply()
    assert studio.layer_names() == ["Regions", "Photo"]
    studio.add_layer("Sketch", with_alpha(studio.shown()[:, ::-1]))
    studio.activate("Sketch")
    preview = studio.preview("transfer")
    assert preview["hint"].startswith("Step 2 of 2")
    preview.apply()
    assert np.mean(is_red(studio.shown()) == is_red(source[:, ::-1])) > 0.95
    assert studio.shown()[:, :40].std(axis=(0, 1)).min() > 5  # texture, and not the sketch's flat colours


def test_a_tile_is_shown_repeated(studio):
    studio.open(photo())
    preview = studio.preview("make_tileable")
    preview.press("100 %")
    seen = preview.seen_at(100, 80, 200, 160)
    preview.apply()
    equal(seen, np.roll(studio.shown(), (-80, -100), (0, 1)))


def test_help_opens_the_installed_manual(studio, screen):
    opened = Path(screen.variables["HOME"], "opened")
    opened.unlink(missing_ok=True)
    studio.open(photo())
    if studio.name == "gimp":
        preview = studio.preview("heal")
        screen.click(*middle_of(preview["buttons"]["Help"]))
    else:
        time.sleep(0.5)
        screen.click(*studio.host.centre_of("help_button"))
    path, _, anchor = wait_until(lambda: opened.exists() and opened.read_text().strip()).partition("#")
    manual = Path(path).read_text("utf-8")
    assert anchor == ("tools-remove-object" if studio.name == "gimp" else "")
    assert manual.index(f'<section id="{studio.name}">') < manual.index('"tools-remove-object">Remove Object</h2>')
    assert 'src="data:image/jpeg;base64,' in manual
    assert ".md" not in "".join(part.partition('"')[0] for part in manual.split('href="'))
    if studio.name == "gimp":
        preview.close()


@pytest.mark.parametrize(
    ("layers", "tool", "values"),
    [
        ([stacks.photo(), stacks.MULTIPLY], "heal", {"sample_visible": True}),
        ([stacks.photo(filtered=True)], "heal", {}),
        ([stacks.PAPER, stacks.group("Group", stacks.photo(), opacity=0.6)], "move", {"right": 50, "down": 40}),
        ([stacks.photo(), stacks.TINT], "extend", {"left": 30, "top": 20, "sample_visible": True}),
    ],
    ids=["multiply", "filter", "group", "extend"],
)
def test_the_preview_is_what_the_canvas_then_shows_and_leaves_no_trace(studio, screen, layers, tool, values):
    state = open_stack(studio, layers)
    before, untouched = studio.shown(), state()
    preview = studio.preview(tool)
    preview.remote.set_values(**values)
    preview.settle()
    preview.press("100 %")
    if tool == "move":
        preview.press("Pan")  # which puts the handles away
    left, top = values.get("left", 0), values.get("top", 0)
    seen = preview.seen_at(8 - left, 8 - top, 184, 144)  # within a frame's handles
    screen.photograph(f"{studio.name}-stack-{tool}-{len(layers)}")
    equal(studio.shown(), before)
    assert state() == untouched
    preview.apply()
    shown = studio.shown()
    np.testing.assert_allclose(seen, shown[8:152, 8:192], atol=1)
    if tool == "extend":
        np.testing.assert_allclose(shown[:top].mean(axis=(0, 1)), before[:20].mean(axis=(0, 1)), atol=3)
    else:
        assert stacks.mismatch(shown) < 3


def open_stack(studio, layers):
    """Gives a function that tells the state of its layers."""
    host = studio.host
    if studio.name == "krita":
        stacks.open_in_krita(host, layers, "Photo")
        return lambda: (host.stack_state(), host.undo_steps())
    studio.image = stacks.open_in_gimp(host, layers)
    host.activate(host.named(studio.image, "Photo"))
    host.of_image(studio.image, "clean_all")
    host.display(studio.image)
    return lambda: host.stack_state(studio.image)
