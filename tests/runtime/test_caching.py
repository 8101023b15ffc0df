"""The kernels' cache, which may be in any state."""

import errno

import numba
import pytest
from numba.core.caching import IndexDataCacheFile

from texcore.runtime.kernels import kernel, reordering_kernel


def halve(number):
    return number / 2


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    return tmp_path


def is_loaded_from_disk(number=5, declare=kernel):
    """Runs the kernel as a new process would."""
    compiled = declare(halve)
    assert compiled(number) == number / 2
    return bool(compiled.stats.cache_hits)


def with_zeros(content):
    """As after a power cut. In machine code, no unpickling notices them."""
    start = max(content.find(b"\x7fELF"), 0)
    return content[:start] + bytes(200) + content[start + 200 :]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda content: content[: len(content) // 2], with_zeros],
    ids=["empty", "half", "zeros"],
)
def test_a_damaged_file_is_compiled_again_and_mended(folder, suffix, damage):
    assert not is_loaded_from_disk()
    [path] = folder.rglob(f"*.{suffix}")
    path.write_bytes(damage(path.read_bytes()))
    assert not is_loaded_from_disk()
    assert is_loaded_from_disk()


def test_an_index_that_names_a_class_which_has_gone_is_replaced(folder):
    assert not is_loaded_from_disk(declare=reordering_kernel)
    [path] = folder.rglob("*.nbi")
    path.write_bytes(path.read_bytes().replace(b"numba.core.types", b"numba.gone.types"))
    assert not is_loaded_from_disk(declare=reordering_kernel)
    assert is_loaded_from_disk(declare=reordering_kernel)


def test_a_full_disk_stops_nothing_and_leaves_no_wrong_code(folder, monkeypatch):
    def fill_up(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    assert not is_loaded_from_disk(5)
    [index] = folder.rglob("*.nbi")
    index.unlink()
    with monkeypatch.context() as full:
        full.setattr(IndexDataCacheFile, "_save_data", fill_up)
        assert not is_loaded_from_disk(2.5)  # the new index gives the integers' file to the floats
    assert not is_loaded_from_disk(2.5)
    assert is_loaded_from_disk(2.5)


def test_a_kernel_runs_where_no_folder_can_be_written_to(monkeypatch):
    def refuse(*_, **__):
        raise OSError(errno.EROFS, "Read-only file system")

    monkeypatch.setattr("os.makedirs", refuse)
    assert not is_loaded_from_disk()
    assert not is_loaded_from_disk()
