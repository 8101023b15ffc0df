"""The warm-up, shared among processes."""

import os
import re
import subprocess
import sys

import psutil
import pytest
from hosts.driving import wait_until
from support.scenes import CHECKOUT

SCRIPT = """
import os, pathlib, time
from texcore.runtime.kernels import kernel
from texcore.worker import compiling
from texcore.worker.warm_up import Exercise

HERE = pathlib.Path(__file__).parent

@kernel
def shared(number):
    return number + 1

def meet():
    (HERE / f"helper-{os.getpid()}").touch()
    while len(list(HERE.glob("helper-*"))) < 2:
        time.sleep(0.005)
    eval(os.environ["THEN"])

compiling.exercises = lambda: [Exercise("First", "one", meet), Exercise("Second", "other", meet)]
if __name__ == "__main__":
    compiling.compile_kernels()
"""


def started(folder, then):
    (folder / "script.py").write_text(SCRIPT)
    variables = {"PYTHONPATH": str(CHECKOUT), "NUMBA_NUM_THREADS": "2", "NUMBA_CACHE_DIR": str(folder), "THEN": then}
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    return subprocess.Popen([sys.executable, folder / "script.py"], env=os.environ | variables, text=True, **streams)


def test_two_helpers_that_compile_one_kernel_at_once_leave_one_entry(tmp_path):
    with started(tmp_path, "shared(1)") as process:
        said = process.communicate(timeout=120)[0]
    assert process.returncode == 0, said
    assert re.fullmatch(r"([01]/2 (First|Second)\n){2}", said)
    assert len(list(tmp_path.glob("*/*"))) == 1


@pytest.mark.parametrize(("then", "cause"), [("1 / 0", "ZeroDivisionError"), ("os._exit(9)", "ended early")])
def test_a_helpers_failure_is_the_whole_warm_ups(tmp_path, then, cause):
    with started(tmp_path, then) as process:
        said = process.communicate(timeout=120)[0]
    assert process.returncode
    assert cause in said


def test_helpers_end_with_the_process_that_is_killed(tmp_path):
    def is_alive(helper):
        try:
            return helper.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    with started(tmp_path, "time.sleep(600)") as process:
        wait_until(lambda: len(list(tmp_path.glob("helper-*"))) == 2, 120)
        helpers = [psutil.Process(int(path.name.partition("-")[2])) for path in tmp_path.glob("helper-*")]
        assert all(map(is_alive, helpers))
        process.kill()
        wait_until(lambda: not any(map(is_alive, helpers)), 20)
