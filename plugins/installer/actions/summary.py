"""What the user reads after installing: where to click, and what was skipped and why."""

import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

from ...common.peer import find_resynthesizer
from .. import launchers, places
from ..console import Console
from ..hosts import adapters
from ..hosts.finding import Host, plug_in_folders
from ..record import Record


def show(console: Console, hosts: list[Host], skipped: dict[Host, str], record: Record, leftovers: set[Path]) -> None:
    is_in_no_host = bool(hosts) and len(skipped) == len(hosts)
    console.say("\nTexcore is installed" + (" as a command only." if is_in_no_host else "."))
    for host in hosts:
        lines = _why_not(host, skipped[host], record) if host in skipped else _where_to_click(host)
        console.say(f"  {host.label}: " + "\n    ".join(lines))
    if not hosts:
        console.say("  Neither GIMP 3 nor Krita was found. If you have one, start it once and install again.")
    console.say(f"  Command: {_command(record)} --help")
    for folder in leftovers:
        console.say(f"An earlier version is still in use, in {folder}. Installing or uninstalling will remove it.")
    if str(launchers.uninstaller()) in record.placed:
        apps = "use Settings > Apps, or " if sys.platform == "win32" else ""
        console.say(f"What you installed from is no longer needed. To uninstall, {apps}open {launchers.uninstaller()}")
    else:
        console.say(f"The plug-ins use {record.pythons['']}. After upgrading Texcore there, {record.remedy}.")


def _where_to_click(host: Host) -> Iterator[str]:
    if host.program == "krita":
        yield "restart it, then Settings > Dockers > Texcore"
    else:
        yield "restart it, select something, then Filters > Texcore > Remove Object..."
        if peer := find_resynthesizer(plug_in_folders(host)):
            yield f"Resynthesizer is installed ({peer}), so its procedures are left to it."
        else:
            yield "Scripts that call Resynthesizer will run on Texcore."
    yield f"The plug-in is in {host.folder}"


def _why_not(host: Host, reason: str, record: Record) -> Iterator[str]:
    yield f"SKIPPED: {reason}"
    earlier = adapters.pythons_of(adapters.package_of(host)).get(host.flatpak)
    if earlier and earlier not in record.pythons.values() and host.packaging != "Snap":
        yield "It keeps the version of Texcore that it had."


def _command(record: Record) -> str:
    on_path = shutil.which("texcore")
    if str(places.command()) in record.placed:
        return "texcore" if on_path and Path(on_path) == places.command() else str(places.command())
    python = Path(record.pythons[""])
    return "texcore" if on_path and Path(on_path).parent == python.parent else f"{python} -m texcore"
