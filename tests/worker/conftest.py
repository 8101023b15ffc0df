import subprocess
import sys

import pytest
from hosts.driving import processes, wait_until
from support.scenes import CHECKOUT
from support.workers import ON_WINDOWS, files_of, use_python, write_script


@pytest.fixture(scope="module")
def host(tmp_path_factory):
    """A process that stands for a host, and an installation whose Python runs this checkout. Nothing outlives it."""
    folder = tmp_path_factory.mktemp("installation")
    in_checkout = write_script(folder, f'shift\nPYTHONPATH="{CHECKOUT}" exec "{sys.executable}" "$@"', "")
    waiting = [sys.executable, "-c", "import sys; sys.stdin.read()"]
    with pytest.MonkeyPatch.context() as patch, subprocess.Popen(waiting, stdin=subprocess.PIPE) as process:
        use_python(sys.executable if ON_WINDOWS else in_checkout, folder, patch)
        yield process.pid
    wait_until(lambda: not processes(f"texcore-{process.pid}-"), 10)
    wait_until(lambda: not files_of(process.pid), 10)
