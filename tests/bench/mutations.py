#!/usr/bin/env python3
"""Whether the tools' tests can fail: each engine in turn is replaced by one that copies random blocks.

    python mutations.py

Every tool that uses an engine must have a test that notices. This names the first, and fails if a tool has none.
"""

import inspect
import multiprocessing
import os
import pkgutil
import sys
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack, chdir
from pathlib import Path
from unittest import mock

import pytest
from random_blocks import STAND_INS

from texcore import engines
from texcore.catalogue import HOST_TOOLS, TOOLS
from texcore.pipelines.objects import views
from texcore.worker import resynthesize  # noqa: F401  (enters itself in HOST_TOOLS)
from texcore.worker.warm_up import warm_up

CHECKOUT = Path(__file__).parents[2]
# test_every_tool.py checks types and repeatability, so a failure there would say nothing about pictures.
TOOL_TESTS = [path for path in sorted(CHECKOUT.glob("tests/tools/**/test_*.py")) if path.stem != "test_every_tool"]
TESTS = [*TOOL_TESTS, CHECKOUT / "tests/worker/test_resynthesize.py"]
TOOL_NAMES = {inspect.unwrap(tool.run).__code__: name for name, tool in (TOOLS | HOST_TOOLS).items()}


def calling_tool():
    """A helping thread has no tool on its stack, so the thread that it helps is searched too."""
    for frame in (inspect.currentframe(), *sys._current_frames().values()):
        while frame and frame.f_code not in TOOL_NAMES:
            frame = frame.f_back
        if frame:
            return TOOL_NAMES[frame.f_code]
    return None


class Trial:
    """A pytest plug-in. A use is (an engine's entry point, a tool), and only the `mutated` one gets the stand-in."""

    def __init__(self, mutated=None):
        self.mutated = mutated
        self.tests_by_use = defaultdict(set)
        self.noticed = []
        self._test = None

    def patched(self):
        patches = ExitStack()
        for entry, stand_in in STAND_INS.items():
            real = pkgutil.resolve_name(f"texcore.engines.{entry}")
            patches.enter_context(mock.patch(f"texcore.engines.{entry}", self._switch(entry, real, stand_in)))
        return patches

    def run(self, arguments):
        with self.patched():
            options = ["-o", "addopts=--import-mode=importlib", "-p", "no:terminal", "-p", "no:cacheprovider"]
            return pytest.main([*options, *arguments], plugins=[self])

    def _switch(self, entry, real, stand_in):
        def call(*arguments, **options):
            use = entry, calling_tool()
            self.tests_by_use[use].add(self._test)
            return stand_in(real, *arguments, **options) if use == self.mutated else real(*arguments, **options)

        return call

    def pytest_runtest_logstart(self, nodeid):
        self._test = nodeid
        views._remembered.clear()  # or the model's answers for one tool would serve another

    def pytest_runtest_makereport(self, item, call):
        if call.when == "call" and call.excinfo and call.excinfo.errisinstance(AssertionError):  # a crash is no notice
            self.noticed.append(item.name)
            if self.mutated:
                item.session.shouldstop = "noticed"


def uses_in_warm_up():
    """It reaches the uses that no test does."""
    survey = Trial()
    with survey.patched():
        warm_up(len)
    return list(survey.tests_by_use)


def uses_in_tests(path):
    survey = Trial()
    if survey.run([str(path)]):
        raise SystemExit(f"{path.name} fails even with the real engines.")
    return survey.tests_by_use


def noticing_tests(use, tests):
    trial = Trial(mutated=use)
    if tests:
        trial.run(sorted(tests))
    return trial.noticed


def main():
    os.environ.setdefault("TEXCORE_MODEL", str(CHECKOUT / ".model"))
    packages = {module.name for module in pkgutil.iter_modules(engines.__path__)}
    if missing := packages - {entry.partition(".")[0] for entry in STAND_INS}:
        return f"random_blocks.py has no stand-in for {', '.join(sorted(missing))}."

    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        warming_up = pool.submit(uses_in_warm_up)
        tests_by_use = defaultdict(set)
        for surveyed in pool.map(uses_in_tests, TESTS):
            for use, tests in surveyed.items():
                tests_by_use[use] |= tests
        uses = sorted({*warming_up.result(), *tests_by_use})
        trials = {use: pool.submit(noticing_tests, use, tests_by_use[use]) for use in uses}

        unnoticed = 0
        for use, trial in trials.items():
            noticed = trial.result()
            print(f"{use[0]} in {use[1]}:", *noticed or [f"none of {len(tests_by_use[use])} tests notices"], flush=True)
            unnoticed += not noticed
    return f"{unnoticed} uses of an engine have no test that notices." if unnoticed else 0


if __name__ == "__main__":
    with chdir(CHECKOUT):
        sys.exit(main())
