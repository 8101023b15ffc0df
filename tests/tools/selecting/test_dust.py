import numpy as np
import pytest
from scipy import ndimage
from support.blemishes import dabs_at, dusty_sky, grainy, line_cover, painted, share_found, sky, with_dust
from support.scenes import RED, as_dtype, box_mask, bricks, landscape, photo, porch, with_alpha

import texcore

equal = np.testing.assert_array_equal


@pytest.mark.parametrize("kind", ["speck", "hair", "spot"])
def test_dust_on_a_sky_is_found_and_removed(kind):
    picture, labels = dusty_sky(kind)
    found = texcore.select_dust(picture)
    assert share_found(found, labels) > 0.9
    assert ndimage.label(found)[1] == labels.max()
    assert found.sum() < 5 * np.count_nonzero(labels)
    cleaned = texcore.remove_dust(picture)
    equal(cleaned[~found], picture[~found])
    assert np.abs(cleaned - sky().astype(int))[labels > 0].mean() < 3


@pytest.mark.parametrize("kind", ["speck", "hair"])
def test_dust_that_is_out_of_focus_goes_with_its_halo(kind):
    shade = ndimage.gaussian_filter(dusty_sky(kind)[0] - sky().astype(float), (1.2, 1.2, 0))
    cleaned = texcore.remove_dust(np.uint8(np.rint(sky() + shade)))
    assert np.abs(cleaned - sky().astype(int)).max() < 12


def test_specks_are_found_in_grain_which_is_spared():
    rng = np.random.default_rng(1)
    film = grainy(sky(), rng, 7)
    assert not texcore.select_dust(film).any()
    picture, labels = with_dust(film, np.mgrid[40:240:80, 40:320:80].reshape(2, -1).T, "speck", rng)
    assert share_found(texcore.select_dust(picture), labels) > 0.9


@pytest.mark.parametrize("turns", [0, 1])
def test_a_faint_scratch_along_the_film_is_found(turns):
    cover = line_cover((240, 640), np.array([(100, 20), (103, 620)]), 1.2)
    picture = painted(grainy(sky((240, 640)), np.random.default_rng(0), 4), 0.2 * cover, 255)
    found = np.rot90(texcore.select_dust(np.rot90(picture, turns)), -turns)
    assert found[cover > 0.3].mean() > 0.85
    assert found.mean() < 0.05


@pytest.mark.parametrize("clean", [landscape, porch])
def test_a_clean_photo_is_nearly_unmarked(clean):
    assert texcore.select_dust(clean()).mean() < 0.005


def test_the_highlight_in_an_eye_is_spared_and_a_speck_in_the_dark_is_not():
    face = np.full((200, 400), 190, np.uint8)
    face[dabs_at(face.shape, [(100, 100)], 30)] = face[:, 200:] = 25
    face[dabs_at(face.shape, [(98, 102), (98, 320)], 2)] = 250
    assert texcore.select_dust(face)[98, [102, 320]].tolist() == [False, True]


def test_higher_sensitivity_finds_fainter_dust():
    picture = np.full((120, 400), 180, np.uint8)
    for number, depth in enumerate((5, 18, 60)):
        picture[58:61, 100 * number + 99 : 100 * number + 102] -= depth
    found = [texcore.select_dust(picture, sensitivity=each)[59, [100, 200, 300]].sum() for each in (0, 0.5, 1)]
    assert found == [1, 2, 3]


def scan_with_infrared(clean):
    """Specks in a texture, where only infrared shows them. That has a ghost of the picture."""
    dust = dabs_at(clean.shape[:2], [(30, 40), (90, 150), (130, 60)], 3)
    infrared = grainy(np.uint8(200 + 0.12 * clean[..., :1]), np.random.default_rng(0), 1.5)[..., 0]
    return np.where(dust[..., None], clean // 3, clean), np.where(dust, infrared // 3, infrared), dust


@pytest.mark.parametrize("dtype", ["u1", "u2"])
def test_infrared_finds_dust_in_a_texture_as_a_picture_or_as_a_fourth_channel(dtype):
    scan, infrared, dust = scan_with_infrared(photo())
    scan, infrared = as_dtype(scan, dtype), as_dtype(infrared, dtype)
    found = texcore.select_dust(scan, infrared=infrared)
    assert found[dust].all()
    assert found.sum() < 5 * dust.sum()
    equal(texcore.select_dust(np.dstack([scan, infrared])), found)


def test_a_pattern_goes_on_under_dust_that_infrared_shows():
    wall = bricks((160, 200))[..., None].repeat(3, axis=2)
    scan, infrared, dust = scan_with_infrared(wall)
    assert np.abs(texcore.remove_dust(scan, infrared=infrared) - wall.astype(int))[dust].mean() < 6


def test_alpha_and_the_infrared_of_silver_film_are_not_believed():
    picture, _ = dusty_sky()
    expected = texcore.select_dust(picture)
    equal(texcore.select_dust(with_alpha(picture)), expected)
    equal(texcore.select_dust(picture, infrared=bricks((240, 320))), expected)


def test_a_saved_selection_is_not_taken_for_infrared():
    selection = np.where(box_mask((160, 200), 64, 84, 22, 32), np.uint8(0), np.uint8(255))
    picture = np.dstack([np.where(selection[..., None], photo(), np.uint8(RED)), selection])
    assert not texcore.select_dust(picture, alpha=False)[selection == 0].any()


def test_a_clean_picture_comes_back_unchanged_and_a_wrong_infrared_is_explained():
    equal(texcore.remove_dust(sky()), sky())
    with pytest.raises(texcore.InputError, match="infrared is 200×160"):
        texcore.select_dust(sky(), infrared=photo())
