"""A real worker process for the adapters' client, with arrays in the place of a host's layers."""

import json
import sys
from pathlib import Path

from common import connection, installation
from common.sources import Source

from texcore.tools import TOOLS
from texcore.worker.jobs import HOST_TOOLS

ON_WINDOWS = sys.platform == "win32"


def write_script(folder, posix, windows):
    script = folder / ("python.cmd" if ON_WINDOWS else "python")
    script.write_text(windows if ON_WINDOWS else f"#!/bin/sh\n{posix}\n")
    script.chmod(0o755)
    return script


def use_python(python, folder, patch):
    tools, host_tools = ([tool.described() for tool in each.values()] for each in (TOOLS, HOST_TOOLS))
    facts = {"pythons": {"": str(python)}, "remedy": "try again", "tools": tools, "host_tools": host_tools}
    (folder / "installation.json").write_text(json.dumps(facts))
    patch.setattr(installation, "FILE", folder / "installation.json")


def files_of(host):
    return list(Path(connection.private_folder()).glob(f"texcore-{host}-*"))


def source_of(pixels, asked=None, at=(0, 0)):
    def read(box):
        x, y, width, height = box
        if asked is not None:
            asked.append(width * height)
        return pixels[y - at[1] : y - at[1] + height, x - at[0] : x - at[0] + width].tobytes()

    return Source(None, (*at, *pixels.shape[1::-1]), "u8", "rgb" if pixels.ndim == 3 else "grey", False, read)


def outcome_of(task):
    while (outcome := task.pump(1)) is None:
        pass
    return outcome
