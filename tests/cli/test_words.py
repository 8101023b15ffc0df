"""Flags as people type them, and what they are told."""

import shlex
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from support.made_files import MASK, THING, encoded
from support.scenes import CHECKOUT, with_alpha

import texcore
from texcore.cli import main, running
from texcore.cli.flags import command_name
from texcore.cli.parsing import parsed
from texcore.tools import TOOLS


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a.png").write_bytes(encoded(THING, "PNG"))
    Path("m.png").write_bytes(encoded(MASK, "PNG"))


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("synthesize a.png --size 512", "synthesize a.png --size 512x512"),
        ("synthesize a.png --size 512*256", "synthesize a.png --size 512x256"),
        ("synthesize --size 512 256 a.png", "synthesize a.png --size 512x256"),
        ("synthesize a.png --size=512,256", "synthesize a.png --size 512x256"),
        ("solid a.png --size 64", "solid a.png --size 64x64x64"),
        ("synthesize --tileable a.png --size 9", "synthesize a.png --size 9 --tileable both"),
        ("synthesize --tileable horizontal a.png --size 9", "synthesize a.png --size 9 --tileable=horizontal"),
        ("extend a.png --aspect 16:9", "extend a.png --aspect 16 9"),
        ("extend --aspect 1.5 a.png", "extend a.png --aspect 3 2"),
        ("extend a.png --aspect 2.35:1", "extend a.png --aspect 47 20"),
        ("extend --margins 20 a.png", "extend a.png --margins 20 20 20 20"),
        ("extend a.png --margins 0,30", "extend a.png --margins 0 30 0 30"),
        ("remove-object --points 1,2 3,4 a.png", "remove-object a.png --points 1,2 --points 3,4"),
        ("synthesize a.png --size 1,024", "synthesize a.png --size 1024"),
        ("synthesize a.png --size 1.024", "synthesize a.png --size 1024"),
        ("synthesize a.png --size 1 024", "synthesize a.png --size 1024"),
        ("synthesize a.png --size 1,920x1,200", "synthesize a.png --size 1920x1200"),
        ("synthesize a.png --size 1920 x 1080px", "synthesize a.png --size 1920x1080"),
        ("synthesize a.png --size '1\u202f920×1\u202f200'", "synthesize a.png --size 1920x1200"),
        ("extend a.png --aspect 2,35:1", "extend a.png --aspect 47 20"),
        ("extend a.png --aspect .8", "extend a.png --aspect 4 5"),
        ("extend a.png --aspect 2", "extend a.png --aspect 2 1"),
        ("extend a.png --margins 1,000", "extend a.png --margins 1000"),
        ("extend a.png --margins 100,200,100,200", "extend a.png --margins 100 200"),
        ("remove-object a.png --points '385, 90'", "remove-object a.png --points 385,90"),
        ("remove-object a.png --points 385, 90 '(1.5, 200)'", "remove-object a.png --points 385,90 1,200"),
        ("remove-dust a.png --sensitivity 0,7", "remove-dust a.png --sensitivity 0.7"),
        ("move a.png --mask m.png --right \u22121,200", "move a.png --mask m.png --right -1200"),
    ],
)
def test_other_spellings_mean_the_same(typed, meant):
    assert parsed(shlex.split(typed)) == parsed(meant.split())


def test_a_folder_may_be_called_by_a_number():
    Path("2024").mkdir()
    assert parsed(["extend", "--aspect", "16:9", "2024"]).image == [Path("2024")]


@pytest.mark.parametrize(
    ("flags", "offset"), [("--down 60", [60, 0]), ("--right 60", [0, 60]), ("--down -5 --right 7", [-5, 7])]
)
def test_offsets(flags, offset):
    assert parsed(f"move a.png --mask m.png {flags}".split()).offset == offset


