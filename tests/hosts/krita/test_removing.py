import json
import os
import re
import signal
import time
from pathlib import Path

import numpy as np
import pytest
from hosts.driving import packed, paused, unpacked, wait_until
from hosts.krita_steps import apply, bgra, fresh_docker, open_photo, open_preview
from PIL import Image
from support.scenes import SAMPLES, as_dtype, box_mask, landscape, photo, with_alpha

import texcore

MASK = box_mask((160, 200))
RESULT = "Remove Object 1"
FIRST_SETTINGS = {  # as the first release stored them
    "version": 1,
    "tool": "heal",
    "preview": True,
    "values": {"heal": {"quality": "best", "grow": 9, "sample-visible": False, "shrink-to-object": True, "seed": 5}},
}


@pytest.fixture(autouse=True)
def docker(krita):
    fresh_docker(krita, "heal")


def healed(pixels, mask=MASK, **options):
    return bgra(texcore.heal(with_alpha(pixels), mask, **options)[..., :3])


def test_preview_try_another_apply_and_undo_by_mouse(krita, screen):
    mask = np.asarray(Image.open(SAMPLES / "conifer.mask.png"))
    open_photo(krita, bgra(landscape()), mask)
    preview = open_preview(krita, screen)
    first = preview.seen()
    preview.press("Try another")
    assert not np.array_equal(preview.seen(), first)
    preview.apply()
    assert [name for name, _ in krita.layers()] == ["Removals", RESULT, "Photo"]
    np.testing.assert_array_equal(unpacked(krita.pixels()), healed(landscape(), mask, seed=krita.values()["seed"]))
    np.testing.assert_array_equal(unpacked(krita.pixels(RESULT))[..., 3], mask * 255)
    krita.undo()
    wait_until(lambda: len(krita.layers()) == 1)
    np.testing.assert_array_equal(unpacked(krita.pixels()), bgra(landscape()))


@pytest.mark.parametrize(
    ("model", "depth", "dtype"),
    [
        ("RGBA", "U16", "u2"),
        ("RGBA", "F16", "f2"),
        ("RGBA", "F32", "f4"),
        ("GRAYA", "U8", "u1"),
        ("GRAYA", "F32", "f4"),
        ("CMYKA", "U8", "u1"),
        ("CMYKA", "F32", "f4"),
        ("LABA", "U16", "u2"),
        ("LABA", "F32", "f4"),
        ("XYZA", "U16", "u2"),
    ],
)
def test_every_depth_and_model_gives_the_librarys_result(krita, screen, model, depth, dtype):
    colours = as_dtype(np.dstack([photo(), photo()])[..., : {"GRAYA": 1, "CMYKA": 4}.get(model, 3)], dtype)
    pixels = with_alpha(colours * 100 if depth == "F32" and model in ("CMYKA", "LABA") else colours)
    order = [2, 1, 0, 3] if (model, depth) == ("RGBA", "U16") else slice(None)
    open_photo(krita, pixels[..., order], MASK, (model, depth, ""))
    krita.set_values(sample_visible=False)
    preview = open_preview(krita, screen)
    assert preview.seen_at(80, 60, 40, 30).std() > 1
    preview.apply()
    np.testing.assert_array_equal(
        unpacked(krita.pixels(RESULT), dtype)[MASK][:, order], texcore.heal(pixels, MASK, alpha=True)[MASK]
    )


def test_a_layer_of_another_depth_than_its_image_stays_red_in_one_undo_step(krita):
    open_photo(krita, bgra(photo()), MASK)
    red = with_alpha(np.where(MASK[..., None], 0, np.float32([1, 0, 0])).astype(np.float32))
    krita.add_layer("Red", packed(red), space=("RGBA", "F32", "sRGB-elle-V2-g10.icc"))
    wait_until(lambda: krita.activate("Red"))
    krita.set_values(sample_visible=False)
    apply(krita)
    wait_until(lambda: (unpacked(krita.pixels()) == (0, 0, 255, 255)).all())
    krita.undo()
    wait_until(lambda: [name for name, _ in krita.layers()] == ["Red", "Photo"])


def test_a_small_locked_layer_in_a_group_partly_outside_the_selection(krita):
    krita.new_document(400, 300)
    krita.add_layer("Group", kind="grouplayer")
    krita.add_layer("Photo", packed(bgra(photo())), at=(50, 40), parent="Group")
    krita.of_node("Photo", "setLocked", True)
    wait_until(lambda: krita.activate("Photo"))
    selection = box_mask((300, 400), 100, 30, 40, 60)
    krita.select(packed(selection * np.uint8(255)))
    krita.set_values(sample_visible=False)
    apply(krita)
    assert krita.layers()[1:] == [("Removals", "Group"), (RESULT, "Removals"), ("Photo", "Group")]
    np.testing.assert_array_equal(unpacked(krita.pixels())[40:200, 50:250], healed(photo(), selection[40:200, 50:250]))


