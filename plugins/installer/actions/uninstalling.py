"""Taking away what the installer added, and nothing else."""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from .. import in_use, launchers, places
from ..console import Console
from ..errors import InstallError, explain
from ..files import remove
from ..hosts import adapters, kritarc
from ..hosts.finding import Choice, Host, find_hosts, gimp_profiles
from ..record import FILE_NAME, Record


def uninstall(choice: Choice, console: Console) -> None:
    with in_use.one_at_a_time():
        record = Record.load() or _guess_record()
        if record is None:
            console.say(f"Texcore is not installed in {places.home()}.")
        elif choice.only or choice.skip:
            _remove_from_hosts(record, choice, console)
        else:
            _remove_everything(record, console)


def _guess_record() -> Record | None:
    """A stand-in for a record that is damaged, or whose installer was killed; None if nothing is installed."""
    if not places.environments():
        return None
    kritas = [host for host in find_hosts() if host.settings and adapters.is_in(host)]
    paths = [places.command(), launchers.uninstaller(), places.home() / "plugins", places.home() / "install.py"]
    paths += [path for host in kritas for path in adapters.paths_of(host)]
    return Record(placed=list(map(str, paths)), kritarcs={str(host.settings): "" for host in kritas})


def remove_placed(paths: Iterable[Path]) -> list[str]:
    """Remove the paths, but not another program's command. Returns those that would not go."""
    ours = [path for path in paths if not (path == places.command() and launchers.is_someone_elses(path))]
    for path in ours:
        remove(path)
    return [str(path) for path in ours if os.path.lexists(path)]


def _remove_everything(record: Record, console: Console) -> None:
    # A new version of GIMP copies the plug-ins of the one before, without the record's knowing.
    gimps = [Host("gimp", folder) for folder in gimp_profiles()]
    of_copies = {python for gimp in gimps for python in adapters.pythons_of(adapters.package_of(gimp)).values()}
    in_use.stop_workers(record.pythons_in_use() | of_copies)
    if any(map(in_use.is_busy, places.environments())):
        raise InstallError("Texcore is still at work, so nothing was removed: let it finish, and uninstall again.")

    paths = {*map(Path, record.placed), *places.environments(), places.model()}
    paths |= {path for gimp in gimps if adapters.is_in(gimp) for path in adapters.paths_of(gimp)}
    last = {path for path in paths if path.parent == places.home()}  # what a second attempt would need
    troubles = [trouble for settings in list(record.kritarcs) for trouble in _disable_in_krita(record, settings)]
    _require_gone(troubles + remove_placed(paths - last), record)
    environments = set(places.environments())
    _require_gone(remove_placed(environments - {in_use.remove_own_python_later()}), record)
    _require_gone(remove_placed(last - environments), record)
    remove(places.home() / FILE_NAME)
    launchers.unlist_among_programs()
    _remove_if_empty(record, [str(places.library()), str(places.home())])
    console.say("Texcore is uninstalled.")
    if any(places.library().glob("*")):
        console.say(f"Your compactions are still in {places.library()}.")


def _remove_from_hosts(record: Record, choice: Choice, console: Console) -> None:
    hosts = list(filter(adapters.is_in, find_hosts()))
    chosen = list(filter(choice.includes, hosts))
    staying = {adapters.package_of(host): host for host in hosts if host not in chosen}
    if not chosen:
        console.say("None of those hosts has Texcore.")
    for host in chosen:
        package, paths = adapters.package_of(host), adapters.paths_of(host)
        if package in staying:
            console.say(f"{host.label} keeps Texcore, as it shares its plug-ins with {staying[package].label}.")
            continue
        is_shared = any(other.settings == host.settings for other in staying.values())
        troubles = [] if is_shared else _disable_in_krita(record, str(host.settings))
        _require_gone(troubles + remove_placed(paths), record)
        record.placed = [path for path in record.placed if Path(path) not in paths]
        record.adapters = [path for path in record.adapters if Path(path) != package]
        record.skipped[host.label] = "it was uninstalled there"
        record.save()
        console.say(f"Texcore is uninstalled from {host.label}.")
    _remove_if_empty(record, [])


def _disable_in_krita(record: Record, settings: str) -> list[str]:
    """Take our line out of a kritarc. Returns what went wrong."""
    if settings in record.kritarcs:
        try:
            kritarc.disable(Path(settings), record.kritarcs[settings].encode())
        except OSError as error:
            return [explain(error)]
        del record.kritarcs[settings]
    return []


def _require_gone(remaining: list[str], record: Record) -> None:
    if remaining:
        record.save()
        listed = "".join(f"\n    {each}" for each in sorted(remaining))
        raise InstallError(f"Not everything could be removed: close GIMP and Krita, and uninstall again.{listed}")


def _remove_if_empty(record: Record, further_folders: list[str]) -> None:
    """Remove the files and folders that the installer made, unless they hold something of the user's by now."""
    for path in map(Path, record.made_files):
        if path.exists() and not path.stat().st_size:
            remove(path)
    for folder in sorted([*record.made_folders, *further_folders], key=len, reverse=True):
        with suppress(OSError):
            Path(folder).rmdir()
