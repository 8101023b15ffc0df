#!/usr/bin/env python3
"""What GIMP runs. The installer puts this folder's other files and `common` in a package beside it."""

import sys

import gi

gi.require_version("Gimp", "3.0")

from gi.repository import Gimp, Gio  # noqa: E402
from texcore_plugin.common import installation  # noqa: E402
from texcore_plugin.gimp import procedures, resynthesizer  # noqa: E402


class Texcore(Gimp.PlugIn):
    def do_set_i18n(self, name: str) -> bool:
        return False

    def do_query_procedures(self) -> list[str]:
        self.set_help_domain("texcore", Gio.File.new_for_path(str(installation.MANUAL.parents[1])))
        return procedures.names()

    def do_init_procedures(self) -> list[str]:
        """Resynthesizer's names. GIMP asks at every start, so they give way once the real one is installed."""
        return resynthesizer.names()

    def do_create_procedure(self, name: str) -> Gimp.Procedure:
        return (procedures if name.startswith("texcore-") else resynthesizer).create(self, name)


Gimp.main(Texcore.__gtype__, sys.argv)
