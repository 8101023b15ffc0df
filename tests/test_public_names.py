"""What programs may rely on. Whatever public-names.txt loses or changes needs its upgrade step in the changelog."""

import json
import re
from pathlib import Path

from common.catalogue import Tool

import texcore
from docs.tables import signature_of
from plugins.installer import flags as installer
from texcore.cli.flags import build_parser
from texcore.tools import TOOLS


def public_names():
    for name in texcore.__all__:
        signature = "" if name == "InputError" else str(signature_of(getattr(texcore, name)))[1:-1]
        yield f"python {name}: {signature}".strip()
    swatch = texcore.Compaction([[0.0]], [[0.0]])
    yield f"python Compaction has: {' '.join(name for name in dir(swatch) if not name.startswith('_'))}"
    commands = build_parser().commands | {"install": installer.build_parser("", False)}
    for name, command in (commands | {"install.py": installer.build_parser("", True)}).items():
        rows = re.findall(r"(?m)^  (\S.*?)(?:  |$)", command.format_help())
        words = ["/".join(re.findall(r"(?:^|, )(-[\w-]+)", row)) or row for row in rows]
        yield f"command {name}: {' '.join(word for word in words if word != '-h/--help')}"
    for name, tool in TOOLS.items():
        fields = Tool(json.loads(json.dumps(tool.described()))).fields()
        arguments = [f"{field.name}={'|'.join(field.choices) or field.kind}" for field in fields]
        yield f"gimp texcore-{name.replace('_', '-')}: {' '.join(arguments)}"


def test_the_public_names_are_the_pinned_ones():
    assert sorted(public_names()) == Path(__file__).with_name("public-names.txt").read_text("utf-8").splitlines()
