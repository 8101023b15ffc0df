"""The warm-up, shared among processes."""

import os
import re
import subprocess
import sys

import psutil
import pytest
from hosts.driving import wait_until
from hypothesis import given
from hypothesis import strategies as st
from support.scenes import CHECKOUT

from texcore.worker.compiling import Rota

SCRIPT = """
import os, pathlib, time
import numba
from texcore.worker import compiling
from texcore.worker.warm_up import Exercise

HERE = pathlib.Path(__file__).parent

class Witness(numba.core.event.Listener):
    def on_start(self, _): pass
    def on_end(self, ended):
        if ended.data["dispatcher"].signatures:
            with open(HERE / "compiled", "a") as log:
                print(ended.data["dispatcher"].__name__, file=log)

@numba.njit(cache=True)
def shared(number):
    return number + 1

def meet():
    (HERE / f"helper-{os.getpid()}").touch()
    while len(list(HERE.glob("helper-*"))) < 2:
        time.sleep(0.005)
    eval(os.environ["THEN"])

numba.core.event.register("numba:compile", Witness())
compiling.exercises = lambda: [Exercise("First", meet), Exercise("Second", meet)]
if __name__ == "__main__":
    compiling.compile_kernels()
"""


def started(folder, then):
    (folder / "script.py").write_text(SCRIPT)
    variables = {"PYTHONPATH": str(CHECKOUT), "NUMBA_NUM_THREADS": "2", "NUMBA_CACHE_DIR": str(folder), "THEN": then}
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    return subprocess.Popen([sys.executable, folder / "script.py"], env=os.environ | variables, text=True, **streams)


def test_two_helpers_that_need_one_kernel_compile_it_once(tmp_path):
    with started(tmp_path, "shared(1)") as process:
        said = process.communicate(timeout=120)[0]
    assert process.returncode == 0, said
    assert all(re.fullmatch(r"[01]/2 (First|Second)", line) for line in said.splitlines())
    assert (tmp_path / "compiled").read_text().split() == ["shared"]
    assert len(list(tmp_path.rglob("*.nbc"))) == 1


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


@given(st.lists(st.tuples(st.sampled_from("ABC"), st.lists(st.sampled_from("vwxyz"), unique=True))), st.randoms())
def test_every_exercise_is_done_and_no_kernel_is_compiled_twice(work, random):
    """Each exercise has a label and needs some kernels, and three helpers take their steps in any order."""
    rota = Rota([label for label, _ in work], list(range(len(work))))
    compiling, on_disk, done = {}, [], []
    while len(done) < len(work):
        for helper in {0, 1, 2} - set(rota.running):
            rota.next_for(helper)
        helper = random.choice(sorted(rota.running))
        if helper in compiling:
            on_disk.append(compiling.pop(helper))
        lacking = [kernel for kernel in work[rota.running[helper]][1] if kernel not in on_disk]
        if not lacking:
            done.append(rota.running[helper])
            rota.finish(helper, is_done=True)
        elif rota.grants(helper, lacking[0]):
            compiling[helper] = lacking[0]
        else:
            rota.finish(helper, is_done=False)
    assert sorted(done) == list(range(len(work)))
    assert sorted(on_disk) == sorted({kernel for _, kernels in work for kernel in kernels})
