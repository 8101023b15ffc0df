import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageOps
from support.scenes import CHECKOUT, box_mask, photo

import texcore
from texcore.cli import main
from texcore.cli.flags import command_name, flag_name
from texcore.tools import TOOLS

MASK = box_mask((160, 200))


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Image.fromarray(photo()).save("photo.png")
    Image.fromarray(MASK).save("mask.png")


def test_gives_the_librarys_result():
    flags = "heal photo.png --mask mask.png -o new/out.png --grow 2 --seed 3 --quality fast --mirror --compare"
    assert main(flags.split()) == 0
    np.testing.assert_array_equal(
        Image.open("new/out.png"), texcore.heal(photo(), MASK, grow=2, seed=3, quality="fast", mirror=True)
    )
    assert Image.open("new/out.compare.jpg").width > 2 * 200


@pytest.mark.parametrize("mask_is_upright", [True, False])
def test_a_turned_photo_takes_a_mask_drawn_either_way(mask_is_upright):
    exif = Image.Exif()
    exif[274] = 6
    Image.fromarray(photo()).save("photo.png", exif=exif)
    Image.fromarray(np.rot90(MASK, -mask_is_upright)).save("mask.png")
    assert main(["heal", "photo.png", "--mask", "mask.png", "-o", "out.png"]) == 0
    np.testing.assert_array_equal(
        ImageOps.exif_transpose(Image.open("out.png")), texcore.heal(np.rot90(photo(), -1), np.rot90(MASK, -1))
    )


def test_black_ink_is_not_taken_for_alpha():
    Image.fromarray(photo()).convert("CMYK").save("inks.tif")
    assert main(["heal", "inks.tif", "--mask", "mask.png", "-o", "out.tif"]) == 0
    assert np.asarray(Image.open("out.tif"))[MASK][:, :3].min() > 0


def test_one_bad_file_does_not_stop_a_folder(capsys):
    Path("in").mkdir()
    for name in ("a", "b 100% {x}", "c", "d"):
        Image.fromarray(photo()).save(f"in/{name}.jpg")
        Image.fromarray(MASK[:99] if name == "c" else MASK).save(f"in/{name}.mask.png")
    Path("in/a.jpg").write_bytes(Path("in/a.jpg").read_bytes()[:900])
    assert main(["heal", "in", "--mask", "in", "-o", "out"]) == 1
    assert sorted(path.name for path in Path("out").glob("*.jpg")) == ["b 100% {x}.jpg", "d.jpg"]
    errors = capsys.readouterr().err
    assert all(text in errors for text in ("a.jpg: it is truncated", "c.mask.png is 200×99", "2 of 4"))


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("missing.png --mask mask.png -o out.png", "missing.png: there is no such file"),
        ("photo.png --mask missing.png -o out.png", "missing.png: there is no such file"),
        ("photo.png --mask mask.png -o out.xcf", "end its name with"),
        ("photo.png --mask mask.png -o out.png --grow -2", "grow is -2"),
        ("photo.png --mask mask.png -o out.png --compare out.png", "a name of its own"),
        (f"photo.png --mask mask.png -o {'x' * 300}.png", "cannot write"),
        (f"photo.png --mask mask.png -o new/{'x' * 300}/", "cannot write"),
        (f"{'x' * 300}.png --mask mask.png", "cannot read"),
        (f"photo.png --mask {'x' * 300}.png", "cannot read"),
        ("photo.png --mask mask.png -o photo.png/out.png", "not a folder"),
        (". --mask mask.png -o .", "would overwrite"),
        (". --mask mask.png -o out.png", "must be one too"),
    ],
)
def test_errors_are_one_line_and_write_nothing(flags, cause, capsys):
    assert main(["heal", *flags.split()]) == 1
    [line] = capsys.readouterr().err.splitlines()
    assert cause in line
    assert sorted(path.name for path in Path().iterdir()) == ["mask.png", "photo.png"]


@pytest.mark.skipif(sys.platform == "win32", reason="links need a privilege")
@pytest.mark.parametrize("flags", ["-o loop.png", "-o loop.png/", "-o out.png --compare loop.png", "--avoid loop.png"])
def test_a_link_to_itself_is_named_as_such(flags, capsys):
    Path("loop.png").symlink_to("loop.png")
    assert main(["heal", "photo.png", "--mask", "mask.png", *flags.split()]) == 1
    [line] = capsys.readouterr().err.splitlines()
    assert "symbolic links" in line


@pytest.mark.parametrize("tool", TOOLS.values(), ids=list(TOOLS))
def test_every_parameter_has_a_flag(tool, capsys):
    with pytest.raises(SystemExit):
        main([command_name(tool), "--help"])
    text = capsys.readouterr().out
    for parameter in (each for each in tool.parameters[1:] if each.kind != "hidden"):
        flags = ["--down", "--right"] if parameter.name == "offset" else [flag_name(parameter)]
        assert all(flag in text for flag in flags)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_gets_a_progress_bar():
    import termios

    ours, theirs = os.openpty()
    termios.tcsetwinsize(theirs, (24, 80))
    subprocess.run(
        [sys.executable, "-m", "texcore", "heal", "photo.png", "--mask", "mask.png", "-o", "out.png"],
        stderr=theirs,
        check=True,
        env=os.environ | {"PYTHONPATH": str(CHECKOUT)},
    )
    assert b"%|" in os.read(ours, 4096)


def test_synthesize_takes_width_by_height_and_writes_companions():
    Image.fromarray(photo()[..., 0]).save("height.tif")
    flags = "synthesize photo.png --size 90x70 --tileable --companions height.tif -o out.png"
    assert main(flags.split()) == 0
    expected = texcore.synthesize(photo(), (70, 90), tileable=True, companions=[photo()[..., 0]])
    for name, pixels in zip(("out.png", "out.height.tif"), expected, strict=True):
        np.testing.assert_array_equal(Image.open(name), pixels)


def test_a_grey_and_a_translucent_sample_make_a_colour_texture():
    Image.fromarray(photo()).convert("L").save("grey.jpg")
    Image.fromarray(photo()).convert("RGBA").save("photo.png")
    assert main(["synthesize", "grey.jpg", "photo.png", "--size", "64x64", "-o", "out.png"]) == 0
    assert Image.open("out.png").mode == "RGBA"


def test_install_hands_its_flags_to_the_installer(tmp_path):
    elsewhere = dict.fromkeys(("HOME", "XDG_DATA_HOME", "LOCALAPPDATA"), str(tmp_path))
    command = [sys.executable, "-m", "texcore", "install", "--check"]
    done = subprocess.run(command, cwd=CHECKOUT, env=os.environ | elsewhere, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (1, "")
    assert done.stdout.startswith(f"Texcore is not installed in {tmp_path}")
