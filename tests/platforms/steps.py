"""Steps that the platforms' tests share."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
from hosts import gimp_steps, krita_steps
from hosts.driving import Host, unpacked, wait_until
from hosts.starting import let_tests_into_krita, start_gimp
from support.scenes import CHECKOUT, box_mask, photo, with_alpha

import texcore

RELEASES = ("65c2932", "ed2f02c")  # the first, and the latest
MASK = box_mask((160, 200))


def run(command, variables, status=0, **options):
    """What it prints."""
    streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    done = subprocess.run(command, env=variables, timeout=1500, **streams, **options)
    said = done.stdout.decode(errors="replace").replace("\r\n", "\n")
    print(said)
    assert done.returncode == status
    return said


def unpack_archive(system, folder):
    """Returns the one folder that it holds."""
    [archive] = CHECKOUT.glob(f"dist/Texcore-{texcore.__version__}-{system}-x86_64.*")
    shutil.unpack_archive(archive, folder, **({"filter": "data"} if system == "linux" else {}))
    [unpacked_folder] = folder.iterdir()
    return unpacked_folder


def check_out(release, folder):
    folder.mkdir()
    archive = subprocess.check_output(["git", "archive", release], cwd=CHECKOUT)
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    return folder


def environments_in(home):
    return list(home.glob(".local/share/texcore/environment-*"))


def traces_in(folder):
    """Apart from what the hosts themselves keep."""
    found = [path for path in folder.rglob("*") if "texcore" in path.name.lower()]
    return [path for path in found if "plug-in-settings" not in path.parts]


def heal_in_gimp(gimp):
    image, layer = gimp_steps.opened(gimp, photo(), MASK)
    assert gimp.run("texcore-heal", image, layer) is None
    np.testing.assert_array_equal(unpacked(gimp.pixels(layer)), texcore.heal(photo(), MASK))


def heal_in_krita(krita):
    wait_until(krita.is_ready)
    krita_steps.fresh_docker(krita, "heal")
    krita_steps.open_photo(krita, krita_steps.bgra(photo()), MASK)
    krita_steps.apply(krita)
    expected = texcore.heal(with_alpha(photo()), MASK)
    np.testing.assert_array_equal(krita_steps.shown(krita), expected)


def heal_in_both_hosts(user):
    home = Path(user["HOME"])
    with start_gimp(user, ["gimp-console"], "-i") as gimp:
        heal_in_gimp(gimp)
    let_tests_into_krita(home / ".local/share", home / ".config")
    with Host.started(["krita", "--nosplash"], user) as krita:
        heal_in_krita(krita)
