import platform
import subprocess
import sys

import pytest
from support.scenes import CHECKOUT

# Freeing the large block makes glibc take the smaller ones from a heap, and keep them there.
FREED_IN_A_THREAD = """
import runpy, sys, threading
memory = runpy.run_path(sys.argv[1])

def resident():
    return int(open("/proc/self/statm").read().split()[1])

def work():
    b"x" * 30_000_000
    [b"x" * size for size in [4_000_000] * 10]

memory["use_one_heap"]()
before = resident()
thread = threading.Thread(target=work)
thread.start()
thread.join()
held = resident() - before
memory["release_free_memory"]()
print(held, resident() - before)
"""


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="concerns glibc alone")
def test_what_a_requests_thread_has_freed_goes_back_to_the_system():
    command = [sys.executable, "-c", FREED_IN_A_THREAD, CHECKOUT / "texcore/worker/memory.py"]
    held, left = map(int, subprocess.check_output(command).split())
    assert left < held / 4
