"""Times the workloads of scoria-bench, and checks their outputs against the reference's."""

import json
import os
import statistics
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

from drivers import EMBREE, NATIVE, TENFOLD, Driver
from workload import BenchError, Workload


def list_workloads(program: Path) -> list[Workload]:
    listing = subprocess.run([program, "list"], capture_output=True, text=True, check=True).stdout
    return [Workload(name, group, description, bool(native), int(samples))
            for name, group, native, samples, description
            in (line.split("\t") for line in listing.splitlines())]


@dataclass
class OwnRunner:
    program: Path
    folder: Path
    seconds: float
    scale: int

    def output(self, driver_name: str) -> Path:
        return self.folder / f"{driver_name}.out"

    def run_once(self, workload: Workload, driver: Driver, **settings: str) -> tuple[float, int]:
        """Seconds and peak bytes, from a process of its own."""
        whole_process = workload.group == "startup"
        program = self.program.with_name("embree-bench") if driver.name == EMBREE else self.program
        command = [*driver.launcher, str(program),
                   "native" if driver.name == NATIVE else "run", workload.name,
                   str(0 if whole_process else self.seconds), str(self.output(driver.name)),
                   str(self.scale * (10 if driver.name == TENFOLD else 1))]
        caches = self.folder if workload.name.endswith("_cached") else None
        # A turn is too short to wait for shaders to get hot. The user's own choice still counts.
        tier = {} if whole_process else {"SCORIA_COMPILE": "eager"}
        environment = {**tier, **os.environ, **driver.variables(caches), **settings}
        started = time.monotonic()
        process = subprocess.run(command, env=environment, capture_output=True, text=True)
        if process.returncode != 0:
            raise BenchError(f"exit status {process.returncode}: {process.stderr.strip()[-300:]}")
        _, first, _, median, _, peak = process.stdout.split()
        return float(first) - started if whole_process else float(median), int(peak)

    def check_output(self, workload: Workload, driver: Driver) -> None:
        process = subprocess.run(
            [self.program, "compare", workload.name, self.output(driver.name),
             self.output(workload.reference)], capture_output=True, text=True)
        if process.returncode != 0:
            raise BenchError(f"disagrees with {workload.reference}: {process.stdout.strip()}")

    def take_turn(self, workload: Workload, driver: Driver) -> tuple[float, int]:
        """A workload that is timed from the start of its process is repeated in new processes."""
        if workload.name.endswith("_cached") and driver.name not in workload.times:
            self.run_once(workload, driver)
        end = time.monotonic() + self.seconds
        runs = [self.run_once(workload, driver)]
        while workload.group == "startup" and time.monotonic() < end:
            runs.append(self.run_once(workload, driver))
        if driver.name != TENFOLD:  # Its scene is another.
            self.check_output(workload, driver)
        return statistics.median(run[0] for run in runs), max(run[1] for run in runs)

    def serial_share(self, workload: Workload, scoria: Driver) -> float:
        """Of the time that two threads work, what is spent outside the jobs that they share."""
        trace = self.folder / "trace.json"
        self.run_once(workload, scoria, SCORIA_TRACE=str(trace), SCORIA_THREADS="2")
        events = json.loads(trace.read_text().rstrip(",\n") + "]")
        runs = [event for event in events if event.get("cat") == "queue"]
        jobs = [event for event in events if event.get("cat") == "parallel"]
        shares = []
        for run in runs[len(runs) // 2:]:
            shared = sum(job["dur"] for job in jobs if 0 <= job["ts"] - run["ts"] < run["dur"])
            shares.append((run["dur"] - shared) / (run["dur"] + shared))
        return float(statistics.median(shares))
