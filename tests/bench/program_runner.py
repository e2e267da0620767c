"""Times other people's programs, each in an X server of its own."""

import os
import re
import shlex
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from drivers import LAVAPIPE, NEW_LAVAPIPE, ONE_THREAD, SCORIA, Driver, launcher
from programs import PROGRAMS, Setting
from workload import BenchError, Workload

PROGRAMS_GROUP = "programs"
COLD_GROUP = "cold"  # Programs that are timed whole.
SCREEN = ["-screen", "0", "1920x1080x24"]
DEVICES = {SCORIA: "Scoria", ONE_THREAD: "Scoria", LAVAPIPE: "llvmpipe", NEW_LAVAPIPE: "llvmpipe"}

# Seconds beyond those measured. Godot's first start, which compiles its shaders, is the longest.
PATIENCE = 900


def list_programs() -> list[Workload]:
    return [Workload(program.name, PROGRAMS_GROUP if program.read_seconds else COLD_GROUP,
                     program.description) for program in PROGRAMS.values()]


@contextmanager
def x_server() -> Iterator[str]:
    """Gives the name of the display."""
    with subprocess.Popen(["Xvfb", "-displayfd", "1", *SCREEN, "-nolisten", "tcp", "-noreset"],
                          stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            assert server.stdout
            number = server.stdout.readline().strip()
            if not number.isdigit():
                raise BenchError("Xvfb did not start")
            yield f":{number}"
        finally:
            server.terminate()


def run_to_end(command: list[str], variables: dict[str, str], timeout: float) -> tuple[str, int]:
    """Both outputs together, and peak bytes."""
    with tempfile.TemporaryFile("w+", errors="replace") as log:
        with subprocess.Popen(command, env={**os.environ, **variables}, stdin=subprocess.DEVNULL,
                              stdout=log, stderr=log) as process:
            watchdog = threading.Timer(timeout, process.kill)
            watchdog.start()
            try:
                _, status, usage = os.wait4(process.pid, 0)
                process.returncode = os.waitstatus_to_exitcode(status)
            finally:
                watchdog.cancel()
                process.kill()
        log.seek(0)
        output = log.read()
    if process.returncode != 0:
        raise BenchError(f"exit status {process.returncode}: {output.strip()[-300:]}")
    return output, usage.ru_maxrss * 1024


@dataclass
class ProgramRunner:
    setting: Setting

    def prepare(self, workload: Workload, driver: Driver) -> tuple[list[str], dict[str, str]]:
        """
        The command and its variables. Every driver runs with the same libraries. Each has a home
        of its own, where caches of shaders stay from turn to turn and shorten the warming up.
        A cold start gets a new home each time.
        """
        home = self.setting.folder / driver.name.lower().replace(" ", "_")
        home.mkdir(mode=0o700, parents=True, exist_ok=True)
        if workload.group == COLD_GROUP:
            home = Path(tempfile.mkdtemp(dir=home))
        invocation = PROGRAMS[workload.name].prepare(replace(self.setting, folder=home))
        places = ("HOME", "XDG_CACHE_HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_RUNTIME_DIR")
        return ([*launcher(self.setting.testing, *invocation.libraries), *invocation.command],
                {**driver.variables(home), **dict.fromkeys(places, str(home)), "LC_ALL": "C",
                 **invocation.variables})

    def shell_command(self, workload: Workload, driver: Driver) -> str:
        command, variables = self.prepare(workload, driver)
        return shlex.join(["xvfb-run", "-a", "-s", " ".join(SCREEN), "env",
                           *(f"{name}={value}" for name, value in variables.items()), *command])

    def take_turn(self, workload: Workload, driver: Driver) -> tuple[float, int]:
        """Seconds of a steady frame or of a cold start, and peak bytes."""
        program = PROGRAMS[workload.name]
        command, variables = self.prepare(workload, driver)
        with x_server() as display:
            started = time.monotonic()
            output, peak = run_to_end(command, {**variables, "DISPLAY": display},
                                      self.setting.seconds + PATIENCE)
            elapsed = time.monotonic() - started
        if set(re.findall(program.device, output)) != {DEVICES[driver.name]}:
            raise BenchError(f"it did not report the Vulkan device {DEVICES[driver.name]}")
        seconds = program.read_seconds(output) if program.read_seconds else elapsed
        if not seconds:
            raise BenchError(f"it reported no frame time: {output.strip()[-300:]}")
        return seconds, peak
