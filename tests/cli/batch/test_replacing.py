"""A file is replaced only if it was named or --overwrite is given, and never by one that holds less."""

import os
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pillow_heif
import pytest
import tifffile
from PIL import Image
from support import made_files as made
from support.made_files import MASK, PREVIEW, THING, encoded, exif, with_segments
from support.scenes import CHECKOUT

import texcore
from texcore.cli import main
from texcore.cli.batch import stages

HEAL = "heal a.png --mask mask.png"
GEOTIFF = (33550, "d", 3, (1.0, 1.0, 0.0), True)
VIDEO = b"\0\0\0\x18ftypmp42\0\0\0\0mp42isom" + bytes(5000)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("a.png", "normal.png", "in/a.png", "in/b.png"):
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_bytes(encoded(THING, "PNG"))
    Path("mask.png").write_bytes(encoded(MASK, "PNG"))


def files():
    return {path.as_posix(): path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.fixture
def refusal(monkeypatch, capsys):
    """What a command says that must fail before any work, and change nothing."""

    def run(words):
        before = files()
        with monkeypatch.context() as patch:
            patch.delattr(stages.Loaded, "run")
            assert main(words.split()) == 1
        assert files() == before
        return capsys.readouterr().err

    return run


@pytest.mark.parametrize(
    ("words", "theirs"),
    [
        ("heal in --mask mask.png -o card", "card/b.png"),
        (f"{HEAL} -o card/", "card/a.png"),
        (f"{HEAL} -o out.png --compare", "out.compare.jpg"),
        (f"{HEAL} -o out.png --companions normal.png", "out.normal.png"),
        ("solid a.png --size 8 --quality fast -o out.tif --preview", "out.preview.jpg"),
        ("compact a.png --size 32 --quality fast -o out.texcore --parts", "out.control.png"),
    ],
)
def test_a_file_that_was_not_named_is_replaced_only_when_asked(words, theirs, refusal):
    Path(theirs).parent.mkdir(exist_ok=True)
    Path(theirs).write_bytes(b"precious")
    assert f"{Path(theirs)} is already there" in refusal(words)
    assert main([*words.split(), "--overwrite"]) == 0
    assert Path(theirs).read_bytes() != b"precious"


def test_files_that_are_named_are_replaced():
    for _ in range(2):
        assert main(f"{HEAL} -o out.png --compare both.jpg".split()) == 0
        assert main(["solid", "a.png", "--size", "8", "--quality", "fast", "-o", "out.tif"]) == 0


def test_a_name_of_our_choosing_is_free_for_all_that_goes_with_it():
    Path("a.heal.compare.jpg").write_bytes(b"precious")
    before = files()
    assert main(f"{HEAL} --compare".split()) == 0
    assert dict(files().items() - before.items()).keys() == {"a.heal-2.png", "a.heal-2.compare.jpg"}


@pytest.mark.parametrize(
    ("words", "results"),
    [
        (f"{HEAL} --companions normal.png", "a.heal*.png"),
        (f"{HEAL} --companions normal.png -o out/", "out/*.png"),
        ("heal in --mask mask.png", "in/heal*/*.png"),
    ],
)
def test_two_runs_at_once_keep_both_results(words, results, monkeypatch):
    """The second begins and ends while the first is at work."""
    run = stages.Loaded.run
    once = threading.Lock()

    def overtaken(loaded, progress):
        if once.acquire(blocking=False):
            command = [sys.executable, "-m", "texcore", *words.split(), "--grow", "9"]
            subprocess.run(command, env=os.environ | {"PYTHONPATH": str(CHECKOUT)}, check=True)
        return run(loaded, progress)

    monkeypatch.setattr(stages.Loaded, "run", overtaken)
    assert main(words.split()) == 0
    written = [path.read_bytes() for path in Path().glob(results)]
    assert len(written) == 4
    assert len(set(written)) > 1


def test_a_run_that_makes_nothing_leaves_no_folder():
    assert main(["heal", "in", "--mask", "missing.png"]) == 1
    assert sorted(os.listdir("in")) == ["a.png", "b.png"]


def animation():
    Image.fromarray(THING).save("rich.gif", save_all=True, append_images=[Image.fromarray(255 - THING)])
    return "rich.gif"


def motion_photo():
    Path("rich.jpg").write_bytes(encoded(THING) + VIDEO)
    return "rich.jpg"


def layered_tiff():
    layers = b"Adobe Photoshop Document Data Block\0" + bytes(64)
    tifffile.imwrite("rich.tif", THING, extratags=[(37724, 7, len(layers), layers, True)])
    return "rich.tif"


def layered_psd():
    Path("rich.psd").write_bytes(made.layered_psd(THING))
    return "rich.psd"


def burst():
    Image.fromarray(THING).save("rich.jpg", "MPO", save_all=True, append_images=[Image.fromarray(255 - THING)])
    return "rich.jpg"


def two_pictures():
    file = pillow_heif.from_pillow(Image.fromarray(THING))
    file.add_from_pillow(Image.fromarray(255 - THING))
    file.save("rich.heic")
    return "rich.heic"


def painted_mipmaps():
    Path("rich.dds").write_bytes(made.mipmapped(THING, source=THING[..., ::-1] // 2))
    return "rich.dds"


@pytest.mark.parametrize(
    ("make", "lost"),
    [
        (motion_photo, "video"),
        (layered_tiff, "layers"),
        (layered_psd, "layers"),
        (burst, "further pictures"),
        (two_pictures, "further pictures"),
        (painted_mipmaps, "hand-made mipmaps"),
    ],
)
def test_an_original_that_holds_more_is_not_replaced(make, lost, refusal):
    name = make()
    assert lost in refusal(f"heal {name} --mask mask.png -o {name} --overwrite")
    with pytest.raises(texcore.InputError, match=lost):
        texcore.save_picture(THING, name, like=name)


@pytest.mark.parametrize("make", [animation, motion_photo, layered_tiff])
def test_nor_is_any_other_such_file(make, refusal):
    name = make()
    assert "lose" in refusal(f"{HEAL} -o {name}")
    assert "lose" in refusal(f"{HEAL} -o out.png --compare {name}")
    assert "lose" in refusal(f"solid a.png --size 8 -o {name}")
    for like in (None, "a.png"):
        with pytest.raises(texcore.InputError, match="lose"):
            texcore.save_picture(THING, name, like=like)


@pytest.mark.parametrize(
    "words",
    [f"{HEAL} --variations 4", f"{HEAL} --show-sources", "select-dust a.png", "synthesize a.png --size 64"],
)
def test_a_photo_is_not_replaced_by_another_kind_of_result(words, refusal):
    assert "would lose the picture" in refusal(f"{words} -o ./a.png")


def test_what_another_canvas_would_lose_is_known_beforehand(refusal):
    tifffile.imwrite("map.tif", THING, extratags=[GEOTIFF])
    assert "GeoTIFF" in refusal("extend map.tif --margins 8 -o map.tif")
    assert main(["heal", "map.tif", "--mask", "mask.png", "-o", "map.tif"]) == 0


def test_a_thumbnail_is_no_loss_but_metadata_is():
    Path("b.jpg").write_bytes(with_segments(encoded(THING), (1, b"Exif\0\0" + exif(">", 1, thumbnail=PREVIEW))))
    assert main(["heal", "b.jpg", "--mask", "mask.png", "-o", "b.jpg"]) == 0
    with pytest.raises(texcore.InputError, match="would lose the EXIF data; give that file as like"):
        texcore.save_picture(THING, "b.jpg")


def test_depth_is_not_lost():
    texcore.save_picture(THING * np.uint16(257), "deep.png")
    with pytest.raises(texcore.InputError, match="16 bits"):
        texcore.save_picture(THING, "deep.png", like="deep.png")


def test_a_compaction_does_not_replace_a_picture():
    with pytest.raises(texcore.InputError, match="not a compaction"):
        texcore.Compaction(THING, THING).save("a.png")


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX's modes")
def test_a_private_files_draft_is_private_too(monkeypatch):
    Path("a.png").chmod(0o600)
    modes = []
    monkeypatch.setattr(os, "fsync", lambda descriptor: modes.append(os.fstat(descriptor).st_mode & 0o777))
    os.utime("a.png", (1, 1))
    assert main(f"{HEAL} -o a.png".split()) == 0
    assert modes == [0o600]
    assert Path("a.png").stat().st_mtime > 1
