"""The adapters' client against a real worker process, and the worker against messages of every shape."""

import contextlib
import json
import os
import re
import subprocess
import sys
import threading
from multiprocessing import Pipe
from uuid import uuid4

import numpy as np
import psutil
import pytest
from common import connection, installation, library
from common.catalogue import Tool
from common.sources import Inputs
from common.tasks import Task
from hosts.driving import processes, wait_until
from hypothesis import given, settings
from hypothesis import strategies as st
from support.blemishes import dusty_sky, wired_sky
from support.damage import damage
from support.scenes import CHECKOUT, box_mask, photo, with_alpha
from support.workers import ON_WINDOWS, files_of, outcome_of, source_of, use_python, write_script

import texcore
from texcore.tools import TOOLS
from texcore.worker.server import answer
from texcore.worker.warm_up import example_arguments

HEAL, COMPACT = (Tool(json.loads(json.dumps(TOOLS[name].described()))) for name in ("heal", "compact"))
DEFAULTS = HEAL.defaults()


def workers_of(host):
    """Without the launchers that start them, as a venv's python.exe does."""
    found = processes("texcore.worker", f"texcore-{host}-")
    return [worker for worker in found if not any(child.pid in found for child in psutil.Process(worker).children())]


def heal(host, layer, selection, values=DEFAULTS, **options):
    task = Task(HEAL, values, Inputs(HEAL.layers(values, layer), selection, layer.box), host, **options)
    return outcome_of(task)


def compacting(host, layer, save_as, seed=0):
    values = COMPACT.defaults() | {"width": 16, "save-as": save_as, "seed": seed}
    return Task(COMPACT, values, Inputs(COMPACT.layers(values, layer), None, layer.box), host)


def test_invisible_noise_in_a_selection_changes_nothing(host):
    clean = box_mask((160, 200)) * np.uint8(255)
    noisy = clean ^ np.random.default_rng(0).integers(0, 3, clean.shape, np.uint8)
    [wanted], [piece] = (heal(host, source_of(photo()), source_of(each)) for each in (clean, noisy))
    assert (piece.box, bytes(piece.pixels)) == (wanted.box, bytes(wanted.pixels))
    assert (piece.follows_selection, wanted.follows_selection) == (False, True)


def test_compactions_of_one_name_that_are_made_at_once_are_all_kept(host, tmp_path, monkeypatch):
    monkeypatch.setattr(library, "folder", lambda: tmp_path / "compactions")
    tasks = [compacting(host, source_of(photo(60, 60)), "Lawn", seed) for seed in range(3)]
    textures = [outcome_of(task)[0].pixels for task in tasks]
    assert {path.stem for path in library.saved()} == {"Lawn", "Lawn-2", "Lawn-3"}
    assert [texcore.Compaction.load(task.saved_as).texture.tobytes() for task in tasks] == textures


def test_a_full_path_replaces_a_compaction_and_a_bad_one_is_refused_before_the_work(host, tmp_path):
    (old := tmp_path / "old.texcore").write_bytes((CHECKOUT / "tests/support/version-1.texcore").read_bytes())
    texture, *_ = outcome_of(compacting(host, source_of(photo(60, 60)), str(old)))
    assert texcore.Compaction.load(old).texture.tobytes() == texture.pixels
    (picture := tmp_path / "only copy.jpg").write_bytes(b"\xff\xd8 a photo")
    for path, words in ((picture, "would be lost"), (picture / "new.texcore", "not a folder"), (tmp_path, "a folder")):
        asked = []
        with pytest.raises(installation.TexcoreError, match=words):
            outcome_of(compacting(host, source_of(photo(60, 60), asked), str(path)))
        assert not asked
    assert picture.read_bytes() == b"\xff\xd8 a photo"


def test_only_the_surroundings_of_each_spot_cross_over(host):
    asked = []
    spots = np.zeros((5000, 40), np.uint8)
    spots[:30] = spots[-30:] = 255
    layer = source_of(np.broadcast_to(np.uint8([9, 99, 199]), (10000, 10000, 3)), asked)
    pieces = heal(host, layer, source_of(spots, at=(7000, 2000)))
    assert sorted(piece.box for piece in pieces) == [(7000, 2000, 40, 30), (7000, 6970, 40, 30)]
    assert sum(asked) < 200_000


def test_one_private_worker_serves_requests_that_arrive_together(host):
    mask = box_mask((160, 200))
    outcomes = []
    sources = source_of(photo()), source_of(mask * np.uint8(255))
    threads = [threading.Thread(target=lambda: outcomes.append(heal(host, *sources))) for _ in range(3)]
    for action in (threading.Thread.start, threading.Thread.join):
        list(map(action, threads))
    assert [pieces[0].pixels for pieces in outcomes] == [texcore.heal(photo(), mask)[60:90, 80:120].tobytes()] * 3
    wait_until(lambda: len(workers_of(host)) == 1)
    assert files_of(host)
    assert ON_WINDOWS or os.stat(connection.private_folder()).st_mode & 0o077 == 0


