"""The GIMP 3 adapter: a procedure and a dialog for each tool of the catalogue."""

import gi

gi.require_version("Babl", "0.1")
gi.require_version("Gegl", "0.4")
gi.require_version("Gdk", "3.0")
gi.require_version("Gtk", "3.0")
