import numpy as np
import pytest
from scipy import ndimage
from support.blemishes import dabs_at, dusty_sky, grainy, line_cover, painted, share_found, sky, with_dust
from support.details import DETAILS, table_of_contents
from support.scenes import RED, as_dtype, box_mask, bricks, landscape, photo, porch, with_alpha

import texcore

equal = np.testing.assert_array_equal


@pytest.mark.parametrize("kind", ["speck", "hair", "spot"])
def test_dust_on_a_sky_is_found_and_removed(kind):
    picture, labels = dusty_sky(kind)
    found = texcore.select_dust(picture)
    assert share_found(found, labels) > 0.9
    assert ndimage.binary_dilation(labels, iterations=20)[found].all()
    assert found.sum() < 5 * np.count_nonzero(labels)
    cleaned = texcore.remove_dust(picture)
    equal(cleaned[~found], picture[~found])
    assert np.abs(cleaned - sky().astype(int))[labels > 0].mean() < 3


@pytest.mark.parametrize("kind", ["speck", "hair"])
def test_dust_that_is_out_of_focus_goes_with_its_halo(kind):
    shade = ndimage.gaussian_filter(dusty_sky(kind)[0] - sky().astype(float), (1.2, 1.2, 0))
    cleaned = texcore.remove_dust(np.uint8(np.rint(sky() + shade)), sensitivity=0.8)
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
    picture = painted(grainy(sky((240, 640)), np.random.default_rng(0), 4), 0.3 * cover, 255)
    found = np.rot90(texcore.select_dust(np.rot90(picture, turns)), -turns)
    assert found[cover > 0.3].mean() > 0.85
    assert found.mean() < 0.05


@pytest.mark.parametrize("clean", [landscape, porch])
def test_a_clean_photo_is_nearly_unmarked(clean):
    assert texcore.select_dust(clean()).mean() < 0.0002


@pytest.mark.parametrize("details", DETAILS)
def test_small_things_of_the_scene_stay(details):
    equal(texcore.remove_dust(details()), details())


def test_dirt_on_a_page_goes_and_its_print_stays():
    page = table_of_contents()
    dirty, labels = with_dust(page, np.mgrid[25:400:85, 60:600:240].reshape(2, -1).T, "speck", np.random.default_rng(2))
    found = texcore.select_dust(dirty)
    assert share_found(found, labels) > 0.6
    assert not found[page[..., 0] < 150].any()


def test_specks_are_found_in_coarse_grain():
    grain = ndimage.gaussian_filter(np.random.default_rng(0).standard_normal((300, 400)), 1.4)
    specks = dabs_at(grain.shape, np.mgrid[50:300:100, 45:400:105].reshape(2, -1).T, 4.5)
    film = 150 + 7 * grain / grain.std() - 120 * ndimage.gaussian_filter(specks * 1.0, 1)
    found = texcore.select_dust(np.uint8(film.clip(0)))
    assert found[specks].mean() > 0.95
    assert found.sum() < 4 * specks.sum()


def test_a_hair_beside_the_frame_of_a_negative_goes_and_the_frame_stays():
    negative = grainy(np.full((240, 320, 3), (190, 120, 80), np.uint8), np.random.default_rng(0), 3)
    negative[:, :30] = 8
    turns = np.linspace(0, 1, 40)
    hair = line_cover(negative.shape, np.c_[70 + 90 * turns, 52 + 14 * np.sin(6 * turns)], 1.6)
    found = texcore.select_dust(painted(negative, 0.8 * hair, 0))
    assert found[hair > 0.3].mean() > 0.8
    assert not found[:, :33].any()


@pytest.mark.slow
def test_a_large_photos_wide_sensor_spots_are_found():
    rows, columns = np.ogrid[:3000, :4000]
    shade = np.exp(-((np.hypot(rows % 1000 - 500, columns % 1000 - 500) / 45) ** 3))
    picture = painted(np.tile(sky((500, 500)), (6, 8, 1)), np.float32(0.08 * shade), 0)
    found = texcore.select_dust(picture)
    assert found[shade > 0.2].mean() > 0.95
    assert found.sum() < 3 * (shade > 0.2).sum()


def test_the_highlight_in_an_eye_is_spared():
    face = np.full((200, 200), 190, np.uint8)
    face[dabs_at(face.shape, [(100, 100)], 30)] = 25
    face[dabs_at(face.shape, [(98, 102)], 2)] = 250
    assert not texcore.select_dust(face).any()


def test_higher_sensitivity_finds_fainter_dust():
    picture = np.full((120, 400), 180, np.uint8)
    for number, depth in enumerate((5, 18, 60)):
        picture[58:61, 100 * number + 99 : 100 * number + 102] -= depth
    found = [texcore.select_dust(picture, sensitivity=each)[59, [100, 200, 300]].sum() for each in (0, 0.5, 1)]
    assert found[0] < found[1] < found[2] == 3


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


@pytest.mark.parametrize("is_inverted", [False, True])
def test_weak_infrared_with_a_ghost_of_the_photo_shows_the_dust(is_inverted):
    film = landscape()[400:, :600]
    dust = dabs_at(film.shape, np.mgrid[40:440:90, 50:600:110].reshape(2, -1).T, 3.5)
    light = 0.8 * (0.94 + 0.06 * film[..., 0] / 255) * (1 - 0.1 * ndimage.gaussian_filter(dust * 1.0, 1.5))
    infrared = np.uint16(65535 * light * np.random.default_rng(0).normal(1, 0.004, dust.shape))
    scan = np.where(dust[..., None], film // 4, film)
    found = texcore.select_dust(255 - scan if is_inverted else scan, infrared=infrared)
    assert found[dust].mean() > 0.95
    assert found.sum() < 6 * dust.sum()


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
