"""What a repeat costs in GIMP beside an empty Python procedure, and how soon a preview of a large photo appears.

tests/hosts/in-hosts env PHOTO=bird.jpg python3 install.py --test -n0 -s tests/bench/in_hosts.py
"""

import os
import time
from pathlib import Path

import numpy as np
from hosts.conftest import gimp, gimp_window, krita, screen, start_krita, user  # noqa: F401
from hosts.driving import packed
from hosts.gimp_steps import open_by_search, opened
from hosts.krita_steps import bgra, fresh_docker, open_photo, open_preview
from PIL import Image
from support.scenes import SAMPLES, landscape


def photo_and_mask():
    path = Path(os.environ.get("PHOTO", SAMPLES / "conifer.jpg"))
    return np.asarray(Image.open(path).convert("RGB")), np.asarray(Image.open(path.with_suffix(".mask.png"))) > 0


def test_repeat(gimp):  # noqa: F811
    extras = []
    for side in (1200, 10000):
        image = gimp.new_image(side, side)
        layer = gimp.add_layer(image, packed(landscape()))
        gimp.of_item(layer, "resize", side, side, 0, 0)
        gimp.of_image(image, "select_ellipse", 2, 300, 500, 40, 40)  # 2 replaces the selection
        repeat = ("run", "texcore-heal", image, layer, "WITH_LAST_VALS")
        first = gimp.seconds_for(*repeat)
        # In turns, so that both see the same load on the machine.
        pairs = [(gimp.seconds_for("empty_python_procedure"), gimp.seconds_for(*repeat)) for _ in range(15)]
        empty, ours = np.median(pairs, axis=0)
        print(f"\n{side}² layer: first {first:.2f} s, then {ours:.2f} s; an empty procedure {empty:.2f} s")
        extras.append(ours - empty)
    assert max(extras) <= 0.3


def check_first_preview(preview, host):
    """With the photo still to be read for display, and a worker that is running."""
    for _ in range(7):
        preview.remote.time_first_preview()
        time.sleep(1)  # asking would take time of its own
        preview.settle()
    seconds, pauses = np.transpose(preview.remote.first_preview_times())
    print(f"\nA preview in {host}: {np.median(seconds):.2f} s; the longest pause of its window {pauses.max():.2f} s")
    assert np.median(seconds) < 0.5


def test_preview_in_gimp(gimp_window, screen):  # noqa: F811
    image, _ = opened(gimp_window, *photo_and_mask())
    gimp_window.display(image)
    check_first_preview(open_by_search(gimp_window, screen, "inpaint"), "GIMP")


def test_preview_in_krita(krita, screen):  # noqa: F811
    photo, mask = photo_and_mask()
    fresh_docker(krita, "heal")
    open_photo(krita, bgra(photo), mask)
    check_first_preview(open_preview(krita, screen), "Krita")
