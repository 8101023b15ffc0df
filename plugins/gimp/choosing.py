"""A list of layers to choose from. GIMP's own chooser needs a window of its own, and cannot be emptied again."""

from gi.repository import Gimp, Gtk, Pango

from ..common.catalogue import Field
from .reading import drawables_within


def _open_drawables() -> list[tuple[str, Gimp.Drawable]]:
    """Every open drawable with its title, which names the image if there are several."""
    images = Gimp.get_images()
    return [
        (drawable.get_name() + f"  ({image.get_name()}-{image.get_id()})" * (len(images) > 1), drawable)
        for image in images
        for drawable in (*drawables_within(image.get_layers()), *image.get_channels())
    ]


class LayerRow(Gtk.Box):
    def __init__(self, field: Field, config: Gimp.ProcedureConfig) -> None:
        super().__init__(spacing=6, tooltip_text=field.help)
        self.label = Gtk.Label(label=field.label, xalign=0)
        self._list = Gtk.ComboBoxText(popup_fixed_width=False)
        self._name = field.name
        self._config = config
        self._empty = "Active layer" if field.is_main else "None"
        self._drawables: list[Gimp.Drawable | None] = []
        self._list.get_cells()[0].set_properties(ellipsize=Pango.EllipsizeMode.END, width_chars=16)
        self.pack_start(self.label, False, False, 0)
        self.pack_start(self._list, True, True, 0)
        self._storing = self._list.connect("changed", lambda _: self._store())
        watching = config.connect(f"notify::{field.name}", lambda *_: self._show())
        self.connect("destroy", lambda _: config.disconnect(watching))
        self.refill()

    def refill(self) -> None:
        choices = [(self._empty, None), *_open_drawables()]
        self._drawables = [each for _, each in choices]
        with self._list.handler_block(self._storing):
            self._list.remove_all()
            for title, _ in choices:
                self._list.append_text(title)
        self._show()

    def _show(self) -> None:
        chosen = self._config.get_property(self._name)
        self._list.set_active(self._drawables.index(chosen) if chosen in self._drawables else 0)

    def _store(self) -> None:
        if (chosen := self._drawables[self._list.get_active()]) != self._config.get_property(self._name):
            self._config.set_property(self._name, chosen)
