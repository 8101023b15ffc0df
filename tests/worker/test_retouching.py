"""Keeping what is good and redoing the rest, with a real worker. tests/hosts does it by mouse."""

from dataclasses import replace

import numpy as np
import psutil
import pytest
from common.sources import Mark
from hosts.driving import processes, wait_until
from hosts.previews import is_red
from support.blemishes import dusty_sky, hanging, sky, with_wire
from support.scenes import GREEN, RED, box_mask, noise, porch, wire
from support.sittings import Sitting
from support.workers import source_of

import texcore
from texcore.tools import TOOLS
from texcore.worker import keeping
from texcore.worker.requests import Request

equal = np.testing.assert_array_equal
SHAPE = (240, 400)
LEFT, MIDDLE, RIGHT = (np.s_[:, start : start + 80] for start in (40, 120, 200))


@pytest.fixture
def lawn():
    lawn = noise(GREEN, SHAPE)
    for left in (76, 156, 236):
        lawn[96:104, left : left + 8] = RED
    return lawn


@pytest.fixture
def sitting(host, lawn):
    """With the three spots brushed away, from left to right."""
    sitting = Sitting(host, "heal", lawn)
    for x in (80, 160, 240):
        sitting.drag((x, 100))
    assert not is_red(sitting.shown()).any()
    return sitting


def changed(first, second):
    return (first != second).any(axis=2)


def changed_spots(first, second):
    return [bool(changed(first, second)[spot].any()) for spot in (LEFT, MIDDLE, RIGHT)]


def test_a_new_mark_changes_only_what_is_under_it_even_on_a_finished_fill(sitting):
    before = sitting.shown()
    sitting.drag((90, 110))
    assert np.hypot(*(np.argwhere(changed(before, sitting.shown())) - (110, 90)).T).max() <= 16
    equal(sitting.applied(), sitting.shown())


def test_another_try_and_an_option_are_for_the_latest_fill_or_the_chosen_one(sitting):
    states = [sitting.shown()]
    sitting.press("Try another")
    states.append(sitting.shown())
    seed = sitting.values()["seed"]
    sitting.press("Choose or patch")
    sitting.drag((80, 100))
    equal(sitting.shown(), states[1])
    assert sitting.values()["seed"] == 0
    sitting.press("Try another")
    states.append(sitting.shown())
    sitting.drag((160, 100))
    sitting.change(grow=6)
    states.append(sitting.shown())
    assert [changed_spots(*states[n : n + 2]).index(True) for n in range(3)] == [2, 0, 1]
    assert all(sum(changed_spots(*states[n : n + 2])) == 1 for n in range(3))
    sitting.drag((240, 100))
    assert (sitting.values()["seed"], sitting.values()["grow"]) == (seed, -1)
    equal(sitting.applied(), states[3])


def test_undo_and_redo_go_through_the_very_same_pictures(sitting, lawn):
    sitting.press("Try another")
    states = [sitting.shown()]
    for _ in range(4):
        sitting.key("z", control=True)
        states.append(sitting.shown())
    equal(states[-1], lawn)
    assert not (sitting.workspace.has_work or sitting.workspace.can_apply)
    assert [int(is_red(each).sum()) for each in states] == [0, 0, 64, 128, 192]
    for state in states[-2::-1]:
        sitting.key("z", control=True, shift=True)
        equal(sitting.shown(), state)


def test_ok_reads_only_what_it_changes_and_a_new_worker_gives_the_same(sitting, host, lawn):
    sitting.press("Try another")
    sitting.reads = 0
    applied = sitting.applied()
    assert sitting.reads < lawn[..., 0].size / 10
    for worker in processes("texcore.worker", f"texcore-{host}-"):
        psutil.Process(worker).kill()
    wait_until(lambda: not processes("texcore.worker", f"texcore-{host}-"))
    equal(sitting.applied(), applied)


def test_marks_are_one_fill_with_shift_or_before_either_is_shown(host, lawn):
    results = []
    for first, second in (({"waits": False}, {}), ({}, {"shift": True}), ({}, {})):
        sitting = Sitting(host, "heal", lawn)
        sitting.drag((70, 100), **first)
        sitting.drag((90, 100), **second)
        results.append((sitting.shown(), len(sitting.workspace.scene.fills)))
    equal(results[0][0], results[1][0])
    assert [count for _, count in results] == [1, 1, 2]


def test_erasing_brings_the_photo_back_and_stays_erased_on_another_try(sitting, lawn):
    before = sitting.shown()
    sitting.press("Erase")
    sitting.drag((256, 100))
    erased = changed(before, sitting.shown())
    assert 100 < erased.sum() < 400
    equal(sitting.shown()[erased], lawn[erased])
    sitting.press("Try another")
    assert changed_spots(before, sitting.shown()) == [False, False, True]
    equal(sitting.applied()[erased], lawn[erased])


