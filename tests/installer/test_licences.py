"""The archives' list of licences."""

import re
from importlib.metadata import distribution

import pytest
from support.homes import add_file

from plugins.bundler import licences
from plugins.installer.errors import InstallError


def listed(folder, name, files):
    """The list for one wheel that calls itself BSD. `files` gives the content for each path."""
    files = files | {f"{name}-1.dist-info/METADATA": f"Name: {name}\nVersion: 1\nLicense: BSD-3-Clause\n".encode()}
    for path, content in (files | {f"{name}-1.dist-info/RECORD": "\n".join(files).encode()}).items():
        add_file(folder / "site" / path, content)
    licences.gather(folder / "licences", [], folder, folder / "site")
    return (folder / "licences/README.txt").read_text("utf-8")


def test_the_real_pillow_heif_is_listed_with_its_gpl_part_and_the_source(tmp_path):
    files = [file for file in distribution("pillow-heif").files if ".." not in file.parts]
    contents = {file.as_posix(): file.read_binary() if "LICENSE" in file.name else b"" for file in files}
    said = listed(tmp_path, "pillow_heif", {path: each for path, each in contents.items() if "METADATA" not in path})
    assert re.search(r"^pillow_heif .* GPL as a whole; its own code is BSD-3-Clause$", said, re.MULTILINE)
    assert re.search(r"^ +x265 +GPL-2\.0-or-later +source: https://\S+/x265$", said, re.MULTILINE)


def test_a_gpl_part_that_is_not_known_stops_the_build(tmp_path):
    with pytest.raises(InstallError, match="codec 1 has a part under the GPL"):
        listed(tmp_path, "codec", {"codec/LICENSES_bundled.txt": b"Name: x264\nLicense: GPLv2\n"})
