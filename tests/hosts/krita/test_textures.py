import numpy as np
import pytest
from hosts.driving import packed, unpacked, wait_until
from hosts.krita_steps import SWAP, apply, bgra, fresh_docker, open_photo, open_preview
from support.scenes import box_mask, photo, with_alpha

import texcore


@pytest.fixture
def render(krita):
    fresh_docker(krita, "synthesize", width=300, height=220)


def test_render_texture_opens_a_new_image(krita, screen, render):
    open_photo(krita, bgra(photo()), None)
    preview = open_preview(krita, screen)
    screen.photograph("krita-texture")
    preview.apply()
    wait_until(lambda: krita.document_count() == 2 and krita.layers()[0][0] == "Render Texture")
    np.testing.assert_array_equal(
        unpacked(krita.pixels())[..., SWAP], texcore.synthesize(with_alpha(photo()), (220, 300))
    )


def test_fills_the_selection_with_a_companion_in_one_undo_step(krita, render):
    open_photo(krita, bgra(photo()), box_mask((160, 200)))
    krita.add_layer("Height", packed(bgra(255 - photo())))
    wait_until(lambda: krita.activate("Photo"))
    krita.set_values(fill_selection=True, companions="Height")
    apply(krita)
    assert [name for name, parent in krita.layers() if parent == "Render Texture"] == ["Photo", "Height"]
    krita.trigger("edit_undo")
    wait_until(lambda: len(krita.layers()) == 2)


def test_fills_the_selection_from_the_current_pattern(krita, render):
    mask = box_mask((160, 200))
    open_photo(krita, bgra(photo()), mask)
    krita.set_values(fill_selection=True, use_pattern=True)
    apply(krita)
    np.testing.assert_array_equal(unpacked(krita.pixels("Render Texture"))[..., 3] > 0, mask)


def test_make_tileable(krita):
    fresh_docker(krita, "make_tileable")
    open_photo(krita, bgra(photo()), None)
    apply(krita)
    np.testing.assert_array_equal(unpacked(krita.pixels())[..., SWAP], texcore.make_tileable(with_alpha(photo())))


def test_a_grey_and_a_colour_sample_give_a_colour_image(krita, render):
    open_photo(krita, bgra(photo()), None)
    krita.add_layer("Grey", packed(with_alpha(photo()[..., 1])), space=("GRAYA", "U8", "Gray-D50-elle-V2-srgbtrc.icc"))
    wait_until(lambda: krita.activate("Grey"))
    krita.set_values(sample_2="Photo")
    apply(krita)
    wait_until(lambda: krita.document_count() == 2 and krita.layers()[0][0] == "Render Texture")
    expected = texcore.synthesize([with_alpha(photo()[..., 1]), with_alpha(photo())], (220, 300))
    np.testing.assert_array_equal(unpacked(krita.pixels())[..., SWAP], expected)
