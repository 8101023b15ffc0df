"""Several pictures at once. Events decide the order in which things happen, never clocks."""

import os
import signal
import subprocess
import sys
import threading
import warnings
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from support.scenes import CHECKOUT, box_mask, photo

from texcore.cli import arguments, main, saving
from texcore.cli.batch import overlapping, record, stages

MASK = box_mask((160, 200))
NAMES = "abcde"
HEAL = ["heal", "in", "--mask", "in", "-o", "out"]
PATIENCE = 120  # seconds, after which an event is taken never to come


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(overlapping, "thread_count", lambda: 2)
    Path("in").mkdir()
    for number, name in enumerate(NAMES):
        Image.fromarray(np.roll(photo(), 17 * number, axis=1)).save(f"in/{name}.jpg")
        Image.fromarray(MASK).save(f"in/{name}.mask.png")


@pytest.fixture
def before(monkeypatch):
    """Has `action(name)` called as a stage begins on a picture."""
    places = {
        "reading": (arguments, "read_photo", lambda path: path.stem),
        "running": (stages.Loaded, "run", lambda loaded, _: loaded.job.photo.stem),
        "writing": (saving, "write_photo", lambda _, destination: destination.path.stem),
    }

    def hook(stage, action):
        owner, attribute, name_of = places[stage]
        real = getattr(owner, attribute)

        def hooked(*given):
            action(name_of(*given))
            return real(*given)

        monkeypatch.setattr(owner, attribute, hooked)

    return hook


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir() if path.name != record.FILE_NAME}


def test_one_picture_is_written_while_the_next_is_healed_and_a_third_is_read(before):
    meeting = threading.Barrier(3, timeout=PATIENCE)
    met = []
    for stage, wanted in (("writing", "a"), ("running", "b"), ("reading", "c")):
        before(stage, lambda name, wanted=wanted: name == wanted and met.append(meeting.wait()))
    assert main(HEAL) == 0
    assert len(met) == 3


@pytest.mark.parametrize("flags", ["heal --mask in --compare", "extend --margins 16", "select-dust", "make-tileable"])
def test_the_bytes_are_those_of_one_at_a_time(flags):
    tool, *options = flags.split()
    assert main([tool, "in", "-o", "together", *options]) == 0
    for name in NAMES:
        assert main([tool, f"in/{name}.jpg", "-o", "alone/", *options]) == 0
    assert contents("together") == contents("alone")


@pytest.mark.parametrize(
    ("cores", "pixels", "most"), [(1, 10**9, 1), (2, 10**9, 3), (16, 10**9, 4), (16, 2 * MASK.size, 2), (16, 1, 1)]
)
def test_few_pictures_are_in_flight_and_fewer_if_they_are_huge(cores, pixels, most, before, monkeypatch):
    monkeypatch.setattr(overlapping, "thread_count", lambda: cores)
    monkeypatch.setattr(overlapping, "_MOST_PIXELS", pixels)
    is_full = threading.Event()
    counts = []
    has_room_now = overlapping.Overlap._has_room

    def watched(overlap):
        all_are_read = all(each.pixels for each in overlap.started)
        has_room = has_room_now(overlap)
        if all_are_read and not has_room:
            counts.append(len(overlap.started))
            is_full.set()
        return has_room

    monkeypatch.setattr(overlapping.Overlap, "_has_room", watched)
    before("running", lambda _: is_full.wait(PATIENCE))
    assert main(HEAL) == 0
    assert counts[0] == most


def test_messages_keep_the_pictures_order_and_name_them(before, capsys):
    Path("in/b.jpg").write_bytes(b"")
    Image.fromarray(MASK & False).save("in/c.mask.png")
    last_is_written = threading.Event()
    before("writing", lambda name: name == "e" and last_is_written.set())
    before("running", lambda name: name == "a" and last_is_written.wait(PATIENCE))
    before("running", lambda name: name in "ad" and warnings.warn("a library's own", stacklevel=1))
    assert main(HEAL) == 1
    out, errors = (text.replace(os.sep, "/").splitlines() for text in capsys.readouterr())
    assert [line.split()[1] for line in out] == [f"out/{name}.jpg" for name in "acde"]
    assert [line.removeprefix("texcore: ").partition(";")[0] for line in errors] == [
        "in/a.jpg: a library's own",
        "cannot read in/b.jpg: it is empty.",
        "in/c.jpg: in/c.mask.png marks nothing",
        "in/d.jpg: a library's own",
        "1 of 5 pictures failed.",
    ]


def test_reading_one_picture_hides_its_librarys_warnings_but_not_another_pictures(before, monkeypatch, capsys):
    from texcore.files.formats import jpeg

    is_reading = threading.Event()
    has_warned = threading.Event()
    read = jpeg.read

    def noisy_read(stream):
        if Path(stream.name).stem == "b":
            is_reading.set()
            has_warned.wait(PATIENCE)
            warnings.warn("a decoder's", stacklevel=1)
        return read(stream)

    def warn_meanwhile():
        is_reading.wait(PATIENCE)
        warnings.warn("a tool's", stacklevel=1)
        has_warned.set()

    monkeypatch.setattr(jpeg, "read", noisy_read)
    before("running", lambda name: name == "a" and warn_meanwhile())
    assert main(HEAL) == 0
    assert capsys.readouterr().err == f"texcore: {Path('in/a.jpg')}: a tool's\n"


