"""What the installer shows while it works, and when it has ended."""

import os
import select
import subprocess
import sys

import pytest
from support.scenes import CHECKOUT

from plugins.installer.console import Console
from plugins.installer.environments import Environment, PipProgress
from plugins.installer.errors import InstallError
from plugins.installer.running import run
from plugins.installer.sources import Source
from texcore.worker.warm_up import exercises

PIP_SAYS = """Collecting llvmlite==0.50.0 (from -r libraries.txt (line 7))
  Downloading llvmlite-0.50.0-cp314-cp314-win_amd64.whl.metadata (5.1 kB)
Progress 5100 of 5100
Collecting tqdm==4.70.2 (from -r libraries.txt (line 19))
Downloading llvmlite-0.50.0-cp314-cp314-win_amd64.whl (60.0 MB)
Progress 30000000 of 60000000
Using cached tqdm-4.70.2-py3-none-any.whl (78 kB)
Installing collected packages: tqdm, llvmlite"""


class Recorder(Console):
    def __init__(self):
        super().__init__()
        self.shown = []

    def advance(self, fraction, detail):
        self.shown.append((fraction, detail))


def test_downloads_show_each_library_and_move_within_it(capsys):
    console = Recorder()
    list(map(PipProgress(console).read, PIP_SAYS.splitlines()))
    assert console.shown == [(0, "llvmlite (60.0 MB)"), (0.2, "llvmlite (60.0 MB)"), (0.4, "tqdm (78 kB)")]
    assert "Unpacking" in capsys.readouterr().out


def test_compiling_shows_each_tool_as_it_begins():
    class Enough(Exception):
        pass

    class Impatient(Recorder):
        def advance(self, fraction, detail):
            super().advance(fraction, detail)
            raise Enough

    with pytest.raises(Enough):
        Environment(sys.executable).compile_kernels(console := Impatient())
    assert console.shown == [(0, exercises()[0].label)]


def test_a_failure_shows_what_the_program_said_last():
    with pytest.raises(InstallError, match=r"^Counting failed:\n    88\n(?s:.*)    99$"):
        run(sys.executable, "-c", "import sys; sys.exit('\\n'.join(map(str, range(100))))", doing="Counting")


@pytest.mark.parametrize("is_terminal", [False, True])
def test_a_terminal_gets_one_bar_and_a_log_a_line_for_each_detail(capsys, monkeypatch, is_terminal):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: is_terminal)
    console = Console()
    for number in range(100):
        console.advance(number / 100, "first" if number < 50 else "second")
    console.say("Done")
    said = capsys.readouterr().out
    assert said.count("\n") == (1 if is_terminal else 3)
    assert ("[##########----------]  50%  second" in said) == is_terminal


@pytest.mark.skipif(sys.platform == "win32", reason="tests/platforms opens a console under Wine")
@pytest.mark.parametrize("has_own_terminal", [False, True])
def test_a_terminal_that_was_opened_for_it_stays_open(tmp_path, has_own_terminal):
    Source(CHECKOUT).copy_installer(tmp_path, ("common", "installer"))  # which refuses to install, at once
    keyboard, terminal = os.openpty()
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), terminal)
    command = [sys.executable, tmp_path / "install.py"]
    variables = os.environ | {"DISPLAY": ":0"}
    with subprocess.Popen(command, env=variables, start_new_session=has_own_terminal, **streams) as process:
        said = b""
        while process.poll() is None and b"Press Enter" not in said:
            said += os.read(keyboard, 999) if select.select([keyboard], [], [], 0.1)[0] else b""
        assert (process.poll() is None) == has_own_terminal
        os.write(keyboard, b"\n")
    assert process.returncode == 1
    list(map(os.close, (keyboard, terminal)))
