"""GIMP and Krita behind one set of steps, for what should work alike in both."""

import time

import numpy as np
from hosts import gimp_steps, krita_steps
from hosts.driving import packed, unpacked, wait_until
from hosts.krita_steps import SWAP
from support.scenes import with_alpha

from texcore.tools import TOOLS


class Gimp:
    name, confirm = "gimp", "OK"

    def __init__(self, host, screen):
        self.host, self._screen = host, screen

    def begin(self):
        """GIMP keeps a tool's last values in files."""
        for path in gimp_steps.profile_of(self.host).glob("plug-in-settings/*texcore*"):
            path.unlink()

    def open(self, pixels, mask=None):
        self.image, _ = gimp_steps.opened(self.host, pixels, mask)
        self.host.display(self.image)

    def add_layer(self, name, pixels):
        """Above the others, which it does not take over from as the active one."""
        photo = self.host.layers(self.image)[-1]
        layer = self.host.add_layer(self.image, packed(pixels), gimp_steps.RGBA, name=name)
        self.host.activate(photo)
        return layer

    def hide(self, name):
        self.host.of_item(self._layer(name), "set_visible", False)

    def activate(self, name):
        self.host.activate(self._layer(name))

    def layer_names(self):
        return [self.host.of_item(layer, "get_name") for layer in self.host.layers(self.image)]

    def select(self, mask):
        self.host.select(self.image, packed(mask * np.uint8(255)))

    def selection(self):
        return unpacked(self.host.selection(self.image))[..., 0] > 0

    def preview(self, tool):
        return gimp_steps.open_by_search(self.host, self._screen, gimp_steps.search_words(TOOLS[tool]))

    def shown(self):
        return unpacked(self.host.visible(self.image))

    def undo(self):
        self._screen.activate("gimp", "--class")
        self._screen.do("sleep", 0.5, "key", "ctrl+z")

    def _layer(self, name):
        return self.host.layers(self.image)[self.layer_names().index(name)]


class Krita:
    name, confirm = "krita", "Apply"

    def __init__(self, host, screen):
        self.host, self._screen = host, screen

    def begin(self):
        self.host.close_documents()
        self.host.reset_forms()

    def open(self, pixels, mask=None):
        krita_steps.open_photo(self.host, (pixels if pixels.shape[2] == 4 else with_alpha(pixels))[..., SWAP], mask)

    def add_layer(self, name, pixels):
        self.host.add_layer(name, packed(pixels[..., SWAP]))
        self.activate("Photo")

    def hide(self, name):
        self.host.hide(name)

    def activate(self, name):
        time.sleep(0.3)
        wait_until(lambda: self.host.activate(name))

    def layer_names(self):
        return [name for name, _ in self.host.layers()]

    def select(self, mask):
        self.host.select(packed(mask * np.uint8(255)))

    def selection(self):
        return unpacked(self.host.selection())[..., 0] > 0

    def preview(self, tool):
        self.host.choose(tool, reset=False)
        return krita_steps.open_preview(self.host, self._screen)

    def shown(self):
        return unpacked(self.host.pixels())[..., 2::-1]

    def undo(self):
        krita_steps.undo_result(self.host)
