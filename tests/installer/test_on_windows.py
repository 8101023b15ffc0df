"""What only Windows needs. .ci/platforms runs these under Wine."""

import os
import shutil
import stat
import subprocess
import sys
from pathlib import Path

import pytest
from hosts.driving import wait_until
from support.homes import KRITARC, ON_WINDOWS, SETTINGS, add_both_hosts, add_file, contents, install, uninstall
from support.scenes import CHECKOUT

from plugins.installer import launchers, places
from plugins.installer.errors import InstallError

pytestmark = [ON_WINDOWS, pytest.mark.usefixtures("home")]


@pytest.fixture
def start_program_in():
    processes = []

    def start(folder):
        python = shutil.copy(Path(sys.base_prefix, "python.exe"), folder)
        variables = os.environ | dict.fromkeys(("PATH", "PYTHONHOME"), sys.base_prefix)
        processes.append(subprocess.Popen([python, "-c", "input()"], stdin=subprocess.PIPE, env=variables))
        return processes[-1]

    yield start
    for process in processes:
        process.kill()
        process.communicate()


def test_an_environment_in_use_is_kept_whole_and_not_forgotten(home, start_program_in, capsys):
    before = contents(home)
    install()
    [old] = places.environments()
    command = start_program_in(old)
    files = contents(old)
    install()
    assert f"still in use, in {old}" in capsys.readouterr().out
    with pytest.raises(InstallError, match="nothing was removed"):
        uninstall()
    assert contents(old) == files
    command.kill()
    command.wait()
    uninstall()
    assert contents(home) == before


def test_a_folder_is_removed_after_the_program_has_ended(home):
    folder = add_file(home / "texcore/environment (1)/file").parent
    script = (
        "import pathlib, sys; from plugins.installer import windows; folder = pathlib.Path(sys.argv[1]);"
        "held = open(folder / 'file'); windows.remove_after_exit(folder)"
    )
    subprocess.run([sys.executable, "-c", script, folder], cwd=CHECKOUT, check=True)
    wait_until(lambda: not folder.parent.exists())
    assert home.exists()


def test_it_is_listed_among_the_programs_until_it_is_uninstalled():
    import winreg

    install()
    with winreg.OpenKey(winreg.HKEY_CURRENT_USER, launchers.PROGRAMS_KEY) as key:
        assert str(launchers.uninstaller()) in winreg.QueryValueEx(key, "UninstallString")[0]
    uninstall()
    with pytest.raises(FileNotFoundError):
        winreg.OpenKey(winreg.HKEY_CURRENT_USER, launchers.PROGRAMS_KEY)


def test_read_only_settings_are_left_with_no_draft_beside_them(home, capsys):
    add_both_hosts(home)
    (home / SETTINGS).chmod(stat.S_IREAD)
    install()
    assert "Krita: SKIPPED" in capsys.readouterr().out
    assert [path.read_bytes() for path in (home / SETTINGS).parent.glob("*kritarc*")] == [KRITARC]
