"""An inpainting network as one more proposer. LaMa itself is too large for a test."""

import hashlib
import os
import sys

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage
from support.built_scenes import dots, misplaced, oval, windows
from support.hub import hub
from support.networks import bands, blotches, tiny_network
from support.scenes import as_dtype, grain, with_alpha

import texcore
from texcore.cli import main
from texcore.files.model.published import LAMA
from texcore.pipelines.filling.networks import network_for

PICTURE, HOLE = bands()
FORMATS = {
    "uint8": lambda picture: picture,
    "uint16": lambda picture: as_dtype(picture, np.uint16),
    "bright float": lambda picture: as_dtype(picture, np.float32) * 40,
    "grey": lambda picture: picture[..., 0],
    "alpha": with_alpha,
}


@pytest.fixture
def model(tmp_path):
    return tiny_network(tmp_path / "tiny.onnx")


@pytest.mark.parametrize("form", FORMATS.values(), ids=FORMATS)
def test_the_fill_has_the_networks_layout_and_the_photos_grain(model, form, monkeypatch):
    """The network knows of a hill that nothing round the hole shows."""
    y, x = np.indices(HOLE.shape)
    hill = np.exp(-((y - 150) ** 2 + (x - 200) ** 2) / 30**2)
    picture = form(blotches())
    soft = np.pad(ndimage.gaussian_filter(blotches() * 1.0, (3, 3, 0)), ((0, 212), (0, 112), (0, 0)))

    def knowing(pixels, _holes):
        shown = np.frombuffer(pixels, np.uint8).reshape(soft.shape)
        gain = shown[:30, :400].mean() / soft[:30, :400].mean()
        return np.float32(gain * (soft + 90 * np.pad(hill, ((0, 212), (0, 112)))[..., None]))

    monkeypatch.setattr(network_for(None, model), "_remembered", knowing)
    guided = np.atleast_3d(texcore.heal(picture, HOLE, network_file=model))
    reds = np.float64(np.atleast_3d(picture)[..., 0])
    height = (guided[..., 0] - reds)[hill > 0.5].mean() * blotches().mean() / reds.mean()
    assert height == pytest.approx(90 * hill[hill > 0.5].mean(), rel=0.25)
    assert grain(guided, HOLE) > 0.5 * grain(np.atleast_3d(picture), HOLE)
    np.testing.assert_array_equal(guided[~HOLE], np.atleast_3d(picture)[~HOLE])


def test_both_interfaces_give_the_same_fill(model, tmp_path):
    models = None, model, tiny_network(tmp_path / "bytes.onnx", "uint8")
    plain, first, second = (texcore.heal(PICTURE, HOLE, network_file=each).astype(float) for each in models)
    assert np.abs(first - PICTURE)[HOLE].mean() < 5
    assert np.abs(second - PICTURE)[HOLE].mean() < 5
    assert (first != plain).any()


@pytest.mark.parametrize("scene", [windows, dots])
def test_a_poor_network_does_not_spoil_an_exact_repeat(model, scene):
    assert misplaced(texcore.heal(scene(), oval(), network_file=model), scene(), oval()) < 0.15


@pytest.mark.parametrize(
    ("flaw", "words"),
    [
        ({"white": 1}, "does not fill a test picture"),
        ({"reach": 1}, "does not fill a test picture"),
        ({"names": ("x", "m")}, "its inputs are “x” of tensor.float., “m”"),
        ({"crop": True}, r"output has the shape \(1, 1, 512, 512\)"),
    ],
)
def test_a_model_that_fails_is_refused_with_the_reason(tmp_path, flaw, words):
    with pytest.raises(texcore.InputError, match=f"cannot use .*bad.onnx: .*{words}"):
        texcore.heal(PICTURE, HOLE, network_file=tiny_network(tmp_path / "bad.onnx", **flaw))


def test_a_file_that_is_missing_or_no_model_is_refused(model):
    model.write_bytes(model.read_bytes()[:50])
    for options, words in (
        ({"network_file": model}, "no ONNX model"),
        ({"network_file": model.with_name("gone")}, "no such file"),
        ({"network_file": 3}, "name of a file"),
        ({"network": "file"}, "network_file is not given"),
    ):
        with pytest.raises(texcore.InputError, match=words):
            texcore.heal(PICTURE, HOLE, **options)


def test_it_is_optional_and_off_until_it_is_asked_for(monkeypatch):
    monkeypatch.setitem(sys.modules, "onnxruntime", None)
    np.testing.assert_array_equal(
        texcore.heal(PICTURE, HOLE, network="none", network_file="remembered.onnx"), texcore.heal(PICTURE, HOLE)
    )
    with pytest.raises(texcore.InputError, match="pip install onnxruntime"):
        texcore.heal(PICTURE, HOLE, network="lama")
    assert os.environ["ORT_DISABLE_TELEMETRY"] == "1"


def test_resuming_goes_by_what_is_in_the_networks_file(model, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    Image.fromarray(PICTURE).save("in.png")
    Image.fromarray(HOLE).save("mask.png")
    words = ["heal", "in.png", "--mask", "mask.png", "-o", "out/", "--resume", "--network-file"]
    assert main([*words, str(model)]) == 0
    assert main([*words, str(model.rename("moved.onnx"))]) == 0
    assert main([*words, str(tiny_network(tmp_path / "moved.onnx", reach=90).name)]) == 1


def test_lama_is_fetched_once_with_its_size_shown_and_its_hash_checked(model, no_model, monkeypatch, tmp_path, caplog):
    content = model.read_bytes()
    monkeypatch.setattr(LAMA, "size", len(content))
    monkeypatch.setattr(LAMA, "sha256", hashlib.sha256(content).hexdigest())
    monkeypatch.chdir(tmp_path)
    Image.fromarray(PICTURE).save("in.png")
    Image.fromarray(HOLE).save("mask.png")
    words = ["heal", "in.png", "--mask", "mask.png", "--network", "lama", "-o", "out.png"]
    with hub(monkeypatch, content[::-1]):
        assert main(words) == 1
    assert not LAMA.path.exists()
    LAMA.path.parent.mkdir(parents=True, exist_ok=True)
    LAMA.path.write_bytes(content[:-1])
    caplog.clear()
    with hub(monkeypatch, content) as asked:
        assert main(words) == 0
        expected = texcore.heal(PICTURE, HOLE, network="lama")
    assert [each.path for each in asked] == [f"/opencv/inpainting_lama/resolve/{LAMA.revision}/{LAMA.file_name}"]
    assert f"Downloading LaMa ({LAMA.megabytes})" in caplog.text
    np.testing.assert_array_equal(np.asarray(Image.open("out.png")), expected)
