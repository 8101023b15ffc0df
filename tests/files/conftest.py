from pathlib import Path

import pytest
from support.made_files import MASK, encoded

from texcore.cli import main


@pytest.fixture
def healed(tmp_path, monkeypatch, capsys):
    """From a file's bytes to those of its repair, and the line that the command printed."""
    monkeypatch.chdir(tmp_path)

    def heal(data, suffix, to=None, *flags, mask=MASK):
        Path(f"in.{suffix}").write_bytes(data)
        Path("mask.png").write_bytes(encoded(mask, "PNG"))
        output = Path(f"out.{to or suffix}")
        assert main(["heal", f"in.{suffix}", "--mask", "mask.png", "-o", str(output), *flags]) == 0
        [line] = capsys.readouterr().out.splitlines()
        return output.read_bytes(), line

    return heal
