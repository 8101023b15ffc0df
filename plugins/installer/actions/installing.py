"""Installing and upgrading. The old installation stays whole until the new one has proved itself."""

import json
import os
from pathlib import Path

from .. import in_use, launchers, model, places, providing
from ..console import Console
from ..errors import InstallError, explain
from ..files import Changes, remove
from ..hosts import adapters, kritarc
from ..hosts.finding import Choice, Host, find_hosts
from ..record import Record
from ..sources import Source
from . import checking, summary
from .uninstalling import remove_placed


def install(source: Source, choice: Choice, model_choice: model.ModelChoice, console: Console) -> bool:
    """Install or upgrade. Returns False if no wanted host got Texcore, or one that --only names did not."""
    if not (source.is_checkout or source.is_package):
        raise InstallError("This copy can only --check and --uninstall. To install, download Texcore again.")
    with in_use.one_at_a_time():
        record = Record.load() or Record()
        hosts = find_hosts()
        for name in choice.only:
            if not any(name in host.names for host in hosts):
                raise InstallError(f"--only {name}: none was found. If you have it, start it once and try again.")
        earlier_paths = set(map(Path, record.placed))
        earlier_pythons = record.pythons_in_use()
        with Changes() as changes:
            installation = _Installation(changes, source, record, console)
            for host in hosts:
                installation.offer(host, choice)
            installation.add_launchers()
            installation.save()
        kept = installation.kept_environments()
        in_use.stop_workers(earlier_pythons - record.pythons_in_use())
        remove_placed(earlier_paths - set(map(Path, record.placed)) - set(places.environments()))
        # Environments that the record never knew are those of an installer that was killed.
        for folder in set(places.environments()) - kept:
            if not in_use.is_busy(folder):
                remove(folder)
        if str(launchers.uninstaller()) in record.placed:
            launchers.list_among_programs(installation.version)
        else:
            launchers.unlist_among_programs()
        about_model = model.provide(model_choice, places.model(), installation.system, console)
    summary.show(console, hosts, installation.skipped, record, leftovers=set(places.environments()) - kept)
    if about_model:
        console.say(about_model)
    return _has_succeeded([host for host in hosts if choice.includes(host)], installation.skipped, choice)


def _has_succeeded(wanted: list[Host], skipped: dict[Host, str], choice: Choice) -> bool:
    installed = [host for host in wanted if host not in skipped]
    names = {name for host in installed for name in host.names}
    return bool(installed or not wanted) and names.issuperset(choice.only)


class _Installation:
    """An installation that is under way. Each host is a part of the changes that can fail alone."""

    def __init__(self, changes: Changes, source: Source, record: Record, console: Console) -> None:
        self._changes, self._source, self._record, self._console = changes, source, record, console
        self.system = providing.for_system(changes, source, console)
        self._environments = {"": self.system}
        self._catalogue = json.loads(self.system.run("-m", "texcore.worker", "catalogue", doing="Listing the tools"))
        self._packages: dict[Path, dict[str, str]] = {}  # with their workers' Pythons
        self.skipped: dict[Host, str] = {}
        if not places.environment_of(source.folder):  # or the remedy would lie in what needs the repair
            record.remedy = source.remedy

    @property
    def version(self) -> str:
        return str(self._catalogue["version"])

    def offer(self, host: Host, choice: Choice) -> None:
        if not choice.includes(host):
            self.skipped[host] = "it was not chosen"
        elif host.trouble:
            self.skipped[host] = host.trouble
        else:
            try:
                with Changes(self._changes) as part:
                    self._add(part, host)
            except (InstallError, OSError) as error:
                self.skipped[host] = explain(error)

    def _add(self, changes: Changes, host: Host) -> None:
        environment = self._environments.get(host.flatpak) or providing.for_flatpak(
            changes, self._source, host.flatpak, self._pythons_of_this_version(), self._console
        )
        self._console.step(f"Adding Texcore to {host.label}")
        package = adapters.package_of(host)
        if package not in self._packages:
            adapters.place(changes, self._source, host)
            manual = "-m", "texcore.worker", "manual", self._source.docs, host.program, package / adapters.HELP
            self.system.run(*manual, doing="Writing the manual")
        pythons = self._packages.get(package, {"": str(self.system.python)}) | {host.flatpak: str(environment.python)}
        facts = {
            "pythons": pythons,
            "library": str(places.library()),
            "remedy": self._record.remedy,
            "model": str(places.model()),
        }
        adapters.write_installation(changes, package, self._catalogue | facts)
        checking.try_adapter(package, environment)
        if host.settings:
            self._enable_in_krita(changes, host.settings)
        self._environments[host.flatpak] = environment
        self._packages[package] = pythons

    def _pythons_of_this_version(self) -> list[Path]:
        """The Pythons that a Flatpak might share: if this runs from the installation, also those made with it."""
        pythons = [each.python for each in self._environments.values()]
        own = places.environment_of(self.system.python)
        if own and own == places.environment_of(Path(self._record.pythons.get("", ""))):
            pythons += map(Path, self._record.pythons.values())
        return list(dict.fromkeys(pythons))

    def _enable_in_krita(self, changes: Changes, settings: Path) -> None:
        is_new = not settings.exists()
        changes.protect(settings)
        appended = kritarc.enable(settings)
        self._record.kritarcs.setdefault(str(settings), appended.decode())
        if is_new:
            self._record.made_files.append(str(settings))

    def add_launchers(self) -> None:
        """Add the installer's copy and our scripts. A user's own environment has a command that can uninstall."""
        self._changes.claim(places.home() / "plugins")
        self._changes.claim(places.home() / "install.py")
        self._source.copy_installer(places.home(), ("common", "installer"))
        if not places.environment_of(self.system.python):
            return
        launchers.place_uninstaller(self._changes, self.system.python)
        if launchers.is_someone_elses(places.command()):
            return
        try:
            with Changes(self._changes) as part:
                launchers.place_command(part, self.system.python)
        except OSError as error:
            self._console.say(f"The command was left out: {explain(error)}")

    def kept_environments(self) -> set[Path]:
        folders = (places.environment_of(Path(python)) for python in self._record.pythons_in_use())
        return {folder for folder in folders if folder}

    def save(self) -> None:
        """Write the record. A host that was skipped keeps the plug-in that it had, and that keeps its environment."""
        record = self._record
        unchanged = [host for host in self.skipped if adapters.is_in(host)]
        packages = [*self._packages, *map(adapters.package_of, unchanged)]
        record.adapters = list(dict.fromkeys(map(str, packages)))
        record.pythons = {flatpak: str(each.python) for flatpak, each in self._environments.items()}
        paths = [*self._changes.placed, *self.kept_environments()]
        paths += [path for host in unchanged for path in adapters.paths_of(host) if os.path.lexists(path)]
        record.placed = list(dict.fromkeys(map(str, paths)))
        record.made_folders += map(str, self._changes.made_folders)
        record.skipped = {host.label: reason for host, reason in self.skipped.items()}
        record.save()
