"""The docker's settings, kept in kritarc as one JSON object with a version."""

import json
from typing import Any

from krita import Krita

_GROUP, _KEY = "texcore", "settings"
_VERSION = 1


class Settings:
    def __init__(self) -> None:
        try:
            stored = json.loads(Krita.instance().readSetting(_GROUP, _KEY, ""))
            self.tool = str(stored["tool"])
            self.preview = bool(stored["preview"])
            self.values: dict[str, dict[str, Any]] = {name: dict(each) for name, each in stored["values"].items()}
        except (ValueError, TypeError, KeyError, AttributeError):
            self.tool = ""
            self.preview = True
            self.values = {}

    def save(self) -> None:
        stored = {"version": _VERSION, "tool": self.tool, "preview": self.preview, "values": self.values}
        Krita.instance().writeSetting(_GROUP, _KEY, json.dumps(stored))
