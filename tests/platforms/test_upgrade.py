"""From an earlier release's real installation, with both hosts open and their workers running."""

import os
import re
import sys
from contextlib import ExitStack

import numpy as np
import pytest
from hosts import gimp_steps, krita_steps
from hosts.driving import Host, unpacked, wait_until
from hosts.starting import let_tests_into_krita, start_gimp
from platforms.steps import MASK, RELEASES, check_out, environments_in, run
from support.scenes import CHECKOUT, photo

import texcore

PYTHON = os.path.realpath(sys.executable)  # the system's, in which the old installer does not find this checkout


def choose_values_in_gimps_dialog(gimp, screen):
    """Only a dialog makes GIMP store them. Returns the seed."""
    image, layer = gimp_steps.opened(gimp, photo(), MASK)
    gimp.send("run", "texcore-heal", image, layer, mode="INTERACTIVE")
    screen.activate("^Remove Object$")
    gimp.wait_until_resting()
    screen.do("key", "alt+a", "sleep", 1, "key", "alt+o")  # another seed, and OK
    assert gimp.answer() is None
    [stored] = gimp_steps.profile_of(gimp).glob("plug-in-settings/*texcore-heal.last")
    return int(re.findall(r"\(seed ([1-9]\d*)\)", stored.read_text())[0])


@pytest.mark.parametrize("release", RELEASES)
def test_settings_and_compactions_are_kept(release, folder, home, screen):
    user = screen.variables
    run([PYTHON, check_out(release, folder / "old") / "install.py"], user)
    [old] = environments_in(home)
    let_tests_into_krita(home / ".local/share", home / ".config")
    kritas_side = home / ".local/share/krita/pykrita/krita_side.py"
    todays_side = kritas_side.read_bytes()
    kritas_side.write_bytes((folder / "old/tests/hosts/inside/krita_side.py").read_bytes())
    with ExitStack() as hosts:
        gimp = hosts.enter_context(start_gimp(user, ["gimp"], "-s"))
        seed = choose_values_in_gimps_dialog(gimp, screen)
        krita = hosts.enter_context(Host.started(["krita", "--nosplash"], user))
        wait_until(krita.is_ready)
        krita_steps.make_compaction(krita, photo(), "Forest", side=32)
        krita_steps.fresh_docker(krita, "heal", quality="fast", grow=7)
        krita_steps.open_photo(krita, krita_steps.bgra(photo()), MASK)
        krita_steps.apply(krita)
        [compaction] = home.rglob("Forest.texcore")
        stored = compaction.read_bytes()
        assert gimp.workers() and krita.workers()

        run([PYTHON, CHECKOUT / "install.py"], user)

        assert len(environments_in(home)) == 1 and not old.exists()
        image, layer = gimp_steps.opened(gimp, photo(), MASK)  # this GIMP still has the old list of arguments
        assert gimp.run("texcore-heal", image, layer) is not None
        np.testing.assert_array_equal(unpacked(gimp.pixels(layer)), photo())
        krita.press("apply_button")  # the old adapter, with the new worker
        wait_until(lambda: re.search("Restart (the|this) program", krita.message()))
        krita.close_documents()
        krita.send("trigger", "file_quit")
        assert krita.process.wait(60) == 0
    kritas_side.write_bytes(todays_side)
    with start_gimp(user, ["gimp"], "-s") as gimp:
        image, layer = gimp_steps.opened(gimp, photo(), MASK)
        assert gimp.run("texcore-heal", image, layer, mode="WITH_LAST_VALS") is None
        np.testing.assert_array_equal(unpacked(gimp.pixels(layer)), texcore.heal(photo(), MASK, seed=seed))
    with Host.started(["krita", "--nosplash"], user) as krita:
        wait_until(krita.is_ready)
        assert krita.values().items() >= {"quality": "fast", "grow": 7}.items()
        krita_steps.fresh_docker(krita, "expand")
        assert krita.values()["compaction"] == str(compaction)
        krita_steps.open_photo(krita, krita_steps.bgra(photo()), None)
        krita_steps.apply(krita)
        assert len(krita.layers()) == 2
    assert "Texcore works" in run([PYTHON, home / ".local/share/texcore/install.py", "--check"], user)
    run([home / ".local/share/texcore/uninstall.sh"], user)
    assert list((home / ".local/share/texcore").rglob("*")) == [compaction.parent, compaction]
    assert compaction.read_bytes() == stored
    assert b"grow" in (home / ".config/kritarc").read_bytes()