@pytest.mark.parametrize(
    ("kind", "sample_visible"), [("paintlayer", True), ("grouplayer", True), ("grouplayer", False)]
)
def test_an_empty_layer_or_a_group_is_active(krita, kind, sample_visible):
    open_photo(krita, bgra(photo()), MASK)
    krita.add_layer("Above", kind=kind)
    if kind == "grouplayer":
        krita.add_layer("Copy", packed(bgra(photo())), parent="Above")
    wait_until(lambda: krita.activate("Above"))
    krita.set_values(sample_visible=sample_visible)
    apply(krita)
    assert krita.layers()[1][0] == RESULT
    np.testing.assert_array_equal(unpacked(krita.pixels()), healed(photo()))


def test_a_layer_mask_is_active(krita):
    open_photo(krita, bgra(photo()), MASK)
    wait_until(lambda: krita.activate_mask_of("Photo"))
    krita.set_values(sample_visible=False)
    krita.press("apply_button")
    assert "“Mask” has no colours" in krita.message()


def test_a_feathered_selection_becomes_the_layers_alpha(krita):
    open_photo(krita, bgra(photo()), MASK * 0.4)
    apply(krita)
    np.testing.assert_array_equal(unpacked(krita.pixels(RESULT))[MASK], with_alpha(healed(photo())[..., :3], 102)[MASK])


def test_invisible_noise_in_the_selection_changes_nothing(krita):
    specks = np.random.default_rng(0).random(MASK.shape) < 0.1
    open_photo(krita, bgra(photo()), np.maximum(MASK, specks * 0.01))
    apply(krita)
    result = unpacked(krita.pixels(RESULT))
    np.testing.assert_array_equal(result[MASK], healed(photo())[MASK])
    np.testing.assert_array_equal(result[..., 3], MASK * 255)


def test_the_action_needs_no_dialog(krita):
    open_photo(krita, bgra(photo()), MASK)
    krita.trigger("texcore_remove_object")
    wait_until(lambda: len(krita.layers()) == 3)
    np.testing.assert_array_equal(unpacked(krita.pixels()), healed(photo()))


def test_each_new_selection_is_removed_once(krita, screen):
    open_photo(krita, bgra(landscape()), None)
    krita.set_values(automatic=True)
    krita.trigger("KisToolSelectRectangular")
    for count, x in ((3, 400), (4, 600)):
        screen.drag((x, 500), (x + 50, 550))
        wait_until(lambda count=count: len(krita.layers()) == count)
    for _ in ("the second result", "the second selection"):
        krita.undo()
        time.sleep(1)
        assert len(krita.layers()) == 3


@pytest.mark.parametrize("accident", ["cancel", "worker dies", "document closes", "canvas is cropped"])
def test_a_long_job_that_is_cut_short_changes_nothing(krita, accident):
    open_photo(krita, bgra(photo()), MASK)
    apply(krita)
    large = np.tile(landscape(), (2, 2, 1))
    open_photo(krita, bgra(large), box_mask(large.shape, 300, 300, 1100, 1700))
    krita.set_values(quality="best")
    krita.press("apply_button")
    worker = krita.wait_until_working()
    assert not krita.is_idle()  # and it answered, so the interface is alive
    if accident == "worker dies":
        os.kill(worker, signal.SIGKILL)
        wait_until(lambda: "worker stopped" in krita.message())
    elif accident == "canvas is cropped":
        with paused(worker):
            krita.of_document("crop", 100, 100, 2000, 1500)
        wait_until(lambda: "was resized" in krita.message(), 120)
    else:
        krita.press("cancel_button") if accident == "cancel" else krita.close_documents()
        krita.wait_until_resting()
    assert krita.is_idle()
    assert krita.document_count() == 0 if accident == "document closes" else len(krita.layers()) == 1


def test_settings_persist_old_ones_load_and_half_an_installation_is_explained(krita, start_krita):
    krita.set_values(quality="fast", grow=7)
    krita.send("trigger", "file_quit")
    assert krita.process.wait(60) == 0
    settings = Path(krita.variables["HOME"], ".config/kritarc")
    assert re.search(r'"grow": 7\b', settings.read_text())
    settings.write_text(re.sub("(?m)^settings=.*", f"settings={json.dumps(FIRST_SETTINGS)}", settings.read_text()))
    [environment] = Path(krita.variables["HOME"], ".local/share/texcore").glob("environment-*")
    moved = environment.rename(environment.with_name("gone"))
    try:
        with start_krita() as again:
            wait_until(again.is_ready)
            assert again.values().items() >= FIRST_SETTINGS["values"]["heal"].items()
            open_photo(again, bgra(photo()), MASK)
            again.press("apply_button")
            wait_until(lambda: "run “python3 install.py” again" in again.message())
    finally:
        moved.rename(environment)
