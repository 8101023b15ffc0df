"""What a repeat on a small selection costs in GIMP, beside an empty Python procedure.

tests/hosts/in-hosts python3 install.py --test -s tests/bench/repeat_in_gimp.py
"""

import numpy as np
from hosts.conftest import gimp, user  # noqa: F401
from hosts.driving import packed
from scenes import landscape


def test_repeat(gimp):  # noqa: F811
    empty = np.median([gimp.seconds_for("empty_python_procedure") for _ in range(9)])
    print(f"\nempty Python procedure: {empty:.3f} s")
    for side in (1200, 10000):
        image = gimp.new_image(side, side)
        layer = gimp.add_layer(image, packed(landscape()))
        gimp.of_item(layer, "resize", side, side, 0, 0)
        gimp.of_image(image, "select_ellipse", 2, 300, 500, 40, 40)  # 2 replaces the selection
        seconds = [gimp.seconds_for("run", "texcore-heal", image, layer, mode="WITH_LAST_VALS") for _ in range(10)]
        print(f"{side}² layer: first {seconds[0]:.3f} s, then {np.median(seconds[1:]):.3f} s")
        assert np.median(seconds[1:]) - empty <= 0.3
