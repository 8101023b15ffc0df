"""What a repeat on a small selection costs in GIMP, beside an empty Python procedure.

tests/hosts/in-hosts python3 install.py --test -s tests/bench/repeat_in_gimp.py
"""

import numpy as np
from hosts.conftest import gimp, user  # noqa: F401
from hosts.driving import packed
from scenes import landscape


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
