"""`texcore fetch-model`, with a small file in the model's place."""

import hashlib

import pytest
from hub import hub

from texcore.cli import main
from texcore.files import model

WEIGHTS = bytes(range(256)) * 9000


@pytest.fixture(autouse=True)
def kept(no_model, monkeypatch):
    monkeypatch.setattr(model, "SIZE", len(WEIGHTS))
    monkeypatch.setattr(model, "SHA256", hashlib.sha256(WEIGHTS).hexdigest())
    return model.model_path()


def test_the_pinned_revision_is_fetched_once_and_again_when_damaged(kept, monkeypatch):
    with hub(monkeypatch, WEIGHTS) as asked:
        assert main(["fetch-model"]) == main(["fetch-model"]) == 0
        assert asked == [f"/facebook/sam2.1-hiera-tiny/resolve/{model.REVISION}/model.safetensors"]
        kept.write_bytes(WEIGHTS[::-1])
        assert main(["fetch-model"]) == 0
    assert kept.read_bytes() == WEIGHTS


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        ({"content": WEIGHTS[::-1]}, "wrong hash"),
        ({"content": WEIGHTS[:5000], "length": len(WEIGHTS)}, "broke off"),
        ({"content": b"", "status": 404}, "Not Found"),
    ],
)
def test_a_failed_download_says_why_and_leaves_no_file(kept, monkeypatch, capsys, answer, words):
    with hub(monkeypatch, **answer):
        assert main(["fetch-model"]) == 1
    [line] = capsys.readouterr().err.splitlines()
    assert words in line
    assert "Everything works without" in line
    assert list(kept.parent.glob("*")) == []


def test_a_named_folder_is_copied_from_and_another_holds_the_copy(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("TEXCORE_MODEL", str(tmp_path / "Zoë's models"))
    with hub(monkeypatch, b"") as asked:
        assert main(["fetch-model", "--from", str(tmp_path)]) == 1
        assert "model.safetensors" in capsys.readouterr().err
        (tmp_path / "model.safetensors").write_bytes(WEIGHTS)
        assert main(["fetch-model", "--from", str(tmp_path)]) == 0
    assert (tmp_path / "Zoë's models/model.safetensors").read_bytes() == WEIGHTS
    assert asked == []
