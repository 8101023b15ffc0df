"""Each kind of result, from files to files."""

from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image
from support.blemishes import dusty_sky, sky, wired_sky
from support.scenes import GREEN, RED, box_mask, noise, photo, two_materials, with_alpha

import texcore
from texcore.cli import main

MASK = box_mask((160, 200))
SOURCE, GUIDE = two_materials()
CUT = with_alpha(photo(), ~MASK * 255)
FILES = {"photo": photo(), "mask": MASK, "cut": CUT, "source": SOURCE, "guide": GUIDE, "flipped": 255 - GUIDE}
FILES |= {"green": noise(GREEN), "red": noise(RED)}
THING = np.where(MASK[..., None], np.uint8(RED), noise(GREEN, (160, 200)))
WIRE, _, STROKE = wired_sky()
DUST, _ = dusty_sky()
FILES |= {"thing": THING, "wire": WIRE, "stroke": STROKE, "dust": DUST}
equal = np.testing.assert_array_equal


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, pixels in FILES.items():
        Image.fromarray(pixels).save(f"{name}.png")


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("extend photo.png --margins 0 9 0 5 --compare", lambda: texcore.extend(photo(), (0, 9, 0, 5))),
        ("extend photo.png --aspect 3 2", lambda: texcore.extend(photo(), aspect=(3, 2))),
        ("heal-transparency cut.png", lambda: texcore.heal_transparency(CUT)),
        ("move photo.png --mask mask.png --down -20 --right 30", lambda: texcore.move(photo(), MASK, (-20, 30))),
        (
            "select-object photo.png --rough-mask mask.png --method graphcut",
            lambda: texcore.select_object(photo(), MASK, method="graphcut") * 255,
        ),
        (
            "remove-object thing.png --points 100,75 --method graphcut",
            lambda: texcore.remove_object(THING, points=[(75, 100)], method="graphcut"),
        ),
        ("select-wire wire.png --rough-mask stroke.png", lambda: texcore.select_wire(WIRE, STROKE) * 255),
        ("remove-wire wire.png --rough-mask stroke.png", lambda: texcore.remove_wire(WIRE, STROKE)),
        ("select-wire wire.png", lambda: texcore.select_wire(WIRE) * 255),
        ("remove-wire wire.png --all-wires", lambda: texcore.remove_wire(WIRE, all_wires=True)),
        ("select-dust dust.png --sensitivity 0.7", lambda: texcore.select_dust(DUST, sensitivity=0.7) * 255),
        (
            "transfer source.png --source-guide guide.png --target-guide flipped.png",
            lambda: texcore.transfer(SOURCE, GUIDE, 255 - GUIDE),
        ),
        ("transfer source.png --regions 2", lambda: texcore.transfer(SOURCE, regions=2)),
        ("stylize photo.png --style red.png", lambda: texcore.stylize(photo(), noise(RED))),
        ("enlarge red.png --factor 2 --detail green.png", lambda: texcore.enlarge(noise(RED), 2, detail=noise(GREEN))),
        (
            "mix green.png red.png --size 200x160 --weights mask.png",
            lambda: texcore.mix([noise(GREEN), noise(RED)], (160, 200), weights=[MASK]),
        ),
    ],
    ids=lambda value: value.split()[0] if isinstance(value, str) else "",
)
def test_gives_the_librarys_result(flags, expected):
    assert main([*flags.split(), "-o", "out.png"]) == 0
    equal(Image.open("out.png"), expected())


def test_it_says_how_many_it_found(capsys):
    assert main(["remove-dust", "dust.png", "wire.png", "-o", "out/"]) == 0
    assert main(["select-wire", "wire.png"]) == 0
    notes = [line.partition(".png ")[2] for line in capsys.readouterr().out.splitlines()]
    assert notes == ["(12 spots)", "(no spots; nothing changed)", "(1 wire)"]


def test_wires_that_nobody_marked_need_their_flag(capsys):
    assert main(["remove-wire", "wire.png", "-o", "out.png"]) != 0
    assert "--all-wires" in capsys.readouterr().err
    assert not Path("out.png").exists()


def test_a_solid_and_its_preview():
    assert main(["solid", "red.png", "--size", "20x16x8", "-o", "out.tif", "--preview"]) == 0
    equal(tifffile.imread("out.tif"), texcore.solid(noise(RED), (8, 16, 20)))
    assert Image.open("out.preview.jpg").size == (800, 400)


