"""Only clear errors may come out of a damaged file. `tests/bench/fuzzing.py` does the same for much longer."""

import numpy as np
import pytest
from support.damage import damaged_file, read_and_write
from support.made_files import of_every_kind

from texcore.cli import main


@pytest.mark.parametrize("name", of_every_kind())
def test_damage_gives_a_picture_or_a_clear_error(tmp_path, name):
    rng = np.random.default_rng(0)
    path = tmp_path / name
    path.write_bytes(of_every_kind()[name])
    assert read_and_write(path) == ""
    errors = []
    for _ in range(40):
        path.write_bytes(damaged_file(of_every_kind()[name], rng))
        errors.append(read_and_write(path))
    assert any(errors)
    assert all(error.startswith("cannot ") and "\n" not in error for error in filter(None, errors))


@pytest.mark.parametrize("name", ["a.exr", "a.heic", "a.avif", "a.jxl", "a.psd", "a.hdr", "a.dds", "a.tga", "fax.tif"])
def test_the_command_says_one_line_of_a_truncated_file(tmp_path, capfd, name):
    data = of_every_kind()[name]
    (path := tmp_path / name).write_bytes(data[: len(data) * 4 // 5])
    assert main(["remove-dust", str(path)]) == 1
    [line] = "".join(capfd.readouterr()).splitlines()
    assert line.startswith(f"texcore: cannot read {path}: it is truncated or damaged")
