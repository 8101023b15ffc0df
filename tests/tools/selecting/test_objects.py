"""Select Object and what is built on it, with the real model and by graph cut."""

import os
import subprocess
import sys
from functools import partial

import numpy as np
import pytest
from scipy import ndimage
from support.blemishes import dabs_at, line_cover
from support.homes import add_file
from support.scenes import CHECKOUT, GREEN, RED, SAMPLES, box_mask, noise, photo, porch

import texcore
from texcore.engines import segmentation, shadows
from texcore.files.model.published import SEGMENTATION
from texcore.imaging.appearance import Appearance
from texcore.imaging.matting import Rough
from texcore.imaging.pixels import Picture

SHAPE = (160, 200)
BOX = box_mask(SHAPE, 30, 40, 100, 120)
DISC = dabs_at(SHAPE, [(80, 100)], 22)
FACE, EAR, PAW = (90, 385), (150, 435), (215, 370)
BESIDE_THE_DOG = ((20, 440), (150, 305), (240, 450), (200, 478))
ROUND_THE_DOG = box_mask((600, 682), 10, 295, 260, 190)
equal = np.testing.assert_array_equal


@pytest.fixture(params=["model", "graphcut"])
def method(request):
    if request.param == "model":
        request.getfixturevalue("model_file")
    return request.param


def with_magenta(thing):
    return np.where(thing[..., None], noise((200, 40, 160), SHAPE), photo())


def is_magenta(picture):
    return picture[..., 2] > picture[..., 1] + 60.0


def test_a_box_gives_the_object_and_little_else(method):
    found = texcore.select_object(with_magenta(DISC), BOX, method=method)
    assert found[DISC].all()
    assert (found & ~DISC).sum() < 0.1 * (BOX & ~DISC).sum()


def test_a_click_gives_it_too(method):
    found = texcore.select_object(with_magenta(DISC), points=[(85, 95)], method=method, margin=0)
    assert (found ^ DISC).sum() < 0.05 * DISC.sum()


@pytest.mark.parametrize("tool", ["heal", "remove_object"])
def test_only_the_object_is_removed(method, tool):
    scene = with_magenta(DISC)
    options = {"shrink_to_object": True, "shrink_method": method} if tool == "heal" else {"method": method}
    healed = getattr(texcore, tool)(scene, BOX, **options)
    away = ~ndimage.binary_dilation(DISC, iterations=6)
    equal(healed[away], scene[away])
    assert not is_magenta(healed).any()


def test_a_loosely_selected_object_moves_whole_and_alone(method):
    thing = box_mask(SHAPE, 60, 40, 30, 30)
    scene = with_magenta(thing)
    result = texcore.move(scene, box_mask(SHAPE, 30, 15, 90, 80), (0, 100), shrink_to_object=True, shrink_method=method)
    landing = np.roll(thing, 100, axis=1)
    assert (is_magenta(result) ^ landing).sum() < 0.03 * thing.sum()
    near = ndimage.binary_dilation(landing, iterations=3) | ndimage.binary_dilation(thing, iterations=6)
    equal(result[~near], scene[~near])


def test_a_moved_object_has_a_soft_edge_without_its_old_background(method):
    cover = ndimage.gaussian_filter(dabs_at(SHAPE, [(80, 50)], 20) * 1.0, 0.8)[..., None]
    ground = np.where(np.arange(200)[:, None] < 100, [0, 255, 0], [0, 0, 255])
    scene = np.uint8(ground + cover * ([255, 0, 0] - ground))
    box = box_mask(SHAPE, 40, 12, 80, 76)
    landed = texcore.move(scene, box, (0, 100), shrink_to_object=True, shrink_method=method)[:, 110:]
    assert np.count_nonzero((landed[..., 0] > 40) & (landed[..., 2] > 40)) > 60
    assert landed[..., 1].max() < 100  # halfway across the edge it was 127


