"""Choosing a Python."""

import os
import shutil
import subprocess
import sys

import pytest
from support.homes import ON_WINDOWS
from support.scenes import CHECKOUT

from plugins.installer.errors import InstallError
from plugins.installer.pythons import choosing, python_facts
from plugins.installer.pythons.choosing import Needs, choose, objection
from plugins.installer.pythons.python_facts import Facts

LINUX = Facts("python", 14, "linux", "x86_64", [2, 41], True, True, True, False)
WINDOWS = LINUX._replace(system="win32", system_version=[])
MAC = LINUX._replace(system="darwin", system_version=[15, 1])


@pytest.mark.parametrize(
    "facts",
    [
        LINUX,
        LINUX._replace(minor=15, processor="arm64"),
        WINDOWS._replace(processor="arm64"),
        MAC._replace(minor=13),
        MAC._replace(minor=11, system_version=[10, 16]),
        MAC._replace(processor="arm64"),
    ],
)
def test_pythons_that_will_do(facts):
    assert objection(facts, Needs()) == ""


@pytest.mark.parametrize(
    ("facts", "advice"),
    [
        (LINUX._replace(minor=10), "install Python 3.15"),
        (LINUX._replace(minor=16), "this is 3.16"),
        (LINUX._replace(has_pip=False), "python3-venv"),
        (LINUX._replace(system_version=[]), "glibc 2.28"),
        (LINUX._replace(processor="riscv64"), "riscv64"),
        (LINUX._replace(is_standard=False), "ordinary 64-bit"),
        (MAC, "install Python 3.13 from python.org."),
        (MAC._replace(processor="arm64", system_version=[11, 7]), "macOS 12"),
        (WINDOWS._replace(processor="arm64", minor=11), "install Python 3.14"),
        (WINDOWS._replace(processor="32-bit"), "ordinary 64-bit"),
        (WINDOWS._replace(has_cpp_runtime=False), "Visual C++ Redistributable"),
        (WINDOWS._replace(is_redirected=True), "Microsoft Store"),
    ],
)
def test_any_other_gets_one_sentence_that_says_what_to_do(facts, advice):
    sentence = objection(facts, Needs())
    assert advice in sentence
    assert sentence.endswith(".") and ". " not in sentence and "\n" not in sentence


def test_less_is_asked_where_less_is_needed():
    assert not objection(MAC._replace(minor=16, has_pip=False), Needs(libraries=False))
    assert not objection(WINDOWS._replace(is_redirected=True), Needs(app_data=False))
    assert objection(WINDOWS._replace(is_redirected=True), Needs(libraries=False))


def test_it_keeps_its_own_python_or_takes_the_newest_that_works(monkeypatch):
    def chosen(own, *others):
        named = {f"3.{minor}": MAC._replace(executable=f"3.{minor}", minor=minor) for minor in (own, *others)}
        monkeypatch.setattr(python_facts, "gather", lambda: named[f"3.{own}"])
        monkeypatch.setattr(choosing, "_candidates", lambda: [*named, "broken"])
        monkeypatch.setattr(choosing, "facts_of", named.get)
        return choose(Needs())

    assert chosen(11, 13) == "3.11"
    assert chosen(14, 11, 13, 15) == chosen(9, 13, 14) == "3.13"
    with pytest.raises(InstallError, match=r"this is 3\.14"):
        chosen(14, 10, 15)


def test_windows_launcher_is_asked_for_what_it_has(monkeypatch):
    listing = " -V:3.14[-64] *  Python 3.14\n -V:3.12-arm64   Python 3.12 (ARM64)\n -3.9-32\nInstalled Pythons\n"
    monkeypatch.setattr(shutil, "which", {"py": "py.exe"}.get)
    monkeypatch.setattr(choosing, "_output", lambda command: listing * (command == ["py.exe", "-0"]))
    monkeypatch.setattr(sys, "platform", "win32")
    assert list(choosing._candidates()) == [["py.exe", tag] for tag in ("-V:3.14-64", "-V:3.12-arm64", "-3.9-32")]


def test_another_python_tells_its_facts():
    facts = choosing.facts_of([sys.executable])
    assert facts == python_facts.gather()
    assert (facts.minor, facts.is_redirected, facts.has_cpp_runtime) == (sys.version_info.minor, False, True)
    assert choosing.facts_of(["no such program"]) is choosing.facts_of([sys.executable, "-V"]) is None


@ON_WINDOWS
def test_the_stores_redirection_is_noticed(home, monkeypatch):
    private = home / "AppData/Local/Packages/PythonSoftwareFoundation/LocalCache/Local"
    old = set(os.listdir(os.environ["LOCALAPPDATA"])) | {"Local"}
    monkeypatch.setattr(os.path, "realpath", lambda path: path if os.path.basename(path) in old else f"{private}/new")
    assert python_facts.gather().is_redirected


def test_install_py_refuses_in_one_line_and_changes_nothing(home):
    script = (
        "import runpy; from plugins.installer.pythons import choosing; choosing.SUPPORTED.clear();"
        "runpy.run_path('install.py', run_name='__main__')"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=CHECKOUT, capture_output=True, text=True)
    assert (done.returncode, done.stdout, len(done.stderr.splitlines())) == (1, "", 1)
    assert not list(home.rglob("texcore"))
