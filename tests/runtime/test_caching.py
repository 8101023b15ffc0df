"""The kernels' cache, which may be in any state."""

import errno
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import pytest
from support.scenes import CHECKOUT

from texcore.runtime.caching import KEYED_PACKAGES
from texcore.runtime.kernels import kernel


def halve(number):
    return number / 2


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    return tmp_path


def is_loaded_from_disk(number=5):
    """Runs the kernel as a new process would."""
    compiled = kernel(halve)
    assert compiled(number) == number / 2
    return bool(compiled.stats.cache_hits)


def with_zeros(content):
    """As after a power cut. In machine code, no unpickling notices them."""
    start = max(content.find(b"\x7fELF"), 0)
    return content[:start] + bytes(200) + content[start + 200 :]


@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda content: content[: len(content) // 2], with_zeros],
    ids=["empty", "half", "zeros"],
)
def test_a_damaged_file_is_compiled_again_and_mended(folder, damage):
    assert not is_loaded_from_disk()
    [path] = folder.rglob("*.nbc")
    path.write_bytes(damage(path.read_bytes()))
    assert not is_loaded_from_disk()
    assert is_loaded_from_disk()


def test_a_full_disk_stops_nothing_and_leaves_no_file(folder, monkeypatch):
    def fill_up(path, _):
        path.touch()
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", fill_up)
    assert not is_loaded_from_disk()
    assert list(folder.glob("*/*")) == []


def test_each_signature_has_its_own_entry():
    assert [is_loaded_from_disk(number) for number in (5, 2.5, 5, 2.5)] == [False, False, True, True]


def test_an_edit_to_a_callee_in_another_file_is_noticed_though_its_size_and_date_stay(folder):
    def number_and_hits():
        code = "from texcore.imaging.caller import run; print(run(), len(run.stats.cache_hits))"
        return subprocess.check_output([sys.executable, "-B", "-c", code], cwd=folder, text=True).split()

    shutil.copytree(CHECKOUT / "texcore", folder / "texcore", ignore=shutil.ignore_patterns("__pycache__"))
    caller, callee = (folder / f"texcore/imaging/{name}.py" for name in ("caller", "callee"))
    caller.write_text("from .callee import kernel, number\n@kernel\ndef run(): return number()")
    for number in "12":
        callee.write_text(f"from ..runtime.kernels import inlined, kernel\nnumber = inlined(lambda: {number})")
        os.utime(callee, (1e9, 1e9))
        assert number_and_hits() == [number, "0"]
        assert number_and_hits() == [number, "1"]


def test_no_kernel_lies_outside_the_packages_that_key_the_cache():
    """Their imports stay among them, since imports point down."""
    package = CHECKOUT / "texcore"
    holders = [
        path for path in package.rglob("*.py") if re.search(r"(?m)^@\w*(kernel|inlined)", path.read_text("utf-8"))
    ]
    assert {path.relative_to(package).parts[0] for path in holders} == set(KEYED_PACKAGES)


def test_a_kernel_runs_where_no_folder_can_be_written_to(monkeypatch):
    def refuse(*_, **__):
        raise OSError(errno.EROFS, "Read-only file system")

    monkeypatch.setattr("os.makedirs", refuse)
    assert not is_loaded_from_disk()
    assert not is_loaded_from_disk()