@pytest.mark.usefixtures("model_file")
@pytest.mark.parametrize(
    "marks",
    [
        {"rough_mask": ROUND_THE_DOG},
        {"points": [FACE]},
        {"points": EAR},
        {"rough_mask": dabs_at((600, 682), [FACE], 6)},
        {"rough_mask": dabs_at((600, 682), [FACE], 3)},
        {"rough_mask": line_cover((600, 682), np.array([(70, 400), (110, 370), (160, 345), PAW]), 7) > 0.5},
        {"rough_mask": dabs_at((600, 682), [(135, 385)], 130) & ~dabs_at((600, 682), [(135, 385)], 122)},
    ],
    ids=["box", "click", "click on a part", "dab", "tiny dab", "scribble", "brushed loop"],
)
def test_any_mark_gives_the_whole_dog(marks):
    found = texcore.select_object(porch(), **marks)
    assert all(found[point] for point in (FACE, EAR, PAW))
    assert not any(found[point] for point in BESIDE_THE_DOG)
    assert 24_000 < found.sum() < 30_000


@pytest.mark.usefixtures("model_file")
@pytest.mark.parametrize(
    ("marks", "left_out", "kept"),
    [
        ({"points": [FACE], "exclude_points": [EAR]}, (180, 440), PAW),
        ({"rough_mask": ROUND_THE_DOG, "exclude_points": [PAW]}, (230, 375), EAR),
        ({"rough_mask": ROUND_THE_DOG & ~dabs_at((600, 682), [EAR], 5)}, (180, 440), PAW),
    ],
)
def test_a_further_point_takes_a_part_away(marks, left_out, kept):
    found = texcore.select_object(porch(), **marks)
    assert [found[point] for point in (FACE, kept, left_out)] == [True, True, False]


@pytest.mark.usefixtures("model_file")
def test_a_further_point_adds_an_object_without_encoding_the_picture_again(monkeypatch):
    dog = texcore.select_object(porch(), points=[FACE])
    monkeypatch.setattr(segmentation, "encode", None)
    both = texcore.select_object(porch(), points=[FACE, (260, 640)])
    assert both[dog].all()
    assert both[220:300, 625:660].all()


@pytest.mark.usefixtures("model_file")
def test_a_changed_picture_is_not_taken_for_the_one_before():
    scene = with_magenta(DISC)
    texcore.select_object(scene, BOX)
    scene[:] = with_magenta(square := box_mask(SHAPE, 50, 60, 30, 30))
    assert (texcore.select_object(scene, BOX, margin=0) ^ square).sum() < 0.1 * square.sum()


@pytest.mark.usefixtures("model_file")
@pytest.mark.slow
def test_a_small_thing_in_a_large_photo_has_a_clean_edge():
    scene = np.tile(noise((140, 170, 215), (500, 500), 3), (8, 10, 1))
    thing = np.hypot(*(np.indices((100, 100)) - 50) * [[[1.6]], [[1]]]) < 36
    scene[2000:2100, 3000:3100][thing] = (60, 40, 30)
    found = texcore.select_object(scene, points=[(2050, 3050)], margin=0)
    assert found.sum() == found[2000:2100, 3000:3100].sum()
    assert (found[2000:2100, 3000:3100] ^ thing).sum() < 0.04 * thing.sum()


def post_in_the_sun():
    post, shadow = box_mask(SHAPE, 40, 60, 70, 20), box_mask(SHAPE, 100, 80, 12, 60)
    ground = noise((190, 175, 150), SHAPE, 4)
    return np.where(post[..., None], np.uint8(RED), ground >> shadow[..., None].view(np.uint8)), shadow


def test_the_shadow_is_taken_only_when_asked_for(method):
    scene, shadow = post_in_the_sun()
    box = box_mask(SHAPE, 28, 45, 92, 48)
    without, with_it = (texcore.select_object(scene, box, shadow=each, method=method) for each in (False, True))
    assert without[shadow].mean() < 0.3
    assert with_it[shadow].mean() > 0.97
    assert (with_it & ~without).sum() < 2 * shadow.sum()