def test_a_preview_shows_what_will_be_applied(host):
    mask = box_mask((160, 200))
    preview = heal(host, source_of(photo()), source_of(mask * np.uint8(255)), preview_size=400)
    [[result, taken]] = preview.variations
    assert preview.is_exact
    assert result.box == taken.box == (80, 60, 40, 30)
    assert result.source.read((5, 0, 35, 30)) == with_alpha(texcore.heal(photo(), mask))[60:90, 85:120].tobytes()


def test_500_heals_leave_the_worker_no_larger(host):
    def megabytes_after(count):
        for number in range(count):
            spot = source_of(np.full((9 + number % 23, 12), 255, np.uint8), at=(number % 170, number % 120))
            assert heal(host, source_of(photo()), spot)
        [worker] = workers_of(host)
        return psutil.Process(worker).memory_info().rss / 2**20

    settled = megabytes_after(50)
    assert megabytes_after(500) - settled < 5


def test_an_idle_worker_ends(tmp_path):
    address = rf"\\.\pipe\texcore-idle-{os.getpid()}" if ON_WINDOWS else "socket"
    command = [sys.executable, "-m", "texcore.worker", "serve", address, str(os.getpid()), "--idle", "0.5"]
    subprocess.run(command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(CHECKOUT)}, timeout=60, check=True)
    assert not list(tmp_path.iterdir())


def test_a_worker_that_cannot_start_is_explained(tmp_path, monkeypatch):
    python = write_script(tmp_path, "echo No module named numba; exit 1", "@echo No module named numba\n@exit /b 1\n")
    use_python(python, tmp_path, monkeypatch)
    with pytest.raises(installation.TexcoreError, match=r"(?s)No module named numba.*try again"):
        heal(os.getpid(), source_of(photo()), None)


def test_an_appimages_libraries_are_kept_from_the_worker(host, tmp_path, monkeypatch):
    (tmp_path / "libm.so.6").write_text("for the host alone")
    for name in ("LD_LIBRARY_PATH", "PYTHONHOME"):
        monkeypatch.setenv(name, str(tmp_path))
    for worker in map(psutil.Process, workers_of(host)):
        worker.kill()
    wait_until(lambda: not workers_of(host))
    assert heal(host, source_of(photo()), source_of(box_mask((160, 200)) * np.uint8(255)))


def test_without_the_model_a_host_is_told_both_remedies_in_its_own_words(no_model, host):
    scene = source_of(photo()), source_of(box_mask((160, 200)) * np.uint8(255))
    shrinking = DEFAULTS | {"shrink-to-object": True}
    with subprocess.Popen([sys.executable, "-c", "import sys; sys.stdin.read()"], stdin=subprocess.PIPE) as other_host:
        with pytest.raises(
            installation.TexcoreError, match=r"needs the segmentation model.* install Texcore again.*“Colours"
        ):
            heal(other_host.pid, *scene, shrinking)
        assert heal(other_host.pid, *scene, shrinking | {"shrink-method": "graphcut"})


def test_in_a_snap_it_says_why_it_cannot_work(host, monkeypatch):
    monkeypatch.setenv("SNAP_NAME", "gimp")
    with pytest.raises(installation.TexcoreError, match="a Snap may not start other programs"):
        heal(host, source_of(photo()), None)


def request_for(tool):
    def layer(number, box, model="grey"):
        layout = {"depth": "u8", "model": model, "alpha": False, "linear": False}
        return {"number": number, "box": box, "name": "", "sample": 0} | layout

    arguments = example_arguments(tool)
    plain = {each.name for each in tool.of_kind("int", "float", "ints", "size")} & set(arguments)
    pictures = [each for each in tool.of_kind("target", "picture") if each.name in arguments]
    return {
        "tool": tool.name,
        "options": {"seed": 0}
        | {
            name: [9] * len(value) if isinstance(value, tuple) else value
            for name in plain
            for value in [arguments[name]]
        }
        | {each.name: str(CHECKOUT / "tests/support/version-1.texcore") for each in tool.of_kind("compaction")},
        "preview": 0,
        "is_exact": False,
        "erasing": "covered",
        "marks": [],
        "new_layer": False,
        "variations": 1,
        "seeds": [],
        "steps": [],
        "canvas": [0, 0, 30, 30],
        "fill_selection": False,
        "save_as": "",
        "may_replace": False,
        "buffers": [],
        "layers": {each.name: [layer(0, [0, 0, 30, 30]) for _ in range(each.least)] for each in pictures},
        "selection": layer(1, [5, 5, 12, 12]),
    }


