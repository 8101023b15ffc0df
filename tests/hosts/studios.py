"""GIMP and Krita behind one set of steps, for what should work alike in both."""

import time

import numpy as np
from hosts import gimp_steps, krita_steps
from hosts.driving import packed, unpacked, wait_until
from hosts.krita_steps import SWAP
from support.scenes import with_alpha

from texcore.tools import TOOLS


class _Studio:
    def __init__(self, host, screen=None):
        self.host, self._screen = host, screen

    def _with_layers(self, values):
        """A form's values, in which each picture has become a hidden layer."""
        pictures = {name: value for name, value in values.items() if isinstance(value, np.ndarray)}
        layers = {name: self.add_layer(name, pixels) for name, pixels in pictures.items()}
        for name in layers:
            self.hide(name)
        return values | layers


class Gimp(_Studio):
    name, confirm = "gimp", "OK"

    def begin(self):
        """GIMP keeps a tool's last values in files."""
        for path in gimp_steps.profile_of(self.host).glob("plug-in-settings/*texcore*"):
            path.unlink()

    def open(self, pixels, mask=None):
        self.image, _ = gimp_steps.opened(self.host, pixels, mask)
        if self._screen:
            self.host.display(self.image)

    def as_read(self, pixels):
        return pixels

    def run(self, tool, **values):
        outcome = self._outcome(tool, values)
        assert not isinstance(outcome, str), outcome
        assert self.host.of_image(self.image, "get_channels") == 0
        self.image = outcome or self.image

    def refusal(self, tool, **values):
        return self._outcome(tool, values)

    def result(self, name="Photo"):
        """That layer, or the only one of a new image."""
        [layer] = [self._layer(name)] if name in self.layer_names() else self.host.layers(self.image)
        encoding = gimp_steps.RGBA if self.host.of_item(layer, "has_alpha") else "R'G'B' u8"
        return unpacked(self.host.pixels(layer, encoding))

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
        return unpacked(self.host.selection(self.image))[..., 0]

    def preview(self, tool):
        return gimp_steps.open_by_search(self.host, self._screen, gimp_steps.search_words(TOOLS[tool]))

    def shown(self):
        return unpacked(self.host.visible(self.image))

    def undo(self):
        self._screen.activate("gimp", "--class")
        self._screen.do("sleep", 0.5, "key", "ctrl+z")

    def _layer(self, name):
        return self.host.named(self.image, name)

    def _outcome(self, tool, values):
        procedure = "texcore-" + tool.replace("_", "-")
        return self.host.run(procedure, self.image, self._layer("Photo"), **self._with_layers(values))


class Krita(_Studio):
    name, confirm = "krita", "Apply"

    def begin(self):
        self.host.close_documents()
        self.host.reset_forms()

    def open(self, pixels, mask=None):
        krita_steps.open_photo(self.host, self.as_read(pixels)[..., SWAP], mask)

    def as_read(self, pixels):
        return pixels if pixels.shape[2] == 4 else with_alpha(pixels)

    def run(self, tool, **values):
        self.host.choose(tool)
        self.host.set_values(**self._with_layers(values))
        preview = self.preview(tool)
        assert preview["pictures"] == 1, preview["hint"]
        self._screen.photograph(f"krita-{tool}")
        preview.apply()
        assert self.host.message() == ""
        if TOOLS[tool].result in ("image", "volume", "material"):
            wait_until(lambda: self.host.document_count() == 2 and self.layer_names()[0] == TOOLS[tool].label)

    def refusal(self, tool, **values):
        self.host.choose(tool)
        self.host.set_values(**values)
        self.host.press("apply_button")
        return wait_until(self.host.message)

    def result(self, name=None):
        return krita_steps.shown(self.host, name)

    def add_layer(self, name, pixels):
        self.host.add_layer(name, packed(pixels[..., SWAP]))
        self.activate("Photo")
        return name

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
        return unpacked(self.host.selection())[..., 0]

    def preview(self, tool):
        self.host.choose(tool, reset=False)
        return krita_steps.open_preview(self.host, self._screen)

    def shown(self):
        return self.result()[..., :3]

    def undo(self):
        krita_steps.undo_result(self.host)
