"""Finding out whether an installation works."""

import os
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from . import kritarc, places
from .environments import Environment, InstallError, run
from .record import Record


def try_adapter(package: Path, environment: Environment) -> None:
    """Heal a spot the way that a host would: through the adapter's own client and a worker."""
    code = "import sys; sys.path.insert(0, sys.argv[1]); import common.selftest; common.selftest.main()"
    run(environment.python, "-I", "-B", "-c", code, package, doing=f"Healing a test picture through {package}")


def check() -> bool:
    record = Record.load()
    if record is None:
        print(f"Texcore is not installed in {places.home()}. Run: python3 install.py")
        return False
    problems = 0
    for subject, test in _checks(record):
        try:
            test()
            print(f"ok       {subject}")
        except InstallError as error:
            print(f"PROBLEM  {subject}: {error}")
            problems += 1
    print("To repair it, run “python3 install.py” again in a copy of Texcore." if problems else "Texcore works.")
    return not problems


def _require(condition: bool, problem: str) -> None:
    if not condition:
        raise InstallError(problem)


def _checks(record: Record) -> Iterator[tuple[str, Callable[[], object]]]:
    environments = {flatpak: Environment(Path(folder), flatpak) for flatpak, folder in record.environments.items()}
    for environment in environments.values():
        yield f"environment {environment.folder}", environment.compile_kernels
    for path in record.placed:
        if not os.path.exists(path):
            yield path, partial(_require, False, "it is missing")
    for package in map(Path, record.adapters):
        yield f"adapter {package}", partial(try_adapter, package, environments[""])
    hosts = places.find_hosts()
    for gimp in hosts.gimp:
        runs = os.access(gimp.folder / "plug-ins/texcore/texcore.py", os.X_OK)
        yield f"GIMP {gimp.folder}", partial(_require, runs, "the plug-in is missing or not executable")
    for krita in hosts.krita:
        yield (
            f"Krita {krita.settings}",
            partial(_require, kritarc.is_enabled(krita.settings), "the plug-in is not enabled"),
        )
    for flatpak in hosts.flatpaks:
        yield f"Flatpak {flatpak}", partial(_require, flatpak in environments, "it has no environment")
