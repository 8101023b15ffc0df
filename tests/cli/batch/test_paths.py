"""Which files are read, what the results are called, and that no original is lost."""

import os
import sys
from pathlib import Path

import pytest
from support.made_files import MASK, THING, encoded, heic

from texcore.cli import main


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("a.png", "b.png", "a.b.png", "o.compare.jpg", "in/a.png", "in/b.png", "o.texture.png"):
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_bytes(encoded(THING, "PNG"))
    Path("masks").mkdir()
    for name in ("mask.png", "masks/a.png", "masks/b.png"):
        Path(name).write_bytes(encoded(MASK, "PNG"))


def files():
    return {path.as_posix(): path.read_bytes() for path in Path().rglob("*") if path.is_file() and path.stem[0] != "."}


@pytest.mark.parametrize(
    "flags",
    [
        "synthesize a.png --size 64 -o .",
        "select-object a.png --rough-mask mask.png --method graphcut -o .",
        "heal a.png --mask mask.png --variations 2 -o .",
        "heal a.png --mask mask.png -o in/../",
        "heal a.png b.png --mask mask.png -o .",
        "heal in --mask masks -o masks",
        "stylize in/a.png --style a.png -o .",
        "heal a.b.png --mask mask.png --companions b.png -o a.tif",
        "heal o.compare.jpg --mask mask.png -o o.png --compare",
        "heal a.png --mask mask.png -o new.png --compare a.png",
        "compact o.texture.png -o o.texcore --parts",
    ],
)
@pytest.mark.parametrize("overwrite", [[], ["--overwrite"]])
def test_an_original_is_not_replaced_unless_it_is_named(flags, overwrite, capsys):
    before = files()
    assert main([*flags.split(), *overwrite]) == 1
    assert "would overwrite the original" in capsys.readouterr().err
    assert files() == before


@pytest.mark.skipif(sys.platform == "win32", reason="links need a privilege")
def test_nor_through_a_link():
    Path("out").mkdir()
    Path("out/a.png").symlink_to("../in/b.png")
    assert main(["heal", "in", "--mask", "mask.png", "-o", "out", "--overwrite"]) == 1
    assert Path("in/b.png").read_bytes() == Path("b.png").read_bytes()


def test_an_original_that_is_named_is_replaced_unless_it_is_protected(capsys):
    assert main(["heal", "a.png", "--mask", "mask.png", "-o", os.path.abspath("a.png")]) == 0
    assert Path("a.png").read_bytes() != Path("b.png").read_bytes()
    Path("b.png").chmod(0o444)
    assert main(["heal", "a.png", "--mask", "mask.png", "-o", "b.png"]) == 1
    assert "b.png: it is read-only" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("flags", "written"),
    [
        ("heal a.png --mask mask.png", ["a.heal.png"]),
        ("heal a.png --mask mask.png -o new/", ["new/a.png"]),
        ("heal a.png b.png --mask masks -o new", ["new/a.png", "new/b.png"]),
        ("heal a.png --mask mask.png b.png", ["a.heal.png", "b.heal.png"]),
        ("heal in/*.png --mask mask.png -o new", ["new/a.png", "new/b.png"]),
        ("heal in --mask mask.png", ["in/heal/a.png", "in/heal/b.png"]),
        ("heal --compare a.png --mask mask.png", ["a.heal.compare.jpg", "a.heal.png"]),
        ("solid a.png --size 8 --quality fast", ["a.solid.tif"]),
    ],
)
def test_what_the_results_are_called(flags, written):
    before = files()
    assert main(flags.split()) == 0
    assert sorted(name for name, data in files().items() if before.get(name) != data) == written


def test_a_name_that_was_not_chosen_replaces_nothing():
    Path("a.heal.png").write_bytes(b"precious")
    assert main(["heal", "a.png", "--mask", "mask.png"]) == 0
    assert (Path("a.heal.png").read_bytes(), Path("a.heal-2.png").exists()) == (b"precious", True)


def test_compare_does_not_take_the_first_of_two_photos_for_its_file(capsys):
    before = files()
    with pytest.raises(SystemExit):
        main(["heal", "--compare", "a.png", "b.png", "--mask", "mask.png"])
    assert "would overwrite a.png" in capsys.readouterr().err
    assert files() == before


def test_two_results_are_not_given_one_name(capsys):
    assert main(["heal", "a.png", "in/a.png", "--mask", "mask.png", "-o", "new"]) == 1
    assert "2 pictures would all be written as" in capsys.readouterr().err


def test_photos_that_differ_only_in_their_ending_keep_their_own_results():
    Path("in/a.jpg").write_bytes(encoded(THING))
    assert main(["select-dust", "in", "-o", "found"]) == 0
    assert sorted(os.listdir("found"))[1:] == ["a.jpg.png", "a.png.png", "b.png"]
    assert main(["heal", "in", "--mask", "found", "-o", "out", "--compare"]) == 0
    assert {"a.jpg.compare.jpg", "a.png.compare.jpg", "b.compare.jpg"} < set(os.listdir("out"))


def test_masks_of_jpegs_are_pngs():
    Path("c.jpg").write_bytes(encoded(THING))
    assert main(["select-dust", "c.jpg", "-o", "found/"]) == 0
    assert Path("found/c.png").read_bytes().startswith(b"\x89PNG")


def test_every_file_of_a_folder_is_done_or_listed(capsys):
    others = {
        "c.HEIC": heic(THING),
        "d.bmp": encoded(THING, "BMP"),
        "e.jfif": encoded(THING),
        "f.NEF": b"",
        "g.txt": b"",
    }
    for name, data in others.items():
        Path("in", name).write_bytes(data)
    assert main(["heal", "in", "--mask", "mask.png", "-o", "out"]) == 0
    assert sorted(os.listdir("out"))[1:] == ["a.png", "b.png", "c.HEIC", "d.bmp", "e.jfif"]
    assert "in in, skipped what Texcore does not read: f.NEF and g.txt." in capsys.readouterr().err


@pytest.mark.parametrize(
    ("given", "words"), [("in", "either could be the other's mask"), ("in/a.jpg", "looks like a photo")]
)
def test_one_photo_is_never_the_others_mask(given, words, capsys):
    Path("in/a.jpg").write_bytes(encoded(THING))
    assert main(["heal", given, "--mask", "in", "-o", "out/"]) == 1
    assert words in capsys.readouterr().err
    assert not Path("out").exists()
