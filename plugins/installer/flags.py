"""The flags of install.py and of `texcore install`."""

from __future__ import annotations

import argparse
from pathlib import Path

HOST_NAMES = ("gimp", "krita", "flatpak", "gimp-flatpak", "krita-flatpak")
BUNDLES = ("windows", "linux")
_QUICK_TESTS = ("texcore/tools", "tests/tools", "tests/pipelines", "tests/engines", "tests/imaging")


def build_parser(program: str, in_checkout: bool) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog=program,
        description="Install Texcore for this user, in GIMP 3 and Krita. Run it again to upgrade or repair.",
        allow_abbrev=False,
    )
    parser.set_defaults(demo=False, test=False, quick=False, bundle=None)
    actions = parser.add_mutually_exclusive_group()
    actions.add_argument("--check", action="store_true", help="say what is installed and whether it works")
    actions.add_argument("--uninstall", action="store_true", help="remove everything that the installer added")
    if in_checkout:
        text = "heal the bundled photo and get the model, all in this folder; installs nothing elsewhere"
        actions.add_argument("--demo", action="store_true", help=text)
        text = "run the tests from that environment; further arguments go to pytest"
        actions.add_argument("--test", action="store_true", help=text)
        text = "build the archives that need no Python into dist: windows, linux or by default both"
        actions.add_argument("--bundle", nargs="*", type=_bundle, metavar="SYSTEM", help=text)
        parser.add_argument("--quick", action="store_true", help="with --test: a minute's worth, of every tool")
    for flag, text in (("--only", f"only these hosts: {', '.join(HOST_NAMES)}"), ("--skip", "all hosts but these")):
        parser.add_argument(flag, nargs="+", action="append", default=[], choices=HOST_NAMES, metavar="HOST", help=text)
    model = parser.add_mutually_exclusive_group()
    model.add_argument("--no-model", action="store_true", help="do not download the model that finds objects")
    model.add_argument("--model", type=_absolute, metavar="FOLDER", help="copy that model from this folder instead")
    parser.add_argument("--double-clicked", action="store_true", help=argparse.SUPPRESS)
    return parser


def parse_flags(arguments: list[str], program: str, in_checkout: bool) -> argparse.Namespace:
    parser = build_parser(program, in_checkout)
    flags, rest = parser.parse_known_args(arguments)
    if rest and not flags.test:
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    flags.only, flags.skip = ([name for names in each for name in names] for each in (flags.only, flags.skip))
    if flags.quick and not flags.test:
        parser.error("--quick is for --test")
    flags.pytest_arguments = ["-m", "not slow", *_QUICK_TESTS, *rest] if flags.quick else rest
    flags.stays_in_checkout = flags.demo or flags.test or flags.bundle is not None
    if (flags.only or flags.skip) and (flags.check or flags.stays_in_checkout):
        parser.error("--only and --skip are for installing and uninstalling")
    installs = not (flags.check or flags.uninstall or flags.stays_in_checkout)
    if (flags.no_model or flags.model) and not (installs or flags.demo or flags.test):
        parser.error("--model and --no-model are for installing, the demo and the tests")
    return flags


def _absolute(path: str) -> Path:
    return Path(path).absolute()


def _bundle(name: str) -> str:
    """Return the name if it is an archive's. Before Python 3.12, `choices` refuses an empty list."""
    if name not in BUNDLES:
        raise argparse.ArgumentTypeError(f"{name!r} is not one of {', '.join(BUNDLES)}")
    return name