def test_a_compaction_with_a_grey_control_map_is_made_and_painted_with():
    assert (
        main(["compact", "source.png", "--control", "guide.png", "--size", "32x32", "-o", "a.texcore", "--parts"]) == 0
    )
    made = texcore.compact(SOURCE, control=GUIDE[..., 0], shape=(32, 32))
    equal(Image.open("a.texture.png"), made.texture)
    Image.open("flipped.png").quantize(2).save("flipped.png")  # its palette must not limit the result
    assert main(["expand", "a.texcore", "--control", "flipped.png", "-o", "out.png"]) == 0
    equal(Image.open("out.png"), texcore.expand(made, 255 - GUIDE[..., 0]))


def test_a_removal_follows_a_small_layout_and_crosses_joins():
    Image.fromarray(layout := with_alpha(noise(RED, (16, 20)), 200)).save("layout.png")
    assert (
        main(["heal", "photo.png", "--mask", "mask.png", "--layout", "layout.png", "--tileable", "-o", "out.png"]) == 0
    )
    equal(Image.open("out.png"), texcore.heal(photo(), MASK, layout=layout, tileable=True))


def test_the_place_to_copy_from_is_given_as_an_offset_is():
    assert main(["heal", "photo.png", "--mask", "mask.png", "--copy-from-right", "-60", "-o", "out.png"]) == 0
    equal(Image.open("out.png"), texcore.heal(photo(), MASK, copy_from=(0, -60)))


def test_variations_make_a_sheet():
    assert main(["heal", "photo.png", "--mask", "mask.png", "--variations", "4", "-o", "out.png"]) == 0
    assert min(Image.open("out.png").size) >= 2 * 150


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("expand photo.png --control guide.png -o out.png", "photo.png: it is not a compaction"),
        ("compact photo.png -o out.png", ".texcore"),
        ("solid red.png --size 8x8x8 -o out.obj", "out.obj"),
        ("extend photo.png --margins 0 -4 0 0 -o out.png", "margins"),
        ("transfer source.png --source-guide photo.png --target-guide guide.png -o out.png", "200×160"),
    ],
)
def test_bad_input_writes_nothing(capsys, flags, words):
    assert main(flags.split()) == 1
    assert words in capsys.readouterr().err
    assert not list(Path().glob("out*"))


def test_one_command_cleans_a_folder_with_no_masks():
    Path("scans").mkdir()
    for name, pixels in (("dusty", DUST), ("clean", sky())):
        Image.fromarray(pixels).save(f"scans/{name}.png")
    assert main(["remove-dust", "scans", "-o", "cleaned"]) == 0
    equal(Image.open("cleaned/dusty.png"), texcore.remove_dust(DUST))
    equal(Image.open("cleaned/clean.png"), sky())


@pytest.mark.parametrize("layout", ["page", "channel"])
def test_a_scans_own_infrared_is_used(layout):
    scan = photo() * np.uint16(257)
    speck = box_mask((160, 200), 70, 90, 4, 4)
    infrared = np.where(speck, 9000, noise(220, (160, 200), 1)[..., 0] * np.uint16(257))
    with tifffile.TiffWriter("scan.tif") as file:
        if layout == "page":
            file.write(scan, photometric="rgb")
            file.write(scan[::8, ::8], photometric="rgb", subfiletype=1)
            file.write(infrared)
        else:
            file.write(np.dstack([scan, infrared]), photometric="rgb", extrasamples=["unspecified"])
    assert main(["select-dust", "scan.tif", "-o", "found.png"]) == 0
    found = np.asarray(Image.open("found.png")) > 0
    assert found[speck].all()
    assert found.sum() < 100


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("remove-object thing.png --points 900,20 --method graphcut", "off the image (200×160)"),
        ("remove-object green.png --points 40,50 --method graphcut", "no object was found"),
        ("remove-object thing.png --method graphcut", "give points"),
        ("remove-wire dust.png --rough-mask stroke.png", "no wire was found"),
    ],
)
def test_pointing_at_nothing_writes_nothing(flags, words, capsys):
    assert main([*flags.split(), "-o", "out.png"]) == 1
    assert words in capsys.readouterr().err
    assert not Path("out.png").exists()
