"""Runs the same Vulkan workloads on Scoria and its peers, in turns, and prints the ratios."""

import argparse
import fnmatch
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PEERS = ("lavapipe", "SwiftShader")
REFERENCE = "lavapipe"
NATIVE = "C"
ONE_THREAD = "one thread"
AVERAGED_GROUPS = ("raster", "compute")


class BenchError(Exception):
    """A workload could not be measured, or its output is wrong."""


@dataclass
class Workload:
    name: str
    group: str
    native: bool
    description: str
    times: dict[str, list[float]] = field(default_factory=dict)
    peaks: dict[str, int] = field(default_factory=dict)
    faults: dict[str, str] = field(default_factory=dict)
    serial_share: float | None = None

    def time(self, driver: str) -> float | None:
        """The median of the rounds' medians, if the driver's output was right."""
        scored = driver in self.times and driver not in self.faults
        return statistics.median(self.times[driver]) if scored else None

    def ratio(self) -> float | None:
        ours = self.time("Scoria")
        peers = [seconds for peer in PEERS if (seconds := self.time(peer))]
        return min(peers) / ours if ours and self.time(REFERENCE) else None


@dataclass
class Bench:
    program: Path
    manifests: dict[str, Path]
    folder: Path
    seconds: float
    scale: int

    def environment(self, workload: Workload, driver: str) -> dict[str, str]:
        manifest = str(self.manifests.get(driver, self.manifests["Scoria"]))
        cached = workload.name.endswith("_cached")
        return {
            **os.environ, "VK_ICD_FILENAMES": manifest, "VK_DRIVER_FILES": manifest,
            "NODEVICE_SELECT": "1",
            "SCORIA_CACHE": str(self.folder / "scoria") if cached else "off",
            "MESA_SHADER_CACHE_DIR": str(self.folder / "mesa"),
            "MESA_SHADER_CACHE_DISABLE": "false" if cached else "true",
            **({"SCORIA_THREADS": "1"} if driver == ONE_THREAD else {}),
        }

    def run_once(self, workload: Workload, driver: str, **settings: str) -> tuple[float, int]:
        """Seconds and peak bytes, from a process of its own."""
        whole_process = workload.group == "startup"
        command = [str(self.program), "native" if driver == NATIVE else "run", workload.name,
                   str(0 if whole_process else self.seconds), str(self.folder / f"{driver}.out"),
                   str(self.scale)]
        environment = {**self.environment(workload, driver), **settings}
        started = time.monotonic()
        process = subprocess.run(command, env=environment, capture_output=True, text=True)
        if process.returncode != 0:
            raise BenchError(f"exit status {process.returncode}: {process.stderr.strip()[-300:]}")
        _, first, _, median, _, peak = process.stdout.split()
        return float(first) - started if whole_process else float(median), int(peak)

    def take_turn(self, workload: Workload, driver: str) -> tuple[float, int]:
        """A workload that is timed from the start of its process is repeated in new processes."""
        end = time.monotonic() + self.seconds
        runs = [self.run_once(workload, driver)]
        while workload.group == "startup" and time.monotonic() < end:
            runs.append(self.run_once(workload, driver))
        return statistics.median(run[0] for run in runs), max(run[1] for run in runs)

    def serial_share(self, workload: Workload) -> float:
        """Of the time that two threads work, what is spent outside the jobs that they share."""
        trace = self.folder / "trace.json"
        self.run_once(workload, "Scoria", SCORIA_TRACE=str(trace), SCORIA_THREADS="2")
        events = json.loads(trace.read_text().rstrip(",\n") + "]")
        runs = [event for event in events if event.get("cat") == "queue"]
        jobs = [event for event in events if event.get("cat") == "parallel"]
        shares = []
        for run in runs[len(runs) // 2:]:
            shared = sum(job["dur"] for job in jobs if 0 <= job["ts"] - run["ts"] < run["dur"])
            shares.append((run["dur"] - shared) / (run["dur"] + shared))
        return float(statistics.median(shares))

    def check_output(self, workload: Workload, driver: str) -> None:
        process = subprocess.run(
            [self.program, "compare", workload.name, self.folder / f"{driver}.out",
             self.folder / f"{REFERENCE}.out"], capture_output=True, text=True)
        if process.returncode != 0:
            raise BenchError(f"disagrees with {REFERENCE}: {process.stdout.strip()}")

    def measure(self, workload: Workload, drivers: list[str], rounds: int) -> None:
        """The reference goes first in each round, and each other output is checked against it."""
        for driver in [REFERENCE, *(other for other in drivers if other != REFERENCE)] * rounds:
            if driver in workload.faults or REFERENCE in workload.faults:
                continue
            try:
                if workload.name.endswith("_cached") and driver not in workload.times:
                    self.run_once(workload, driver)
                seconds, peak = self.take_turn(workload, driver)
                self.check_output(workload, driver)
            except BenchError as error:
                workload.faults[driver] = str(error)
                continue
            workload.times.setdefault(driver, []).append(seconds)
            workload.peaks[driver] = max(peak, workload.peaks.get(driver, 0))
        if workload.time(ONE_THREAD) and workload.group in AVERAGED_GROUPS:
            workload.serial_share = self.serial_share(workload)


def format_time(seconds: float | None) -> str:
    if seconds is None:
        return "-"
    value, unit = (seconds * 1e6, "us") if seconds < 1e-3 else (seconds * 1e3, "ms")
    return f"{value:.{0 if value >= 100 else 1 if value >= 10 else 2}f} {unit}"


def print_row(name: str, times: list[str], ratio: str, memory: str) -> None:
    print(f"| {name:20} | " + "".join(f"{text:>11} | " for text in times)
          + f"{ratio:>7} | {memory:>16} |", flush=True)


def print_workload(workload: Workload, columns: list[str]) -> None:
    ratio = workload.ratio()
    memory = " / ".join(str(workload.peaks[driver] >> 20) if driver in workload.peaks else "-"
                        for driver in ("Scoria", *PEERS))
    print_row(workload.name, [format_time(workload.time(driver)) for driver in columns],
              f"{ratio:.2f}x" if ratio else "refused", memory)


def print_summary(workloads: list[Workload]) -> None:
    print()
    for group in AVERAGED_GROUPS:
        members = [workload for workload in workloads if workload.group == group]
        ratios = [ratio for workload in members if (ratio := workload.ratio())]
        if ratios and len(ratios) == len(members):
            print(f"{group}: geometric mean of {len(ratios)}: "
                  f"{statistics.geometric_mean(ratios):.2f}x, least {min(ratios):.2f}x")
        gains = [alone / together for workload in members
                 if (alone := workload.time(ONE_THREAD)) and (together := workload.time("Scoria"))]
        if gains:
            print(f"{group}: all threads against one: {statistics.geometric_mean(gains):.2f}x")
        shares = [f"{workload.name} {workload.serial_share:.1%}" for workload in members
                  if workload.serial_share is not None]
        if shares:
            print(f"{group}: serial share: {', '.join(shares)}")
    for workload in workloads:
        for driver, fault in workload.faults.items():
            print(f"{workload.name} is not scored on {driver}: {fault}")


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="./run bench", description=__doc__)
    add = parser.add_argument
    add("selection", nargs="*", metavar="WORKLOAD|GROUP", help="may have *; default: all")
    add("--list", action="store_true", help="describe the workloads")
    add("--rounds", type=int, default=3, help="turns that each driver takes (default: 3)")
    add("--seconds", type=float, default=0.4, help="of repeats in one turn (default: 0.4)")
    add("--scale", type=int, default=1, help="times the triangles, draws and workgroups")
    add("--one-thread", action="store_true",
        help="also run Scoria with SCORIA_THREADS=1, and find its serial share")
    add("--build", type=Path, default=ROOT / "build", metavar="FOLDER")
    add("--lavapipe", type=Path, required=True, metavar="LIBRARY")
    add("--swiftshader", type=Path, metavar="LIBRARY")
    arguments = parser.parse_args()
    if min(arguments.rounds, arguments.seconds, arguments.scale) <= 0:
        parser.error("--rounds, --seconds and --scale must be above 0")
    return arguments


