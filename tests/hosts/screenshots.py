"""Remakes the manual's screenshots, when it is named: python3 install.py --test -n0 tests/hosts/screenshots.py"""

from pathlib import Path

import numpy as np
import pytest
from hosts.driving import wait_until
from hosts.krita_steps import bgra, fresh_docker, open_photo
from hosts.starting import start_gimp
from hosts.studios import Gimp
from PIL import Image
from support.scenes import CHECKOUT, SAMPLES, porch

import texcore

WHOLE_SCREEN = (0, 0, 1366, 768)
WIDEST = 1040


def keep(screen, name, place=WHOLE_SCREEN):
    picture = Image.fromarray(screen.grab(*place))
    picture.thumbnail((WIDEST, WIDEST), Image.Resampling.LANCZOS)
    picture.save(CHECKOUT / f"docs/pictures/{name}.jpg", quality=82, optimize=True)


@pytest.mark.usefixtures("model_file")
def test_the_dialog_in_gimp(screen):
    with start_gimp(screen.variables, ["gimp"], "-s") as host:
        studio = Gimp(host, screen)
        studio.open(porch())
        preview = studio.preview("heal")
        screen.do("getactivewindow", "windowmove", 0, 0, "windowsize", 1366, 744, "sleep", 0.5)
        preview.press("Click object")
        preview.click(385, 90)
        for label in ("Before", "Mask"):
            preview.press(label)
        assert preview["pictures"] == 1
        screen.do("mousemove", 1200, 560, "sleep", 0.5)
        keep(screen, "gimp")
        preview.close()


def test_the_remove_brush_in_krita(krita, screen):
    fresh_docker(krita, "heal")
    open_photo(krita, bgra(np.asarray(Image.open(SAMPLES / "boulder.jpg"))), None)
    krita.choose_brush(14)
    screen.click(*krita.centre_of("brush_button"))
    wait_until(lambda: krita.active_layer() == "Remove brush")
    angles = np.linspace(1.9, 7.6, 24)
    loop = [krita.on_screen(int(307 + 72 * np.cos(each)), int(218 + 68 * np.sin(each))) for each in angles]
    screen.drag(*loop, meanwhile=lambda: keep(screen, "krita"))
    wait_until(lambda: ("Remove Object 1", "Removals") in krita.layers() and krita.is_idle())
    screen.click(*krita.centre_of("brush_button"))


def test_painting_in_krita(krita, screen):
    compaction = texcore.compact(np.asarray(Image.open(SAMPLES / "forest.jpg")))
    library = Path(krita.variables["HOME"], ".local/share/texcore/compactions")
    library.mkdir(exist_ok=True)
    compaction.save(library / "Forest.texcore")
    fresh_docker(krita, "expand")
    open_photo(krita, np.zeros((480, 720, 4), np.uint8), None)
    krita.choose_brush(130)
    krita.press("paint_button")
    shape = compaction.control.shape[:2]
    for row, kind in ((130, [-1, -1, 2]), (240, [2, -1, -1]), (350, [-1, 2, -1])):
        likeness = np.argsort(compaction.control @ kind, axis=None)
        y, x = np.unravel_index(likeness[-len(likeness) // 14], shape)
        screen.click(*krita.centre_of("picker", float(x + 0.5) / shape[1], float(y + 0.5) / shape[0]))
        screen.drag(*(krita.on_screen(x, row + int(20 * np.sin(x / 70))) for x in range(100, 640, 40)))
        krita.wait_until_resting()
    assert "Live texture" in dict(krita.layers())
    keep(screen, "krita-painting")
    krita.press("cancel_button")