def test_an_object_is_removed_with_its_shadow():
    scene, _ = post_in_the_sun()
    assert texcore.remove_object(scene, box_mask(SHAPE, 28, 45, 92, 48))[..., 1].min() > 140


def test_shrinking_takes_as_much_of_the_shadow_as_is_in_the_mask(method):
    ball = dabs_at(SHAPE, [(70, 70)], 22)
    shadow, box = box_mask(SHAPE, 84, 70, 10, 70) & ~ball, box_mask(SHAPE, 30, 30, 85, 90)
    scene = np.uint8(with_magenta(ball) * (1 - ndimage.gaussian_filter(shadow * 0.5, 1.5) * ~ball)[..., None])
    with_it, without = (
        texcore.heal(scene, box, shrink_to_object=True, shrink_method=method, shadow=each) for each in (True, False)
    )
    equal(with_it[~box], scene[~box])
    assert (without != scene)[shadow & box].mean() < 0.4 < 0.8 < (with_it != scene)[shadow & box].mean()


def test_a_dark_neighbour_that_stands_in_the_shadow_stays():
    scene, shadow = post_in_the_sun()
    post, neighbour = box_mask(SHAPE, 40, 60, 70, 20), dabs_at(SHAPE, [(102, 146)], 12)
    scene[neighbour] = 40, 36, 30
    window = np.s_[0:160, 0:200]

    def taken(thing_at):
        found = shadows.shadow_and_reflection(
            Appearance.of(Picture.of(scene, "")), Rough.of_mask(window, post), thing_at
        )
        return found.seen_in(window, SHAPE)

    known = taken(lambda point: Rough.of_mask(window, neighbour) if neighbour[point] else None)
    assert known[shadow & ~neighbour].mean() > 0.85
    assert known[neighbour].mean() < 0.05 < 0.9 < taken(lambda _: None)[neighbour].mean()


def test_a_band_of_shade_that_the_object_stands_in_is_not_its_shadow(method):
    scene, _ = post_in_the_sun()
    scene[100:112, 5:60] >>= 1
    found = texcore.select_object(scene, box_mask(SHAPE, 28, 45, 70, 48), shadow=True, method=method)
    assert not (found[:, :45].any() or found[:, 100:].any())


def test_a_reflection_goes_with_the_object_though_it_is_lighter_than_the_water(method):
    buoy = box_mask(SHAPE, 30, 85, 50, 12) | box_mask(SHAPE, 60, 75, 20, 50)
    scene = np.where(buoy[..., None], np.uint8([250, 220, 60]), noise((40, 70, 110), SHAPE, 4))
    mirrored = buoy[::-1]
    scene[mirrored] = scene[mirrored] * 0.6 + 0.4 * np.array([250, 220, 60])
    found = texcore.select_object(scene, box_mask(SHAPE, 20, 65, 60, 70), shadow=True, method=method)
    assert found[mirrored].mean() > 0.97
    assert not found[~ndimage.binary_dilation(buoy | mirrored, iterations=12)].any()


@pytest.mark.parametrize("tool", [texcore.select_object, texcore.remove_object])
def test_a_click_on_nothing_is_explained(method, tool):
    with pytest.raises(texcore.InputError, match="no object was found at row 80, column 90"):
        tool(noise(GREEN, SHAPE, 3), points=[(80, 90)], method=method)
    with pytest.raises(texcore.InputError, match="no object was found at row 80, column 90"):
        tool(noise(GREEN, SHAPE, 3), dabs_at(SHAPE, [(80, 90)], 6), method=method)


