"""Doing what the flags ask for, once a Python has been chosen."""

import signal
import sys
from argparse import Namespace
from contextlib import suppress
from functools import partial

from . import in_checkout
from .actions import checking, installing, uninstalling
from .console import Console
from .errors import InstallError, explain
from .flags import BUNDLES
from .hosts.finding import Choice
from .model import ModelChoice
from .sources import Source


def main(source: Source, flags: Namespace) -> int:
    work = partial(_attempt, source, flags)
    if flags.double_clicked and sys.platform == "linux":
        with suppress(ImportError):  # a system's Python may lack Tk
            from .window import open_unless_watched

            if window := open_unless_watched("Uninstalling Texcore" if flags.uninstall else "Installing Texcore"):
                return window.run(work)
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that things are put back
    if sys.platform != "win32" and signal.getsignal(signal.SIGHUP) == signal.SIG_DFL:
        signal.signal(signal.SIGHUP, signal.default_int_handler)
    return work(Console())


def _attempt(source: Source, flags: Namespace, console: Console) -> int:
    try:
        return _act(source, flags, console)
    except (InstallError, OSError) as error:
        console.complain(f"\n{explain(error)}")
        return 1
    except KeyboardInterrupt:
        console.complain("\nInterrupted.")
        return 130


def _act(source: Source, flags: Namespace, console: Console) -> int:
    choice = Choice(flags.only, flags.skip)
    model = ModelChoice(not flags.no_model, flags.model)
    model.require_source()
    if flags.check:
        return 0 if checking.check(console) else 1
    if flags.test:
        return in_checkout.test(source, flags.pytest_arguments, model, console)
    if flags.bundle is not None:
        return in_checkout.bundle(source, flags.bundle or list(BUNDLES), console)
    if flags.demo:
        in_checkout.demo(source, model, console)
        return 0
    if flags.uninstall:
        uninstalling.uninstall(choice, console)
        return 0
    return 0 if installing.install(source, choice, model, console) else 1
