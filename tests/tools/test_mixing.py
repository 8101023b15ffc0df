import numpy as np
import pytest
import tifffile
from PIL import Image
from scenes import GREEN, RED, discs, grain, noise, unlikeness

import texcore

SAMPLES = [noise(GREEN, spread=20), noise(RED, spread=20, seed=1)]


def contrast(picture):
    return picture.mean(axis=-1).std()


def test_a_ramp_keeps_its_contrast_where_the_plain_update_loses_it():
    ramp, plain = (texcore.mix(SAMPLES, (128, 500), ramp="horizontal", update=each) for each in ("matched", "plain"))
    np.testing.assert_allclose([ramp[:, :40].mean(axis=(0, 1)), ramp[:, -40:].mean(axis=(0, 1))], [GREEN, RED], atol=6)
    assert contrast(ramp[:, 230:270]) == pytest.approx(20, rel=0.15)
    assert contrast(plain[:, 230:270]) < contrast(ramp[:, 230:270])


def test_weights_are_numbers_or_masks_and_only_their_ratios_matter():
    result = texcore.mix(SAMPLES, (64, 64), weights=[3, 1])
    np.testing.assert_allclose(result.mean(axis=(0, 1)), np.average([GREEN, RED], 0, [3, 1]), atol=6)
    np.testing.assert_array_equal(result, texcore.mix(SAMPLES, (64, 64), weights=[0.75, np.full((64, 64), 0.25)]))
    half = np.tri(64, dtype=bool)
    painted = texcore.mix(SAMPLES, (64, 64), weights=[half])
    np.testing.assert_array_equal(painted[..., 0] > painted[..., 1], half)


def test_a_mixture_and_a_solid_tile():
    flat = texcore.mix(SAMPLES, (96, 96), tileable=True)
    volume = texcore.solid(SAMPLES[0], (32, 32, 32))
    for result, axis in ((flat, 0), (flat, 1), (volume, 0), (volume, 1), (volume, 2)):
        steps = np.moveaxis(np.abs(np.roll(result, -1, axis) - result.astype(int)), axis, 0)
        assert steps[-1].mean() < 1.3 * steps[:-1].mean()


def test_every_cut_of_a_solid_keeps_the_views_contrast_and_grain():
    volume = texcore.solid(SAMPLES[0], (40, 40, 40))
    for axis in range(3):
        slices = np.moveaxis(volume, axis, 0)
        assert np.mean([contrast(each) for each in slices]) == pytest.approx(20, rel=0.15)
        assert np.mean([grain(each) for each in slices]) == pytest.approx(grain(SAMPLES[0]), rel=0.2)


def test_a_mixture_of_like_shapes_has_those_shapes():
    samples = [discs((96, 96), seed=seed) for seed in (0, 1)]
    assert unlikeness(texcore.mix(samples, (96, 96)), np.hstack(samples)) < 0.15


def test_every_cut_of_a_solid_has_the_views_shapes():
    view = discs((96, 96))
    volume = texcore.solid(view, (48, 48, 48))
    for axis in range(3):
        assert np.mean([unlikeness(cut, view) for cut in np.moveaxis(volume, axis, 0)[::12]]) < 0.2


def test_two_views_are_the_sides_and_the_top():
    fibres = np.broadcast_to(noise(128, spread=30)[:1], (96, 96, 3))
    volume = texcore.solid([fibres, noise(128, spread=30)], (24, 24, 24)).astype(int)
    deep, down, across = (np.abs(np.diff(volume, axis=axis)).mean() for axis in range(3))
    assert 3 * down < min(deep, across)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"weights": [np.ones((5, 6)), 1]}, r"weights\[0\] is 6×5 but the result is 64×64"),
        ({"weights": [1, -1]}, "zero or positive"),
        ({"weights": [1, np.nan]}, "zero or positive"),
        ({"weights": [0, np.zeros((64, 64))]}, "zero everywhere"),
        ({"weights": [1, 1, 1]}, "list of 2"),
        ({"weights": [1, 1], "ramp": "radial"}, "only one"),
        ({"neighbourhoods": [4, 5]}, "odd side"),
    ],
)
def test_bad_weights_are_refused_before_any_work(options, words):
    fractions = []
    with pytest.raises(texcore.InputError, match=words):
        texcore.mix(SAMPLES, (64, 64), **options, progress=fractions.append)
    assert not any(fractions)


def test_too_large_a_volume_is_refused():
    with pytest.raises(texcore.InputError, match="limit is 64 million voxels"):
        texcore.solid(SAMPLES[0], (2048, 2048, 2048))


def test_a_volume_is_saved_as_a_stack_an_array_or_an_atlas(tmp_path):
    volume = np.random.default_rng(0).integers(0, 256, (4, 6, 8, 3), np.uint8)
    for name in ("v.tif", "v.npy", "v.png"):
        texcore.save_volume(volume, tmp_path / name)
    np.testing.assert_array_equal([tifffile.imread(tmp_path / "v.tif"), np.load(tmp_path / "v.npy")], [volume] * 2)
    np.testing.assert_array_equal(
        Image.open(tmp_path / "v.png"), np.vstack([np.hstack(volume[:2]), np.hstack(volume[2:])])
    )
    with pytest.raises(texcore.InputError, match=r"v\.obj"):
        texcore.save_volume(volume, tmp_path / "v.obj")
