"""`--resume`, wherever the results lie."""

import os
from pathlib import Path

import pytest
from PIL import Image
from support.scenes import box_mask, photo

from texcore.cli import main
from texcore.cli.batch.record import FILE_NAME


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in").mkdir()
    Image.fromarray(photo()[..., 0]).save("height.png")
    for name in "ab":
        Image.fromarray(photo()).save(f"in/{name}.png")
        Image.fromarray(box_mask((160, 200))).save(f"in/{name}.mask.png")


@pytest.fixture
def heal(capsys):
    """Gives the files that it wrote, and keeps all that it said."""

    def run(words, status=0):
        assert main(["heal", "--mask", "in", *words.split()]) == status
        out, errors = (text.replace(os.sep, "/") for text in capsys.readouterr())
        run.said = out + errors
        return [line.split()[1] for line in out.splitlines() if line.startswith("Wrote")]

    return run


def change(path):
    """Its time stays, as after a copy that keeps times."""
    status = Path(path).stat()
    Image.open(path).transpose(Image.Transpose.FLIP_TOP_BOTTOM).save(path)
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))


def test_only_what_is_missing_is_done(heal):
    assert heal("in -o out") == ["out/a.png", "out/b.png"]
    Path("out/b.png").unlink()
    assert heal("in -o out --resume") == ["out/b.png"]
    assert "Skipped 1 of 2 pictures as already done in out/" in heal.said
    Path("in/a.png").touch()
    Path("out").rename("moved")
    assert heal("in -o moved --resume --quality balanced") == []


@pytest.mark.parametrize(
    ("changed", "redone"), [("in/b.png", "b"), ("in/a.mask.png", "a"), ("height.png", "ab"), ("out/a.png", "a")]
)
def test_a_result_of_other_inputs_is_not_done_and_is_replaced_only_when_asked(heal, changed, redone):
    words = "in -o out --companions height.png"
    heal(words)
    change(changed)
    assert heal(f"{words} --resume", status=1) == []
    assert f"Skipped {2 - len(redone)} of 2" in heal.said
    assert "not known to come from these options and inputs" in heal.said
    assert {f"out/{name}.png" for name in redone} <= set(heal(f"{words} --resume --overwrite"))
    assert heal(f"{words} --resume") == []


@pytest.mark.parametrize("option", ["--grow 3", "--seed 1", "--invert-mask", "--no-alpha", "--variations 2"])
def test_nor_is_a_result_of_other_options(heal, option):
    heal("in -o out")
    heal(f"in -o out --resume {option}", status=1)
    assert "Skipped 0 of 2" in heal.said


def test_nor_is_another_tools_result_or_a_copy_of_the_photo(heal):
    assert main(["remove-dust", "in", "-o", "out", "-q"]) == 0
    Path("out/b.png").write_bytes(Path("in/b.png").read_bytes())
    assert heal("in -o out --resume --overwrite") == ["out/a.png", "out/b.png"]


def test_results_that_have_changed_places_are_not_done(heal):
    change("in/b.png")
    heal("in -o out")
    Path("out/a.png").replace("out/b.png")
    assert heal("in -o out --resume", status=1) == ["out/a.png"]


def test_a_record_that_was_cut_short_still_serves(heal):
    heal("in/a.png -o out/ --resume")
    with Path("out", FILE_NAME).open("ab") as record:
        record.write(b"\n12ab\xff")
    assert heal("in -o out --resume") == ["out/b.png"]
    assert heal("in -o out --resume") == []


@pytest.mark.parametrize("missing", ["out/a.height.png", "out/b.compare.jpg"])
def test_a_missing_companion_or_comparison_is_added(heal, missing):
    words = "in -o out --companions height.png --compare"
    heal(words)
    whole = Path(missing).read_bytes()
    Path(missing).unlink()
    assert heal(f"{words} --resume") == [missing]
    assert Path(missing).read_bytes() == whole


def test_a_sheet_of_variations_is_a_pictures_only_output(heal):
    words = "in -o out --variations 2 --companions height.png --compare"
    heal(words)
    Path("out/a.png").unlink()
    assert heal(f"{words} --resume") == ["out/a.png"]


def test_the_default_folder_of_the_same_command_is_continued(heal):
    heal("in")
    heal("in --grow 3")
    Path("in/heal/b.png").unlink()
    assert heal("in --resume") == ["in/heal/b.png"]
    assert heal("in --resume --grow 5") == ["in/heal-3/a.png", "in/heal-3/b.png"]
    assert "skipped what" not in heal.said


def test_results_beside_the_photos_are_neither_healed_again_nor_replaced(heal):
    words = "in/*.png --companions height.png"
    heal(words)
    Path("in/b.heal.png").unlink()
    assert heal(f"{words} --resume") == ["in/b.heal.png"]
    change("in/a.png")
    assert heal(f"{words} --resume") == ["in/a.heal-2.png", "in/a.heal-2.height.png"]
    assert heal(f"{words} --resume") == []


@pytest.mark.parametrize(
    ("words", "cause"),
    [("in/a.png -o in/a.png", "--resume cannot tell"), ("in/a.png in/b.png -o in/", "would overwrite the original")],
)
def test_an_original_never_counts_as_its_own_result(heal, words, cause):
    assert heal(f"{words} --resume", status=1) == []
    assert cause in heal.said


def test_a_missing_mask_is_still_reported(heal):
    heal("in -o out")
    Path("in/a.mask.png").unlink()
    assert heal("in -o out --resume", status=1) == []
    assert "no mask for a.png" in heal.said
