#!/usr/bin/env python3
"""Whether the tools' tests can fail: each engine in turn is replaced by one that copies random blocks.

    python mutations.py

Every tool that uses an engine must have a test that notices. This names the first, and fails if a tool has none.
The search takes minutes, so its finds are kept in mutations.txt. It is made again only if one of those tests no longer
notices, or the warm-up reaches a use that is not listed. Delete the file to search regardless.
The tests must pass with the real engines first.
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
from texcore.pipelines.selecting.objects import views
from texcore.tools import TOOLS
from texcore.worker.jobs import HOST_TOOLS
from texcore.worker.warm_up import warm_up

CHECKOUT = Path(__file__).parents[2]
RECORD = Path(__file__).with_suffix(".txt")  # on each line: an entry point, a tool and a test that notices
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
            if use[1]:  # the command tries a network before it runs any tool
                self.tests_by_use[use].add(self._test)
            return stand_in(real, *arguments, **options) if use == self.mutated else real(*arguments, **options)

        return call

    def pytest_runtest_logstart(self, nodeid):
        self._test = nodeid
        views._remembered.clear()  # or the model's answers for one tool would serve another

    def pytest_runtest_makereport(self, item, call):
        if call.when == "call" and call.excinfo and call.excinfo.errisinstance(AssertionError):  # a crash is no notice
            self.noticed.append(item.nodeid)
            if self.mutated:
                item.session.shouldstop = "noticed"


def uses_in_warm_up():
    """It reaches the uses that no test does."""
    survey = Trial()
    with survey.patched():
        warm_up()
    return list(survey.tests_by_use)


def uses_in_tests(path):
    survey = Trial()
    if survey.run([str(path)]):
        raise SystemExit(f"{path.name} fails even with the real engines.")
    return survey.tests_by_use


def noticing_test(use, tests):
    """A test that fails without reaching the stand-in has noticed nothing."""
    trial = Trial(mutated=use)
    if tests:
        trial.run(sorted(tests))
    return next((test for test in trial.noticed if test in trial.tests_by_use[use]), None)


def noticing_tests(pool, tests_by_use):
    return dict(zip(tests_by_use, pool.map(noticing_test, tests_by_use, tests_by_use.values()), strict=True))


def recorded_tests():
    lines = RECORD.read_text("utf-8").splitlines() if RECORD.exists() else []
    return {(entry, tool): {test} for entry, tool, test in (line.split(maxsplit=2) for line in lines)}


def surveyed_tests(pool):
    tests_by_use = defaultdict(set)
    for surveyed in pool.map(uses_in_tests, TESTS):
        for use, tests in surveyed.items():
            tests_by_use[use] |= tests
    return tests_by_use


def main():
    os.environ.setdefault("TEXCORE_MODEL", str(CHECKOUT / ".model"))
    packages = {module.name for module in pkgutil.iter_modules(engines.__path__)}
    if missing := packages - {entry.partition(".")[0] for entry in STAND_INS}:
        return f"random_blocks.py has no stand-in for {', '.join(sorted(missing))}."

    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        warming_up = pool.submit(uses_in_warm_up)
        found = noticing_tests(pool, recorded_tests())
        untried = dict.fromkeys(warming_up.result())
        if not all((untried | found).values()):
            print(f"{RECORD.name} is out of date, so all the tools' tests are searched.", flush=True)
            found = untried | noticing_tests(pool, surveyed_tests(pool))

    lines = [f"{entry} {tool} {test}\n" for (entry, tool), test in sorted(found.items()) if test]
    print(*lines, sep="", end="")
    if missed := [f"No test notices {entry} in {tool}." for (entry, tool), test in found.items() if not test]:
        return "\n".join(missed)
    RECORD.write_text("".join(lines), "utf-8", newline="\n")
    return 0


if __name__ == "__main__":
    with chdir(CHECKOUT):
        sys.exit(main())