def test_a_fill_that_is_dragged_onto_a_place_copies_that(sitting, lawn):
    lawn[176:184, 316:324] = RED
    sitting.look()
    before = sitting.shown()
    sitting.drag((160, 100), (320, 180), control=True)
    assert changed_spots(before, sitting.shown()) == [False, True, False]
    assert is_red(sitting.shown()[MIDDLE]).sum() > 50
    sitting.change(quality="fast")
    assert is_red(sitting.shown()[MIDDLE]).sum() > 50
    sitting.drag((160, 100), (160, -200), control=True)
    assert "at nothing that can be copied" in sitting.workspace.hint
    assert not sitting.workspace.can_apply
    sitting.press("Undo")
    sitting.press("Try another")
    assert is_red(sitting.applied()[MIDDLE]).sum() < 20


def test_a_variation_is_taken_whole_or_in_part(host, lawn):
    hole = box_mask(SHAPE, 60, 130, 80, 140)
    sitting = Sitting(host, "heal", lawn, hole)
    before = sitting.shown()
    sitting.press("Variations")
    equal(sitting.shown(0), before)
    second, third = sitting.shown(1), sitting.shown(2)
    equal(third, texcore.heal(lawn, hole, seed=sitting.workspace.scene.preview.seeds[2]))
    sitting.workspace.resize_brush(40)
    sitting.drag((160, 80), (160, 120), pane=1)
    assert not changed(before, sitting.shown())[:, 185:].any()
    inner = np.s_[85:115, 155:165]
    assert np.abs(sitting.shown()[inner] - second[inner].astype(int)).mean() < 2
    assert np.abs(before[inner] - second[inner].astype(int)).mean() > 6
    sitting.press("Variations")
    sitting.drag((160, 80), pane=2)
    assert sitting.workspace.scene.count == 1
    equal(sitting.applied(), texcore.heal(lawn, hole, seed=sitting.values()["seed"]))


def test_a_selection_elsewhere_is_a_new_fill_and_a_changed_one_is_the_same(host, lawn):
    sitting = Sitting(host, "heal", lawn, box_mask(SHAPE, 90, 70, 20, 20))
    first = sitting.shown()
    for selection in (box_mask(SHAPE, 90, 150, 20, 40), box_mask(SHAPE, 90, 150, 20, 20), None):
        sitting.selection = selection
        sitting.look()
    equal(sitting.applied()[LEFT], first[LEFT])
    equal(changed(sitting.shown(), first).any(axis=0).nonzero()[0], np.r_[150:170])


def test_a_changed_photo_is_filled_anew(sitting, lawn):
    sitting.photo = 255 - lawn
    sitting.look()
    assert np.abs(sitting.applied().astype(int) - (255 - np.array(GREEN)))[90:110, 70:90].mean() < 20


def test_a_layer_that_steers_one_fill_leaves_the_others(sitting):
    before = sitting.shown()
    sitting.layers["Red"] = noise(RED, (100, 100))
    sitting.change(source_image="Red", adaptation="none")
    assert changed_spots(before, sitting.shown()) == [False, False, True]
    sitting.photo = sitting.photo.copy()
    sitting.photo[0, 0] = 0
    sitting.look()
    assert [bool(is_red(sitting.applied()[spot]).any()) for spot in (LEFT, MIDDLE, RIGHT)] == [False, False, True]


def test_a_guide_line_is_adjusted_and_deleted_alone_and_covers_nothing_between_its_grips(host):
    picture, hole, _ = wire()
    (top, left), (bottom, right) = np.argwhere(hole)[[0, -1]].tolist()
    sitting = Sitting(host, "heal", picture, hole)
    plain = sitting.shown()
    sitting.press("Guide line")
    sitting.drag((5, 5), (60, 5))
    assert "No guide line crosses" in sitting.workspace.hint
    row = (top + bottom) // 2
    sitting.drag((left - 50, row), (right + 50, row))
    assert changed(plain, sitting.shown()).any()
    on_top = [blit.clip for blit in sitting.workspace.blits() if not blit.replaces]
    assert on_top and not any(left < x < right and top < y < bottom for x, y, _, _ in on_top)
    sitting.drag((right + 32, row), (right + 32, row + 20))
    lines = [line.points for line in sitting.workspace.keeper.work.steering]
    assert lines == [((5, 5), (60, 5)), ((left - 50, row), (right + 50, row + 20))]
    sitting.drag((left - 32, row + 2))
    assert len(sitting.workspace.keeper.work.steering) == 1
    equal(sitting.applied(), plain)


def test_sparing_or_adding_a_spot_leaves_the_other_dust_fills(host):
    picture, labels = dusty_sky()
    picture[76:85, 156:165] = RED
    sitting = Sitting(host, "remove_dust", picture)
    first = sitting.shown()
    sitting.drag((122, 42))
    sitting.drag((161, 81))
    differs = changed(first, sitting.shown())
    differs[30:55, 110:135] = differs[70:92, 150:172] = False
    assert not differs.any()
    spared = labels == labels[40, 120]
    equal(sitting.applied()[spared], picture[spared])
    assert not is_red(sitting.shown()).any()


