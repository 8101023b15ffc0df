"""Steps that the Krita tests share."""

from pathlib import Path

import numpy as np
from hosts.driving import packed, unpacked, wait_until
from hosts.previews import Preview
from support.scenes import with_alpha

SWAP = [2, 1, 0, 3]


def bgra(rgb):
    return with_alpha(rgb[..., ::-1])


def fresh_docker(krita, tool, **values):
    krita.set_values(automatic=False)
    krita.close_documents()
    krita.choose(tool)
    krita.set_values(**values)


def open_photo(krita, pixels, mask, space=("RGBA", "U8", "")):
    krita.new_document(*pixels.shape[1::-1], space)
    krita.arrange()
    krita.add_layer("Photo", packed(pixels))
    wait_until(lambda: krita.activate("Photo"))
    if mask is not None:
        krita.select(packed(np.rint(mask * 255).astype(np.uint8)))


def shown(krita, name=None):
    """The image, or one of its layers, as RGBA."""
    return unpacked(krita.pixels(name))[..., SWAP]


def apply(krita):
    krita.press("apply_button")
    wait_until(krita.is_idle)
    assert krita.message() == ""


def make_compaction(krita, rgb, name, side):
    """Returns its path. Unlike `apply`, it allows a message, as Krita then says what to do next."""
    fresh_docker(krita, "compact", width=side, height=side)
    open_photo(krita, bgra(rgb), None)
    krita.set_values(save_as=name)
    krita.press("apply_button")
    wait_until(krita.is_idle)
    return Path(krita.variables["HOME"], f".local/share/texcore/compactions/{name}.texcore")


def open_preview(krita, screen):
    screen.click(*krita.centre_of("preview_button"))
    return Preview(screen, krita, "Apply", krita.is_idle)


def undo_result(krita):
    """From Krita 5.3 on, a selection that has followed the result is a step of its own."""
    layers = krita.layers()
    krita.undo()
    if krita.version() >= (5, 3) and krita.layers() == layers:
        krita.undo()