def select_workloads(program: Path, selection: list[str]) -> list[Workload]:
    listing = subprocess.run([program, "list"], capture_output=True, text=True, check=True).stdout
    workloads = [Workload(name, group, bool(native), description) for name, group, native,
                 description in (line.split("\t") for line in listing.splitlines())]
    chosen: set[str] = set()
    for pattern in selection or ["*"]:
        names = {workload.name for workload in workloads
                 if fnmatch.filter([workload.name, workload.group], pattern)}
        if not names:
            raise BenchError(f"No workload or group is called {pattern}: see --list.")
        chosen |= names
    return [workload for workload in workloads if workload.name in chosen]


def write_manifest(path: Path, library: Path) -> Path:
    path.write_text(json.dumps({
        "file_format_version": "1.0.0",
        "ICD": {"library_path": str(library.resolve(strict=True)), "api_version": "1.3.0"}}))
    return path


def main() -> int:
    arguments = parse_arguments()
    program = arguments.build / "scoria-bench"
    workloads = select_workloads(program, arguments.selection)
    if arguments.list:
        for workload in workloads:
            print(f"{workload.group:9} {workload.name:21} {workload.description}")
        return 0

    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        manifests = {"Scoria": arguments.build.resolve() / "scoria_icd.json"}
        for peer, library in zip(PEERS, (arguments.lavapipe, arguments.swiftshader)):
            if library:
                manifests[peer] = write_manifest(folder / f"{peer}.json", library)
        bench = Bench(program, manifests, folder, arguments.seconds, arguments.scale)
        drivers = [*manifests, *([ONE_THREAD] if arguments.one_thread else [])]

        print_row("workload", [*drivers, NATIVE], "ratio", "peak MiB")
        print_row("---", ["---:"] * (len(drivers) + 1), "---:", "---:")
        for workload in workloads:
            bench.measure(workload, drivers + [NATIVE] * workload.native, arguments.rounds)
            print_workload(workload, [*drivers, NATIVE])
    print_summary(workloads)
    return 0 if all(workload.ratio() for workload in workloads) else 1


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (BenchError, OSError) as error:
        print(error, file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)
