#!/usr/bin/env python3
"""What GIMP runs. The installer puts this folder's other files and `common` in a package beside it."""

import sys

import gi

gi.require_version("Gimp", "3.0")

from gi.repository import Gimp  # noqa: E402
from texcore_plugin.gimp import procedures, resynthesizer  # noqa: E402


class Texcore(Gimp.PlugIn):
    def do_set_i18n(self, name: str) -> bool:
        return False

    def do_query_procedures(self) -> list[str]:
        return procedures.names()

    def do_init_procedures(self) -> list[str]:
        """GIMP asks for these at every start, so they give way as soon as the real Resynthesizer is installed."""
        return resynthesizer.names()

    def do_create_procedure(self, name: str) -> Gimp.Procedure:
        return (procedures if name.startswith("texcore-") else resynthesizer).create(self, name)


Gimp.main(Texcore.__gtype__, sys.argv)
