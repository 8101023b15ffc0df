"""Steps that the GIMP tests share."""

from pathlib import Path

import numpy as np
from hosts.driving import Remote, connected, packed, unpacked, wait_until
from hosts.previews import Preview

RGBA = "R'G'B'A u8"


def opened(gimp, pixels, mask=None, name="Photo"):
    image = gimp.new_image(*pixels.shape[1::-1])
    layer = gimp.add_layer(image, packed(pixels), RGBA if pixels.shape[2] == 4 else "R'G'B' u8", name=name)
    if mask is not None:
        gimp.select(image, packed(mask * np.uint8(255)))
    return image, layer


def layers_of(gimp, image):
    return [unpacked(gimp.pixels(each, RGBA)) for each in gimp.layers(image)]


def profile_of(gimp):
    return next(Path(gimp.variables["HOME"], ".config/GIMP").glob("3.*"))


def search_words(tool):
    """Which find that tool first."""
    return {"heal": "inpaint", "select_object": "grabcut", "remove_object": "magic eraser"}.get(tool.name, tool.label)


def open_by_search(gimp, screen, words):
    screen.activate("gimp", "--class")
    screen.do("sleep", 0.7, "key", "slash")
    screen.activate("Search Actions")
    screen.do("sleep", 0.5, "type", "--delay", 60, words)
    screen.do("sleep", 1.5, "key", "Return")
    return preview_of(gimp, screen)


def preview_of(gimp, screen):
    """Of the dialog that is open, or about to be."""

    def address():
        paths = (Path(gimp.variables["XDG_RUNTIME_DIR"], f"dialog-{process}") for process in gimp.plug_ins())
        return next((path for path in paths if path.exists()), None)

    return Preview(screen, Remote(connected(wait_until(address))), "OK", lambda: not gimp.plug_ins())
