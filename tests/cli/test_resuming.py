"""`--resume`, wherever the results lie."""

import os
from pathlib import Path

import pytest
from PIL import Image
from scenes import box_mask, photo

from texcore.cli import main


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


def edit_later(path):
    """As if all else had been written a while ago."""
    for other in Path().rglob("*.*"):
        earlier = other.stat().st_mtime_ns - 60 * 10**9
        os.utime(other, ns=(earlier, earlier))
    Path(path).touch()


def test_only_what_is_missing_is_done_and_only_with_the_flag(heal):
    assert heal("in -o out --resume") == ["out/a.png", "out/b.png"]
    Path("out/b.png").unlink()
    assert heal("in -o out --resume") == ["out/b.png"]
    assert "Skipped 1 of 2 pictures as already done in out/" in heal.said
    assert heal("in -o out --resume") == []
    assert heal("in -o out") == ["out/a.png", "out/b.png"]


@pytest.mark.parametrize(("changed", "redone"), [("in/b.png", "b"), ("in/a.mask.png", "a"), ("height.png", "ab")])
def test_a_result_older_than_any_of_its_inputs_is_made_again(heal, changed, redone):
    heal("in -o out --companions height.png")
    edit_later(changed)
    expected = [f"out/{name}{ending}" for name in redone for ending in (".png", ".height.png")]
    assert heal("in -o out --resume --companions height.png") == expected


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
    Path("out/a.png").write_bytes(b"")
    assert heal(f"{words} --resume") == ["out/a.png"]


def test_the_latest_default_folder_is_continued_and_nothing_in_it_is_replaced(heal):
    heal("in")
    heal("in")
    Path("in/heal-2/b.png").unlink()
    assert heal("in --resume") == ["in/heal-2/b.png"]
    edit_later("in/a.mask.png")
    assert heal("in --resume", status=1) == []
    assert "in/heal-2/a.png is out of date; to replace it, add -o in/heal-2/" in heal.said
    assert heal("in --resume -o in/heal-2/") == ["in/heal-2/a.png"]


def test_results_beside_the_photos_are_neither_healed_again_nor_replaced(heal):
    words = "in/*.png --companions height.png"
    heal(words)
    Path("in/b.heal.png").unlink()
    assert heal(f"{words} --resume") == ["in/b.heal.png", "in/b.heal.height.png"]
    edit_later("in/a.png")
    assert heal(f"{words} --resume") == ["in/a.heal-2.png", "in/a.heal-2.height.png"]
    assert heal(f"{words} --resume") == []


@pytest.mark.parametrize(
    ("words", "cause"),
    [("in/a.png -o in/a.png", "--resume cannot tell"), ("in/a.png in/b.png -o in/", "would overwrite the original")],
)
def test_an_original_never_counts_as_its_own_result(heal, words, cause):
    edit_later("in/a.png")
    assert heal(f"{words} --resume", status=1) == []
    assert cause in heal.said


def test_a_missing_mask_is_still_reported(heal):
    heal("in -o out")
    Path("in/a.mask.png").unlink()
    assert heal("in -o out --resume", status=1) == []
    assert "no mask for a.png" in heal.said
