"""Four hard removals by mouse in the real hosts, and how soon a first click is answered.

tests/hosts/in-hosts env PHOTOS=corpus SHEETS=out python3 install.py --test -n0 -s tests/bench/gestures.py

Every press of a button, click and drag between opening the preview and OK counts. Look at the results in SHEETS.
"""

import os
import time
from pathlib import Path

import numpy as np
import pytest
from hosts.conftest import screen, start_krita, user  # noqa: F401
from hosts.driving import wait_until
from hosts.test_previews import running_studio, studio  # noqa: F401
from PIL import Image

MOST_GESTURES = 8


def loop(*numbers):
    points = list(zip(numbers[::2], numbers[1::2], strict=True))
    return "drag", *points, points[0]


# fmt: off
SITTINGS = {
    "everyday/beach-woman-shadow": [("press", "Click object"), ("click", 655, 819)],
    "everyday/bridge-cyclist": [
        ("press", "Click object"), ("click", 379, 337), ("click", 380, 480), ("patch", (380, 400), (475, 445)),
        ("press", "Brush"), ("drag", (135, 496), (200, 505), (290, 513), (375, 520)),
        ("patch", (250, 510), (235, 575)),
    ],
    "everyday/bench-two-sitters": [
        ("thinnest",),
        loop(821, 390, 789, 391, 770, 406, 757, 430, 760, 473, 740, 485, 719, 488, 709, 497, 687, 538, 675, 603, 679,
             636, 693, 648, 709, 650, 703, 663, 702, 691, 679, 701, 674, 709, 675, 727, 686, 736, 732, 731, 751, 742,
             772, 803, 772, 861, 761, 867, 750, 897, 740, 901, 734, 912, 736, 929, 758, 944, 780, 944, 793, 938, 815,
             917, 821, 903, 815, 869, 830, 826, 844, 881, 855, 892, 871, 894, 887, 888, 903, 867, 898, 816, 889, 803,
             878, 798, 874, 778, 876, 740, 892, 708, 898, 647, 911, 629, 911, 595, 902, 579, 897, 522, 874, 493, 857,
             483, 862, 439, 845, 406),
        loop(396, 394, 381, 401, 373, 413, 368, 482, 338, 519, 337, 570, 350, 621, 272, 723, 267, 764, 277, 804, 295,
             819, 316, 819, 342, 791, 353, 816, 358, 848, 350, 918, 364, 934, 389, 933, 400, 923, 410, 873, 407, 822,
             420, 780, 429, 815, 424, 835, 426, 888, 420, 902, 421, 924, 429, 936, 448, 938, 466, 931, 478, 911, 473,
             852, 479, 842, 479, 814, 488, 775, 508, 744, 536, 680, 534, 643, 518, 622, 526, 600, 528, 517, 517, 495,
             491, 483, 470, 462, 469, 432, 450, 406, 429, 395),
        loop(302, 655, 395, 655, 395, 800, 305, 810, 296, 750), ("patch", (345, 730), (872, 730)),
        loop(350, 480, 470, 480, 470, 646, 342, 646), ("patch", (410, 590), (595, 590)),
        loop(845, 795, 884, 795, 884, 900, 845, 900),
    ],
    "objects/boat": [
        ("thinnest",),
        loop(795, 783, 990, 780, 1070, 875, 1102, 950, 1082, 1100, 1060, 1230, 1005, 1230, 845, 1175, 810, 1020,
             785, 900),
        loop(790, 825, 1065, 825, 1110, 950, 1090, 1075, 820, 1075, 790, 930), ("patch", (940, 950), (930, 800)),
        loop(830, 1080, 1080, 1080, 1080, 1195, 845, 1195), ("patch", (950, 1130), (1200, 1140)),
    ],
}
# fmt: on


def photo(name):
    return Image.open(Path(os.environ["PHOTOS"], f"{name}.jpg")).convert("RGB")


@pytest.mark.parametrize("name", SITTINGS)
@pytest.mark.usefixtures("model_file")
def test_a_hard_removal(studio, screen, name):  # noqa: F811
    studio.open(np.asarray(photo(name)))
    preview = studio.preview("heal")
    screen.clicks = 0
    for gesture, *details in SITTINGS[name]:
        if gesture == "thinnest":
            x, y, width, height = preview["slider"]
            screen.drag((x + width // 4, y + height // 2), (x - 5, y + height // 2))
        elif gesture == "patch":
            preview.drag(*details, holding="ctrl")
        else:
            getattr(preview, gesture)(*details)
    count = screen.clicks
    screen.photograph(f"{studio.name}-{Path(name).name}")
    preview.apply()
    Image.fromarray(studio.shown()).save(Path(os.environ["SHEETS"], f"{studio.name}-{Path(name).name}-result.png"))
    print(f"\n{name} in {studio.name}: {count} gestures")
    assert count <= MOST_GESTURES


@pytest.mark.parametrize("width", [2000, 5400])
@pytest.mark.usefixtures("model_file")
def test_the_first_click(studio, screen, width):  # noqa: F811
    """Once the picture has been encoded, which begins as the preview opens."""
    studio.open(np.asarray(photo("everyday/beach-woman-shadow").resize((width, width * 2 // 3))))
    preview = studio.preview("heal")
    opened = time.perf_counter()
    preview.press("Click object")
    wait_until(lambda: preview["is_ready_for_clicks"])
    ready = time.perf_counter()
    screen.click(*preview.on_screen(0.32 * width, 0.4 * width))
    clicked = time.perf_counter()
    wait_until(lambda: preview["marks"], pause=0.03)
    found = time.perf_counter()
    wait_until(lambda: preview["pictures"], pause=0.03)
    times = f"ready after {ready - opened:.1f} s, found in {found - clicked:.2f} s"
    print(f"\n{width} pixels in {studio.name}: {times}, first fill after {time.perf_counter() - clicked:.2f} s")
    preview.close()
    assert found - clicked < 1
