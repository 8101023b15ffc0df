"""`texcore fetch-model`, with a small file in the model's place."""

import hashlib
import shutil
import ssl
import subprocess
import sys
from itertools import repeat

import pytest
from support.homes import add_file
from support.hub import BREAK, hub
from support.scenes import CHECKOUT

from texcore.cli import main
from texcore.files.model.published import SEGMENTATION

WEIGHTS = bytes(range(256)) * 50_000  # more than the client reads at once


@pytest.fixture(autouse=True)
def kept(no_model, monkeypatch):
    monkeypatch.setattr(SEGMENTATION, "size", len(WEIGHTS))
    monkeypatch.setattr(SEGMENTATION, "sha256", hashlib.sha256(WEIGHTS).hexdigest())
    monkeypatch.setattr("time.sleep", lambda _: None)  # between two tries
    return SEGMENTATION.path


def test_the_pinned_revision_is_fetched_once_and_again_when_damaged(kept, monkeypatch):
    with hub(monkeypatch, WEIGHTS) as asked:
        assert main(["fetch-model"]) == main(["fetch-model"]) == 0
        [request] = asked
        assert request.path == f"/facebook/sam2.1-hiera-tiny/resolve/{SEGMENTATION.revision}/model.safetensors"
        kept.write_bytes(WEIGHTS[::-1])
        assert main(["fetch-model"]) == 0
    assert kept.read_bytes() == WEIGHTS


def test_a_busy_hub_is_asked_again_and_a_broken_download_goes_on(kept, monkeypatch, capsys):
    with hub(monkeypatch, WEIGHTS, [429, 503, BREAK, 503]) as asked:
        assert main(["fetch-model", "-q"]) == 0
    assert [each.start > len(WEIGHTS) / 2 for each in asked] == [False, False, False, True, True]
    assert {each.authorization for each in asked} == {"Bearer hf_made_up"}
    assert kept.read_bytes() == WEIGHTS
    assert list(kept.parent.iterdir()) == [kept]
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("content", "mishaps", "words"),
    [
        (WEIGHTS[::-1], [], "wrong hash"),
        (WEIGHTS[:5000], [], "wrong size"),
        (WEIGHTS, [404], "404 Not Found"),
        (WEIGHTS, repeat(503), "503 Service Unavailable"),
        (WEIGHTS, repeat(429), "429 Too Many Requests"),
    ],
    ids=["another file", "a short file", "404", "503", "429"],
)
def test_a_failed_download_says_why_and_leaves_no_file(kept, monkeypatch, capsys, content, mishaps, words):
    with hub(monkeypatch, content, mishaps):
        assert main(["fetch-model"]) == 1
    [line] = capsys.readouterr().err.splitlines()
    assert words in line
    assert list(kept.parent.glob("*")) == []


def test_offline_mode_asks_nobody(monkeypatch):
    monkeypatch.setenv("HF_HUB_OFFLINE", "1")  # which the client reads when it is loaded
    with hub(monkeypatch, WEIGHTS) as asked:
        done = subprocess.run([sys.executable, "-m", "texcore", "fetch-model"], cwd=CHECKOUT, capture_output=True)
    assert (done.returncode, asked) == (1, [])
    assert b"HF_HUB_OFFLINE" in done.stderr


@pytest.fixture
def lax_proxy(tmp_path, monkeypatch):
    """Its root, in root.pem, does not say what its key is for, which a strict check refuses."""
    if not shutil.which("openssl"):
        pytest.skip("needs openssl")
    (tmp_path / "openssl.cnf").write_text("[req]\ndistinguished_name = names\n[names]\n")
    for name, options in (
        ("root", "-addext basicConstraints=CA:true"),
        ("server", "-addext subjectAltName=IP:127.0.0.1 -CA root.pem -CAkey root.key"),
    ):
        command = f"openssl req -x509 -config openssl.cnf -newkey rsa:2048 -nodes -subj /CN={name} {options}"
        files = ["-keyout", f"{name}.key", "-out", f"{name}.pem"]
        subprocess.run([*command.split(), *files], cwd=tmp_path, check=True, capture_output=True)
    monkeypatch.delenv("PIP_CERT", raising=False)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(tmp_path / "server.pem", tmp_path / "server.key")
    return context


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere the system judges certificates")
@pytest.mark.parametrize("variable", ["SSL_CERT_FILE", "REQUESTS_CA_BUNDLE", "PIP_CERT", "PIP_CONFIG_FILE"])
def test_a_root_that_pip_trusts_is_trusted(lax_proxy, kept, tmp_path, monkeypatch, capsys, variable):
    named = tmp_path / "root.pem"
    if variable == "PIP_CONFIG_FILE":
        pytest.importorskip("pip")
        named = add_file(tmp_path / "pip.conf", f"[global]\ncert = {named}\n".encode())
    with hub(monkeypatch, WEIGHTS, tls=lax_proxy):
        assert main(["fetch-model"]) == 1
        assert "certificate verify failed" in capsys.readouterr().err
        monkeypatch.setenv(variable, str(named))
        assert main(["fetch-model"]) == 0
    assert kept.read_bytes() == WEIGHTS


@pytest.mark.parametrize(
    ("words", "flag"),
    [("remove-object --points 50,50", "--method"), ("heal --mask mask.png --shrink-to-object", "--shrink-method")],
)
def test_a_folder_is_refused_once_without_the_model(tmp_path, monkeypatch, capsys, words, flag):
    monkeypatch.chdir(tmp_path)
    for name in ("photos/a.png", "photos/b.png", "mask.png"):
        add_file(tmp_path / name, b"never read")
    tool, *options = words.split()
    assert main([tool, "photos", *options, "-o", "results"]) == 1
    [line] = capsys.readouterr().err.splitlines()
    assert "run `texcore fetch-model`" in line
    assert f"add {flag} graphcut" in line
    assert not (tmp_path / "results").exists()


def test_a_named_folder_is_copied_from_and_another_holds_the_copy(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("TEXCORE_MODEL", str(tmp_path / "Zoë's models"))
    with hub(monkeypatch, b"") as asked:
        assert main(["fetch-model", "--from", str(tmp_path)]) == 1
        assert "model.safetensors" in capsys.readouterr().err
        (tmp_path / "model.safetensors").write_bytes(WEIGHTS)
        assert main(["fetch-model", "--from", str(tmp_path)]) == 0
    assert (tmp_path / "Zoë's models/model.safetensors").read_bytes() == WEIGHTS
    assert asked == []
