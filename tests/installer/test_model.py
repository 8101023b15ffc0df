"""The segmentation model, which the installer gets through the real worker."""

import json
import site
import subprocess
import sys
from importlib.util import find_spec
from unittest import mock

import pytest
from support.homes import add_both_hosts, add_file, check, contents, gimp_plug_in, install, uninstall
from support.hub import hub
from support.scenes import CHECKOUT

from plugins.installer import in_checkout, places
from plugins.installer.console import Console
from plugins.installer.environments import Environment
from plugins.installer.model import ModelChoice
from plugins.installer.running import run
from plugins.installer.sources import Source
from texcore.files.model.published import SEGMENTATION


@pytest.fixture(autouse=True)
def real_worker(home, monkeypatch):
    pretend = Environment.run

    def run_or_pretend(environment, *arguments, **options):
        is_real = {"fetch-model", "check-model"} & set(arguments)
        return run(sys.executable, *arguments, **options) if is_real else pretend(environment, *arguments, **options)

    monkeypatch.chdir(CHECKOUT)
    monkeypatch.delenv("TEXCORE_MODEL", raising=False)
    monkeypatch.setattr(Environment, "run", run_or_pretend)


def test_it_is_fetched_once_checked_and_uninstalled(model_file, home, monkeypatch, capsys):
    add_both_hosts(home)
    before = contents(home)
    with hub(monkeypatch, model_file.read_bytes()) as asked:
        assert install()
        assert install()
    assert len(asked) == 1
    installation = json.loads((gimp_plug_in(home) / "texcore_plugin/common/installation.json").read_text("utf-8"))
    assert installation["model"] == str(SEGMENTATION.path.parent)
    assert check()
    add_file(SEGMENTATION.path, b"half a model")
    assert not check()
    assert "damaged" in capsys.readouterr().out
    uninstall()
    assert contents(home) == before


def test_a_corrupt_download_leaves_everything_else_installed(home, monkeypatch, capsys):
    add_both_hosts(home)
    with hub(monkeypatch, b"<html>Please log in</html>"):
        assert install()
    said = capsys.readouterr().out
    assert all(words in said for words in ("Texcore is installed.", "cannot download", "Everything else works"))
    assert "Traceback" not in said
    assert check()
    assert list(places.model().glob("*")) == []


def test_it_can_be_left_out_or_copied_from_a_folder(model_file, monkeypatch, capsys):
    with hub(monkeypatch, b"") as asked:
        assert install(model=ModelChoice(is_wanted=False))
        assert "left out" in capsys.readouterr().out
        assert not SEGMENTATION.path.exists()
        assert install(model=ModelChoice(source=model_file.parent))
    assert SEGMENTATION.path.stat().st_size == model_file.stat().st_size
    assert asked == []


def test_the_demo_keeps_it_in_the_checkout_where_its_command_finds_it(model_file, home, tmp_path, monkeypatch):
    checkout = tmp_path / "Zoë's checkout"
    environment = Environment(checkout / ".venv/bin/python")
    environment.site_packages().mkdir(parents=True)
    monkeypatch.setattr(in_checkout, "_environment", lambda *_: environment)
    before = contents(home)
    with hub(monkeypatch, model_file.read_bytes()):
        in_checkout.demo(Source(checkout), ModelChoice(), Console())
    assert contents(home) == before
    with mock.patch.dict("os.environ"):
        site.addpackage(str(environment.site_packages()), "texcore-model.pth", None)  # as when that Python starts
        assert SEGMENTATION.path == checkout / ".model/model.safetensors"
        assert SEGMENTATION.path.stat().st_size == model_file.stat().st_size


@pytest.mark.skipif(not any(map(find_spec, ("ensurepip", "pip"))), reason="the installer refuses this Python first")
def test_a_folder_without_it_is_refused_at_once(home):
    command = [sys.executable, CHECKOUT / "install.py", "--model", home]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace")
    assert done.returncode == 1
    assert "there is no model.safetensors" in done.stderr
    assert not places.home().exists()