def answer_to(message, layers=()):
    ours, theirs = Pipe()
    threading.Thread(target=answer, args=(theirs,)).start()
    with ours:
        ours.send_bytes(message)
        while (header := connection.receive(ours)[0])["type"] in ("hello", "progress", "read"):
            if header["type"] == "read":
                x, y, width, height = header["box"]
                white = b"\xff" * (width * height)
                pixels = layers[header["number"]][y : y + height, x : x + width].tobytes() if layers else white
                with contextlib.suppress(BrokenPipeError):  # the worker may refuse them by their size, and hang up
                    connection.send(ours, {}, [pixels])
    return header


@pytest.fixture
def model_if_needed(request, tool):
    if tool.name.endswith("_object"):
        request.getfixturevalue("model_file")


def something_to_find(tool):
    if tool.name.endswith("_wire"):
        picture, _, stroke = wired_sky()
        return picture, stroke
    return dusty_sky()[0], box_mask((240, 320), 10, 10, 60, 60)


@pytest.mark.parametrize("tool", TOOLS.values(), ids=list(TOOLS))
@pytest.mark.usefixtures("model_if_needed")
def test_every_tool_gives_previews_and_a_result(tool):
    request, layers = request_for(tool), ()
    if tool.name.endswith(("_wire", "_dust", "_object")):  # these refuse a blank picture
        picture, stroke = something_to_find(tool)
        whole = [0, 0, *stroke.shape[::-1]]
        request["canvas"] = request["selection"]["box"] = request["layers"]["image"][0]["box"] = whole
        layers = picture[..., 1], stroke * np.uint8(255)
    if tool.fills_transparency:
        request["layers"]["image"][0]["alpha"] = True
        opacity = ~box_mask((30, 30), 8, 8, 6, 6) * np.uint8(255)
        layers = with_alpha(photo(30, 30)[..., 1], opacity), np.full((30, 30), 255, np.uint8)
    if tool.result == "material":
        request["selection"]["box"], request["layers"]["image"][0]["model"] = [5, 5, 20, 20], "rgb"
        layers = photo(30, 30), np.full((30, 30), 255, np.uint8)
    for more, expected in (({}, "done"), ({"preview": 64, "seeds": [1]}, "preview"), ({"new_layer": True}, "done")):
        header = answer_to(json.dumps(request | more).encode(), layers)
        assert header["type"] == expected, header


def test_pixels_of_another_size_than_described_are_refused_before_they_have_all_been_sent():
    request = request_for(TOOLS["heal"])
    request["canvas"] = request["selection"]["box"] = request["layers"]["image"][0]["box"] = [0, 0, 1000, 1000]
    request["selection"]["alpha"] = True
    assert (
        answer_to(json.dumps(request).encode())["message"] == "the host sent buffers of [1000000] bytes, not [2000000]."
    )


@settings(max_examples=500)
@given(st.data())
def test_any_damaged_request_is_answered_or_refused(tmp_path_factory, data):
    request = request_for(TOOLS[data.draw(st.sampled_from(sorted(TOOLS)))])
    request["preview"] = data.draw(st.sampled_from([0, 40]))
    kinds = ("add", "erase", "avoid", "lines")[: data.draw(st.integers(0, 4))]
    request["marks"] = [{"kind": kind, "radius": 2, "points": [3, 9 + 2 * n, 20, 9]} for n, kind in enumerate(kinds)]
    request["marks"] += [{"kind": "add", "layer": dict(request["selection"])}] * bool(kinds)
    if TOOLS[request["tool"]].accumulates and data.draw(st.booleans()):
        step = {"options": {}, "selection": None, "layers": {}, "marks": request["marks"][:1], "part": []}
        steps = [step | {"fill": 0}, step | {"fill": 1}, step | {"fill": 1, "part": request["marks"][:1]}]
        request["steps"] = json.loads(json.dumps([each | {"key": str(uuid4())} for each in steps]))
        request["seeds"] = [1] * data.draw(st.integers(0, 1))
    damage(request, data)
    with contextlib.chdir(tmp_path_factory.getbasetemp()):  # any text may be a file to save as
        if isinstance(request["save_as"], str):
            request["save_as"] = re.sub(r"[/\\:]", "", request["save_as"])
        header = answer_to(data.draw(st.sampled_from([json.dumps(request).encode()] * 19 + [b"\xff{", b"[" * 9999])))
    assert header["type"] in ("done", "preview", "refused"), header
