"""Finding out whether an installation works."""

import os
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from .. import model, places
from ..console import Console
from ..environments import Environment
from ..errors import InstallError, explain
from ..hosts import adapters, kritarc
from ..hosts.finding import Host, find_hosts
from ..record import Record


def try_adapter(package: Path, environment: Environment) -> None:
    """Heal a spot the way that a host would: in its sandbox, through the adapter's own client and a worker."""
    code = "import sys; sys.path.insert(0, sys.argv[1]); import common.selftest; common.selftest.main()"
    environment.run("-B", "-c", code, package, doing=f"Healing a test picture through {package}")


def check(console: Console) -> bool:
    record = Record.load()
    if record is None:
        console.say(f"Texcore is not installed in {places.home()}.")
        return False
    problems = 0
    for subject, test in _checks(record):
        try:
            test()
            console.say(f"ok       {subject}")
        except (InstallError, OSError) as error:
            console.say(f"PROBLEM  {subject}: {explain(error)}")
            problems += 1
    for label, reason in record.skipped.items():
        console.say(f"skipped  {label}: {reason}")
    if not model.is_in(places.model()):
        console.say(f"skipped  the segmentation model: it was not fetched. {model.WITHOUT}.")
    console.say(f"To repair it, {record.remedy}." if problems else "Texcore works.")
    return not problems


def _require(condition: bool, problem: str) -> None:
    if not condition:
        raise InstallError(problem)


def _checks(record: Record) -> Iterator[tuple[str, Callable[[], object]]]:
    for flatpak, python in record.pythons.items():
        environment = Environment(Path(python), flatpak)
        yield f"environment {python}{f' in {flatpak}' if flatpak else ''}", environment.warm_up
    if model.is_in(places.model()):
        system = Environment(Path(record.pythons[""]))
        yield f"the segmentation model in {places.model()}", partial(model.check, places.model(), system)
    for path in record.placed:
        if not os.path.exists(path):
            yield path, partial(_require, False, "it is missing")
    for host in find_hosts():
        if host.label not in record.skipped:
            yield f"{host.label} in {host.folder}", partial(_check_host, host)


def _check_host(host: Host) -> None:
    _require(not host.trouble, host.trouble)
    package = adapters.package_of(host)
    pythons = adapters.pythons_of(package)
    _require(bool(pythons), "the plug-in is missing")
    _require(host.flatpak in pythons, "it has no environment")
    if host.settings:
        _require(kritarc.is_enabled(host.settings), "the plug-in is not enabled")
    else:
        _require(os.access(package.parent / "texcore.py", os.X_OK), "the plug-in is missing or not executable")
    try_adapter(package, Environment(Path(pythons[host.flatpak]), host.flatpak))