def test_alpha_can_be_data():
    Path("a.png").write_bytes(encoded(packed := with_alpha(THING, 255 * (THING[..., 1] > 110)), "PNG"))
    assert main(["heal", "a.png", "--mask", "m.png", "--no-alpha", "-o", "o.png"]) == 0
    np.testing.assert_array_equal(Image.open("o.png"), texcore.heal(packed, MASK, alpha=False))


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("synthesize a.png --size 32769x8", "--size is 32769x8; give width and height, each from 1 to 32768."),
        ("heal a.png --mask m.png --variations 1000", "--variations is 1000; give a whole number from 1 to 36."),
        ("heal a.png --mask m.png --ring-width 1", "--ring-width is 1;"),
        ("extend a.png --margins 0 -4 0 0", "--margins is 0 -4 0 0;"),
        ("move a.png --mask m.png --right 9999999", "--right is 9999999;"),
        ("synthesize a.png --size 17000x64 -o o.webp", "17000×64 is too large for WebP"),
        ("extend a.png --margins 0 17000 0 0 -o o.webp", "17200×160 is too large for WebP"),
        ("solid a.png --size 1000x8x17 -o o.webp", "17000×8 is too large for WebP"),
    ],
)
def test_an_error_names_the_flag_and_comes_before_the_work(flags, words, capsys, monkeypatch):
    monkeypatch.delattr(running, "progress_bar")
    assert main(flags.split()) == 1
    assert words in capsys.readouterr().err


def test_a_tools_own_errors_name_flags_too(capsys):
    assert main(["heal", "a.png", "--mask", "m.png", "--source-image", "a.png", "--show-sources"]) == 1
    assert "--source-image cannot be used with companions or --show-sources" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("", [command_name(tool) for tool in TOOLS.values()]),
        ("hael a.png", ["did you mean heal?"]),
        ("uncrop a.png", ["did you mean extend?"]),
        ("heal a.png --maks m.png", ["did you mean --mask?"]),
        ("select-object a.png --mask m.png", ["did you mean --rough-mask?"]),
        ("extend a.png --aspect 1,5", ["ambiguous", "1:5 or 1.5"]),
        ("synthesize a.png --size 8,192", ["ambiguous", "8x192 or 8192"]),
        ("extend a.png --margins 10,200", ["ambiguous", "10 200 or 10200"]),
        ("extend a.png --margins 10%", ["--margins is 10%; give one, two or four whole numbers of pixels"]),
        ("extend a.png --aspect wide", ["--aspect is wide; give a ratio"]),
        ("solid a.png --size 8x8", ["--size is 8x8; give width, height and depth"]),
        ("synthesize a.png --size 10.5x8", ["in whole pixels"]),
        ("remove-object a.png --points 1,024,768", ["with no other comma"]),
        ("remove-object a.png --points 1,024 2,048", ["with no other comma"]),
        ("heal --mask m.png", ["required: PHOTO"]),
        ("heal a.png --mask m.png --tileable horizontl", ["invalid choice"]),
        ("move a.png --mask m.png", ["give --right or --down"]),
    ],
)
def test_wrong_words_get_advice(flags, words, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(flags.split())
    said = "".join(capsys.readouterr())
    assert all(each in said for each in words)


INTERRUPTED = """
import signal, sys
class Finder:
    def find_spec(name, *_):
        if name == sys.argv[-1]:
            signal.raise_signal(signal.SIGINT)
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Finder)
from texcore.cli import main
sys.exit(main())
"""


@pytest.mark.parametrize("module", ["numpy", "llvmlite.binding", "scipy.ndimage"])
def test_ctrl_c_while_the_libraries_load_gives_no_traceback(module):
    command = [sys.executable, "-c", INTERRUPTED, "heal", "a.png", "--mask", module]
    done = subprocess.run(command, cwd=CHECKOUT, capture_output=True, text=True)
    assert (done.returncode, done.stderr.strip()) == (128 + signal.SIGINT, "texcore: interrupted.")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_while_a_file_is_written_leaves_no_draft(number, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["texcore", "heal", "a.png", "--mask", "m.png"])
    monkeypatch.setattr("os.fsync", lambda _: signal.raise_signal(number))
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        assert main() == 128 + number
    finally:
        signal.signal(signal.SIGINT, previous)
    assert sorted(path.name for path in Path().iterdir()) == ["a.png", "m.png"]
