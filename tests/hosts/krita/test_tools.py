"""What the tools do in Krita alone, against the library's results."""

import numpy as np
import pytest
from hosts.driving import packed, unpacked, wait_until
from hosts.krita_steps import apply, bgra, fresh_docker, open_photo, shown
from hosts.previews import Preview
from hosts.studios import Krita
from support.blemishes import hanging, wired_sky, with_wire
from support.scenes import box_mask, photo, two_materials, wire, with_alpha

import texcore

equal = np.testing.assert_array_equal


@pytest.fixture
def studio(krita, screen):
    studio = Krita(krita, screen)
    studio.begin()
    return studio


def test_extend(studio):
    studio.open(photo())
    studio.run("extend", top=10, right=0, left=30)
    equal(studio.result(), texcore.extend(with_alpha(photo()), (10, 0, 0, 30)))


def test_apply_shows_unmarked_wires_before_it_removes_them(studio, krita, screen):
    picture, _, _ = wired_sky()
    studio.open(picture)
    krita.choose("remove_wire")
    krita.press("apply_button")
    preview = Preview(screen, krita, "Apply", krita.is_idle)
    equal(studio.shown(), picture)
    preview.apply()
    wait_until(lambda: np.array_equal(studio.result(), texcore.remove_wire(with_alpha(picture), all_wires=True)))


def test_accepting_a_marked_wire_approves_of_no_others(studio, krita):
    picture, marked, stroke = wired_sky()
    picture, other = with_wire(picture, hanging((215, 0), (225, 319), 0), 3)
    studio.open(picture, stroke)
    studio.preview("remove_wire")
    krita.accept_preview_as_the_selection_goes()
    wait_until(krita.is_idle)
    wait_until(lambda: (studio.shown() != picture)[marked].any())
    equal(studio.shown()[other], picture[other])


def test_a_painted_layer_holds_guide_lines(studio):
    picture, hole, line = wire()
    studio.open(picture, hole)
    studio.add_layer("Lines", with_alpha(np.zeros_like(picture), line * 255))
    studio.run("heal", lines="Lines", sample_visible=False)
    equal(studio.result("Remove Object 1")[hole], texcore.heal(with_alpha(picture), hole, lines=line)[hole])


def test_texture_by_numbers_on_a_partly_painted_layer(studio):
    source, guide = two_materials()
    sketch = with_alpha(255 - guide)
    sketch[:30] = 0
    studio.open(source)
    studio.add_layer("Guide", with_alpha(guide))
    studio.add_layer("Sketch", sketch)
    studio.run("transfer", source_guide="Guide", target_guide="Sketch")
    assert studio.layer_names()[0] == "Texture by Numbers"
    result = studio.result("Texture by Numbers")
    equal(result[30:], texcore.transfer(with_alpha(source), with_alpha(guide), sketch)[30:])
    assert not result[:30, :, 3].any()


@pytest.fixture
def render(krita):
    fresh_docker(krita, "synthesize", width=300, height=220)


def test_fills_the_selection_with_a_companion_in_one_undo_step(krita, render):
    open_photo(krita, bgra(photo()), box_mask((160, 200)))
    krita.add_layer("Height", packed(bgra(255 - photo())))
    wait_until(lambda: krita.activate("Photo"))
    krita.set_values(fill_selection=True, companions="Height")
    apply(krita)
    assert [name for name, parent in krita.layers() if parent == "Render Texture"] == ["Photo", "Height"]
    krita.undo()
    wait_until(lambda: len(krita.layers()) == 2)


def test_fills_the_selection_from_the_current_pattern(krita, render):
    mask = box_mask((160, 200))
    open_photo(krita, bgra(photo()), mask)
    krita.set_values(fill_selection=True, use_pattern=True)
    apply(krita)
    equal(unpacked(krita.pixels("Render Texture"))[..., 3] > 0, mask)


def test_a_grey_and_a_colour_sample_give_a_colour_image(krita, render):
    open_photo(krita, bgra(photo()), None)
    krita.add_layer("Grey", packed(with_alpha(photo()[..., 1])), space=("GRAYA", "U8", "Gray-D50-elle-V2-srgbtrc.icc"))
    wait_until(lambda: krita.activate("Grey"))
    krita.set_values(sample_2="Photo")
    apply(krita)
    wait_until(lambda: krita.document_count() == 2 and krita.layers()[0][0] == "Render Texture")
    expected = texcore.synthesize([with_alpha(photo()[..., 1]), with_alpha(photo())], (220, 300))
    equal(shown(krita), expected)