def test_a_second_wire_leaves_the_first_ones_fill(host):
    picture, first = with_wire(sky(), hanging((40, 0), (40, 319), 0), 2)
    picture, second = with_wire(picture, hanging((150, 0), (150, 319), 0), 3)
    sitting = Sitting(host, "remove_wire", picture)
    sitting.drag((0, 40), (319, 40))
    one = sitting.shown()
    equal(one[second], picture[second])
    sitting.drag((0, 150), (319, 150))
    equal(sitting.applied()[:100], one[:100])
    assert np.abs(sitting.shown() - sky().astype(int))[first | second].mean() < 3


@pytest.mark.usefixtures("model_file")
def test_a_click_is_marked_at_once_and_its_shadow_follows_the_option(host):
    sitting = Sitting(host, "heal", porch(), shadow=False)
    sitting.press("Click object")
    plain = len(sitting.workspace.blits())
    sitting.drag((385, 90), waits=False)
    assert len(sitting.workspace.blits()) == plain + 1
    sitting.settle()
    for shadow in (False, True):
        sitting.change(shadow=shadow)
        wanted = texcore.select_object(porch(), points=[(90, 385)], shadow=shadow)
        equal(sitting.shown(), texcore.heal(porch(), wanted))


def test_objects_that_are_found_and_removed_are_kept_too_also_after_undoing_all(host, lawn):
    sitting = Sitting(host, "remove_object", lawn, method="graphcut")
    sitting.workspace.resize_brush(4)
    sitting.drag((240, 100))
    sitting.press("Undo")
    sitting.drag((80, 100))
    first = sitting.shown()
    sitting.drag((160, 100))
    sitting.press("Try another")
    assert changed_spots(first, sitting.applied()) == [False, True, False]
    equal(is_red(sitting.shown()), is_red(lawn) & (np.arange(400) > 200))


def test_a_click_on_what_an_object_holds_joins_its_fill_and_one_elsewhere_does_not(host, lawn):
    lawn[92:108, 84:100] = 30, 30, 220
    sitting = Sitting(host, "heal", lawn, shadow=False)
    grades = np.zeros((3, *SHAPE), np.uint8)
    grades[0, 94:106, 74:86] = grades[1, 90:110, 82:102] = grades[2, 94:106, 154:166] = 255
    counts = []
    for each in grades:
        sitting.workspace.keeper.mark(Mark("object", layer=source_of(each)), joins=False)
        sitting.change()
        counts.append(len(sitting.workspace.scene.fills))
    assert counts == [1, 1, 2]
    equal(sitting.shown()[LEFT], texcore.heal(lawn, grades[:2].max(axis=0))[LEFT])


def test_ok_does_not_make_a_texture_again_that_was_shown():
    calls = []
    tool = replace(TOOLS["synthesize"], run=lambda **arguments: calls.append(arguments) or np.zeros(1))
    preview, applying = (
        Request(None, tool, {}, {}, None, None, side, True, 1, False, False, None, "") for side in (400, 0)
    )
    sample = np.zeros((4, 4))
    assert preview.result_of({"sample": sample}) is applying.result_of({"sample": sample.copy()})
    applying.result_of({"sample": sample + 1})
    keeping.forget()
    assert len(calls) == 2


def test_the_handles_scale_turn_and_flip_what_is_moved(host):
    lawn = noise(GREEN, SHAPE)
    lawn[90:110, 70:130] = lawn[80:90, 70:80] = RED
    box = box_mask(SHAPE, 70, 60, 60, 80)
    sitting = Sitting(host, "move", lawn, box, right=0)
    sitting.drag((100, 100), (250, 130))
    sitting.drag((290, 160), (310, 175))  # a corner
    sitting.drag((190, 130))  # a side
    sitting.drag((250, 58), (178, 130))  # the knob
    pose = {name: sitting.values()[name] for name in ("scale", "flip", "angle")}
    assert pose == {"scale": 1.5, "flip": True, "angle": 90}
    equal(sitting.applied(), texcore.move(lawn, box, (30, 150), **pose))
    sitting.key("z", control=True)
    assert sitting.values()["angle"] == 0


def test_keys_size_the_brush_flip_to_before_and_pan(sitting):
    workspace = sitting.workspace
    size, (x, y) = workspace.brush_size, workspace.view.centre
    sitting.key("]")
    assert workspace.brush_size > size
    sitting.key("\\")
    assert workspace.shows_before
    sitting.key(" ")
    sitting.drag((100, 100), (130, 100))
    sitting.key("down")
    assert workspace.view.centre == (x - 30, y + 80)
    assert len(workspace.scene.fills) == 3


def test_a_fingerprint_tells_apart_whatever_a_tool_is_given():
    pixels = np.zeros((4, 6), np.uint8)
    others = pixels.reshape(6, 4), pixels.view(np.int8), pixels + np.eye(4, 6, dtype=np.uint8), [pixels, pixels]
    given = [{"image": each, "seed": 0} for each in (pixels, *others)] + [{"image": pixels, "seed": 1}]
    assert len({keeping.fingerprint(name, each) for name in TOOLS for each in given}) == len(TOOLS) * len(given)
    assert keeping.fingerprint("heal", given[0]) == keeping.fingerprint("heal", {"seed": 0, "image": pixels.copy()})