def test_a_fault_in_the_program_is_not_swallowed(before):
    before("running", lambda name: name == "b" and 1 / 0)
    with pytest.raises(ZeroDivisionError):
        main(HEAL)


def test_an_interrupted_call_stops_its_threads_and_tells_of_resuming(monkeypatch, capsys):
    advance = overlapping.Overlap.advance
    run = stages.Loaded.run

    def endless_but_for_the_first(loaded, progress):
        while loaded.job.photo.stem != "a":
            progress(0.5)
            threading.Event().wait(0.01)
        return run(loaded, progress)

    def interrupting(overlap):
        if overlap.started and overlap.started[0].job.photo.stem == "b":
            raise KeyboardInterrupt
        advance(overlap)

    monkeypatch.setattr(stages.Loaded, "run", endless_but_for_the_first)
    monkeypatch.setattr(overlapping.Overlap, "advance", interrupting)
    assert main(HEAL) == 130
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("texcore-picture")]
    advice, last = capsys.readouterr().err.splitlines()
    assert "--resume" in advice
    assert last == "texcore: interrupted."


# The first picture is written, the second hangs with its draft open, and the fourth hangs with the libraries muted.
STUCK = """
import os, signal, sys, threading
from texcore.cli import arguments, main
from texcore.cli.batch import overlapping
from texcore.files.formats import jpeg

signal.signal(signal.SIGINT, signal.default_int_handler)
overlapping.thread_count = lambda: 2
write, read_photo = jpeg.write, arguments.read_photo
has_draft, never = threading.Event(), threading.Event()

def stuck_write(photo, stream):
    if photo.pixels.shape[0] == 160:
        return write(photo, stream)
    stream.write(b"half")
    has_draft.set()
    never.wait()

def stuck_read(path):
    if path.stem == "d":
        has_draft.wait()
        END
        never.wait()
    return read_photo(path)

jpeg.write, arguments.read_photo = stuck_write, stuck_read
sys.exit(main())
"""


def stuck_run(ending):
    for name in "bc":
        Image.fromarray(photo()[:150]).save(f"in/{name}.jpg")
        Image.fromarray(MASK[:150]).save(f"in/{name}.mask.png")
    command = [sys.executable, "-c", STUCK.replace("END", ending), *HEAL]
    variables = os.environ | {"PYTHONPATH": str(CHECKOUT)}
    return subprocess.run(command, env=variables, capture_output=True, text=True, timeout=5 * PATIENCE)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_waits_for_no_thread_and_leaves_no_draft(number):
    done = stuck_run(f"signal.raise_signal({number})")
    assert done.returncode == 128 + number
    assert done.stdout.splitlines() == [f"Wrote {Path('out/a.jpg')}"]
    assert done.stderr.splitlines() == [
        "texcore: to go on from here, give the same command with --resume.",
        "texcore: interrupted.",
    ]
    assert list(contents("out")) == ["a.jpg"]


def test_a_killed_run_resumes_to_the_same_results(capsys):
    assert stuck_run("os._exit(9)").returncode == 9
    assert main([*HEAL, "--resume"]) == 0
    assert "Skipped 1 of 5" in capsys.readouterr().out
    assert main([*HEAL[:-1], "whole"]) == 0
    assert contents("whole").items() <= contents("out").items()


def test_a_reader_that_has_gone_does_not_stop_the_work():
    read_end, write_end = os.pipe()
    os.close(read_end)
    command = [sys.executable, "-m", "texcore", *HEAL]
    variables = os.environ | {"PYTHONPATH": str(CHECKOUT)}
    done = subprocess.run(command, stdout=write_end, stderr=subprocess.PIPE, env=variables)
    os.close(write_end)
    assert (done.returncode, done.stderr, len(contents("out"))) == (0, b"", len(NAMES))


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_gets_one_bar_that_gives_way_to_each_line():
    import termios

    ours, theirs = os.openpty()
    termios.tcsetwinsize(theirs, (24, 80))
    command = [sys.executable, "-m", "texcore", *HEAL]
    with subprocess.Popen(command, stdout=theirs, stderr=theirs, env=os.environ | {"PYTHONPATH": str(CHECKOUT)}):
        os.close(theirs)
        shown = b""
        try:
            while piece := os.read(ours, 4096):
                shown += piece
        except OSError:  # Linux's way of saying that the other end is closed
            pass
    os.close(ours)
    *lines, _ = shown.decode().split("\r\n")
    assert [line.split("\r")[-1] for line in lines] == [f"Wrote out/{name}.jpg" for name in NAMES]
    assert {len(bar) for bar in lines[0].split("\r") if bar.startswith("1/5 a.jpg")} == {79}
