"""The command reads its flags without the libraries, from a file that must say what the declarations say."""

import subprocess
import sys
from dataclasses import fields

import pytest
from support.scenes import CHECKOUT

from texcore.catalogue import TOOLS, Outline
from texcore.cli import vocabulary

LOADED = """
import sys
before = set(sys.modules)
from texcore.cli import main
try:
    main()
except SystemExit as end:
    packages = {name.partition(".")[0] for name in set(sys.modules) - before}
    print(end.code, *sorted(packages - sys.stdlib_module_names))
"""


def test_the_file_is_not_stale():
    is_current = vocabulary.FILE.read_text("utf-8") == vocabulary.declared_text()
    assert is_current, "run `python -m texcore.cli.vocabulary`"


def test_the_tools_come_back_from_the_file_as_they_were_declared():
    declared = [Outline(*(getattr(tool, each.name) for each in fields(Outline))) for tool in TOOLS.values()]
    assert list(map(repr, vocabulary.stored().tools)) == list(map(repr, declared))  # a repr tells 1 from 1.0 and True


def test_the_tools_are_in_one_order_whichever_was_imported_first():
    code = "import texcore.tools.textures.solid; from texcore.catalogue import TOOLS; print(*TOOLS)"
    listed = subprocess.check_output([sys.executable, "-c", code], cwd=CHECKOUT, text=True)
    assert listed.split() == [tool.name for tool in vocabulary.stored().tools]


@pytest.mark.parametrize(
    ("words", "status"),
    [
        ("", 2),
        ("--help", 0),
        ("--version", 0),
        ("heal --help", 0),
        ("fetch-model --help", 0),
        ("hael a.png", 2),
        ("heal a.png --maks m.png", 2),
        ("extend a.png --aspect 1.5 --quality bets", 2),
    ],
)
def test_help_and_mistakes_load_no_library(words, status):
    done = subprocess.run([sys.executable, "-c", LOADED, *words.split()], cwd=CHECKOUT, capture_output=True, text=True)
    assert done.stdout.splitlines()[-1] == f"{status} texcore"
