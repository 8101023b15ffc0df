"""The drawn scenes. Training itself needs PyTorch and an hour, and is not tested."""

import tomllib
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from support.scenes import landscape
from training import dusty_scenes, holed_scenes, pictures, wired_scenes
from training.lessons import lesson

SAMPLES = pictures.Pictures([Image.fromarray(landscape())], [])


@pytest.mark.parametrize("scenes", [dusty_scenes, wired_scenes])
def test_the_seed_decides_the_scenes_and_about_half_are_clean(scenes):
    first, second = ([scenes.scene(np.random.default_rng(seed), SAMPLES) for seed in range(60)] for _ in range(2))
    np.testing.assert_equal(first, second)
    assert 0.3 < np.mean([truth.any() for _, truth, _ in first]) < 0.7
    assert all(weights[truth].all() for _, truth, weights in first)


def test_a_file_that_is_not_the_listed_one_is_refused(tmp_path):
    source = tomllib.loads(Path(pictures.__file__).with_suffix(".toml").read_text("utf-8"))["source"][0]
    (tmp_path / next(iter(source["files"].values()))).write_bytes(b"another picture")
    with pytest.raises(SystemExit, match="is not the listed"):
        next(pictures.listed_files(tmp_path))


def test_the_seed_decides_a_lesson_and_its_proposals_do_not_know_the_answer(monkeypatch):
    photo = holed_scenes.scene(np.random.default_rng(3), SAMPLES.photos)
    hole = holed_scenes.hole(np.random.default_rng(1), photo.shape[:2])
    monkeypatch.setattr(holed_scenes, "hole", lambda *_: hole)
    monkeypatch.setattr(holed_scenes, "network_guess", lambda rng, truth, other, hole: np.zeros_like(truth))
    first, second = (lesson(np.random.default_rng(0), each) for each in (photo, photo * ~hole[..., None]))
    np.testing.assert_equal(first._replace(truth=None), second._replace(truth=None))
    assert (first.truth != second.truth).any()