@pytest.mark.parametrize(
    "mark", [box_mask(SHAPE, 74, 94, 12, 12), dabs_at(SHAPE, [(80, 100)], 7)], ids=["box", "lasso"]
)
def test_a_small_mark_that_is_drawn_around_gives_no_more_than_itself(method, mark):
    found = texcore.select_object(with_magenta(DISC), mark, method=method, drawn="around")
    assert found.any()
    assert not found[~mark].any()


@pytest.mark.parametrize("size", [(1, 1), (12, 12), (4, 90)])
def test_an_outline_round_nothing_is_kept_whole(method, size):
    mark = box_mask(SHAPE, 70, 50, *size)
    equal(texcore.select_object(np.full(SHAPE, 200, np.uint8), mark, method=method, drawn="around"), mark)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "rough_mask is empty"),
        ({"rough_mask": BOX & ~BOX}, "rough_mask is empty"),
        ({"rough_mask": BOX | ~BOX}, "covers the whole image"),
        ({"points": [(160, 5)]}, r"row 160, column 5, which is off the image \(200×160\)"),
        ({"points": [(5, 5)], "exclude_points": [(-1, 5)]}, "exclude_points has row -1"),
        ({"points": [(1, 2, 3)]}, r"give a list of \(row, column\)"),
        ({"points": [(1, np.nan)]}, r"give a list of \(row, column\)"),
        ({"points": [(1, 2), (3,)]}, r"give a list of \(row, column\)"),
        ({"points": np.ones((2000, 2))}, "the limit is 1000"),
    ],
)
def test_bad_marks_are_explained(options, words):
    with pytest.raises(texcore.InputError, match=words):
        texcore.remove_object(photo(), **options)


@pytest.mark.usefixtures("no_model")
@pytest.mark.parametrize("cause", ["no such file", "damaged"])
@pytest.mark.parametrize(
    ("find", "argument"),
    [
        (partial(texcore.select_object, points=[(80, 100)]), "method"),
        (texcore.remove_object, "method"),
        (partial(texcore.heal, shrink_to_object=True), "shrink_method"),
        (partial(texcore.move, offset=(0, 30), shrink_to_object=True), "shrink_method"),
    ],
    ids=["select", "remove", "heal", "move"],
)
def test_without_a_sound_model_colours_are_used_only_when_asked_for(find, argument, cause):
    if cause == "damaged":
        add_file(SEGMENTATION.path, b"half a model")
    scene = with_magenta(DISC)
    for options in ({}, {argument: "model"}):
        with pytest.raises(texcore.InputError, match=f'{cause}.*texcore fetch-model.* pass {argument}="graphcut"'):
            find(scene, BOX, **options)
    assert find(scene, BOX, **{argument: "graphcut"}).shape[:2] == SHAPE


def test_it_works_where_the_cores_cannot_be_counted(monkeypatch):
    expected = texcore.select_object(with_magenta(DISC), BOX, method="graphcut")
    monkeypatch.setattr("os.cpu_count", lambda: None)
    equal(texcore.select_object(with_magenta(DISC), BOX, method="graphcut"), expected)


@pytest.mark.parametrize("has_model", [True, False])
@pytest.mark.slow
def test_selecting_opens_no_socket_and_loads_no_torch(has_model, model_file, tmp_path):
    script = (
        "import sys; events = []; sys.addaudithook(lambda event, _: events.append(event));"
        "from texcore.cli import main; status = main(sys.argv[1:]);"
        "print(status, [event for event in events if event.startswith(('socket.', 'urllib.'))], 'torch' in sys.modules)"
    )
    flags = ["select-object", SAMPLES / "boulder.jpg", "--rough-mask", SAMPLES / "boulder.mask.png", "-q", "-o"]
    variables = os.environ | {"TEXCORE_MODEL": str(model_file.parent if has_model else tmp_path)}
    command = [sys.executable, "-c", script, *flags, tmp_path / "found.png"]
    said = subprocess.check_output(command, cwd=CHECKOUT, env=variables, text=True)
    assert said.strip() == f"{0 if has_model else 1} [] False"
