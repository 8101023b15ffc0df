"""The installer's proof that an adapter's client and the worker understand each other."""

import os
import sys

from .catalogue import find_tool
from .installation import TexcoreError
from .rectangles import Rectangle
from .sources import Inputs, Source, full_mask
from .tasks import Task

_WALL = 200


def main() -> None:
    def wall_with_spot(box: Rectangle) -> bytes:
        x, y, width, height = box
        return bytes(
            0 if 20 <= row < 28 and 20 <= column < 28 else _WALL
            for row in range(y, y + height)
            for column in range(x, x + width)
        )

    wall = Source(None, (0, 0, 48, 48), "u8", "grey", False, wall_with_spot)
    spot = full_mask((20, 20, 8, 8))
    try:
        heal = find_tool("heal")
        task = Task(heal, heal.defaults(), Inputs(heal.layers(heal.defaults(), wall), spot, wall.box), os.getpid())
        while (pieces := task.pump(0.05)) is None:
            pass
    except TexcoreError as error:
        sys.exit(str(error))
    if set(pieces[0].pixels) != {_WALL}:
        sys.exit("The spot is still there.")
