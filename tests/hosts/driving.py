"""Calling the functions of `inside/` in a running host, and using its windows as a person would."""

import os
import signal
import subprocess
import time
from contextlib import contextmanager, suppress
from itertools import pairwise
from multiprocessing.connection import Client
from pathlib import Path

import numpy as np
import psutil


def wait_until(condition, seconds=40, pause=0.05):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still waiting for {condition}"
        time.sleep(pause)
    return value


@contextmanager
def running(command, variables, **options):
    process = subprocess.Popen(command, env=variables, stdin=subprocess.DEVNULL, start_new_session=True, **options)
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def processes(*words):
    """The living processes that have all these words in their arguments."""
    commands = {each.pid: " ".join(each.info["cmdline"] or ()) for each in psutil.process_iter(["cmdline"])}
    return [process for process, command in commands.items() if all(word in command for word in words)]


@contextmanager
def paused(process):
    os.kill(process, signal.SIGSTOP)
    try:
        yield
    finally:
        os.kill(process, signal.SIGCONT)


def processor_seconds(process):
    times = psutil.Process(process).cpu_times()
    return times.user + times.system


def connected(address, seconds=40):
    wait_until(address.exists, seconds)
    time.sleep(0.1)
    return Client(str(address))


class Remote:
    """Its methods are the functions of one module of `inside/`."""

    def __init__(self, connection):
        self._connection = connection

    def send(self, name, /, *arguments, **options):
        self._connection.send((name, arguments, options))

    def answer(self):
        assert self._connection.poll(120), "the host does not answer"
        succeeded, value = self._connection.recv()
        assert succeeded, value
        return value

    def __getattr__(self, name):
        def call(*arguments, **options):
            self.send(name, *arguments, **options)
            return self.answer()

        return call


class Host(Remote):
    def __init__(self, process, connection, variables):
        super().__init__(connection)
        self.process, self.variables = process, variables

    @staticmethod
    @contextmanager
    def started(command, variables):
        address = Path(variables["XDG_RUNTIME_DIR"], f"test-{time.monotonic_ns()}")
        with running(command, variables | {"TEXCORE_TEST_ADDRESS": str(address)}) as process:
            host = Host(process, connected(address, 120), variables)
            yield host
        wait_until(lambda: not host.workers(), 10)

    def workers(self):
        return processes("texcore.worker", f"/texcore-{self.process.pid}-")

    def plug_ins(self):
        """GIMP runs Texcore's in a new process each time."""
        return processes(self.variables["HOME"], "texcore/texcore.py")

    def wait_until_working(self):
        [worker] = self.workers()
        start = processor_seconds(worker)
        wait_until(lambda: processor_seconds(worker) > start + 0.3)
        return worker

    def wait_until_resting(self):
        def is_resting():
            before = sum(map(processor_seconds, self.workers()))
            time.sleep(0.5)
            return self.workers() and sum(map(processor_seconds, self.workers())) - before < 0.02

        wait_until(is_resting)


def packed(array):
    """An array as the hosts, which have no NumPy, take it."""
    return array.shape[1], array.shape[0], array.tobytes()


def unpacked(packet, dtype=np.uint8):
    width, height, data = packet
    return np.frombuffer(data, dtype).reshape(height, width, -1)


class Screen:
    def __init__(self, variables):
        self.variables = variables
        self.clicks = 0  # a drag counts as one

    def do(self, *words):
        return subprocess.run(
            ["xdotool", *map(str, words)], env=self.variables, capture_output=True, text=True, timeout=30
        ).stdout.strip()

    def window(self, pattern, by="--name"):
        return self.do("search", "--onlyvisible", by, pattern).partition("\n")[0]

    def activate(self, pattern, by="--name"):
        self.do("windowactivate", "--sync", wait_until(lambda: self.window(pattern, by)))

    def click(self, x, y):
        self.clicks += 1
        self.do("mousemove", x, y, "sleep", 0.1, "click", 1)

    def drag(self, *places, button=1, meanwhile=None):
        """In several steps from each place to the next, as a hand does."""
        self.clicks += 1
        path = [place for start, end in pairwise(places) for place in np.linspace(start, end, 5)[1:].round()]
        moves = [word for x, y in path for word in ("sleep", 0.02, "mousemove", int(x), int(y))]
        self.do("mousemove", *places[0], "sleep", 0.1, "mousedown", button, *moves, "sleep", 0.05)
        if meanwhile:
            meanwhile()
        self.do("mouseup", button)

    def turn_wheel(self, place, notches):
        """Upwards, if they are positive."""
        self.do("mousemove", *place, "sleep", 0.1, "click", "--repeat", abs(notches), 4 if notches > 0 else 5)

    def grab(self, x, y, width, height):
        command = ["import", "-window", "root", "-crop", f"{width}x{height}+{x}+{y}", "-depth", "8", "rgb:-"]
        return unpacked((width, height, subprocess.check_output(command, env=self.variables)))

    def photograph(self, name):
        """Set TEXCORE_SCREENSHOTS to a folder to keep these."""
        if folder := os.environ.get("TEXCORE_SCREENSHOTS"):
            os.makedirs(folder, exist_ok=True)
            subprocess.run(["import", "-window", "root", Path(folder, f"{name}.png")], env=self.variables, check=True)
