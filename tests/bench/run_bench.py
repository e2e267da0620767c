"""Runs the same Vulkan workloads on Scoria and its peers, in turns, and prints the ratios."""

import argparse
import fnmatch
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import report
from drivers import (EMBREE, LAVAPIPE, NATIVE, NEW_LAVAPIPE, ONE_THREAD, SCORIA, SWIFTSHADER,
                     TENFOLD, Driver, launcher, lavapipe_in, mesa_version, write_manifest)
from own_runner import OwnRunner, list_workloads
from program_runner import COLD_GROUP, PROGRAMS_GROUP, ProgramRunner, list_programs
from programs import PROGRAMS, Setting
from workload import BenchError, Workload

ROOT = Path(__file__).resolve().parents[2]


@dataclass
class Plan:
    """How the workloads of a group are measured, unless the options say otherwise."""
    rounds: int = 3
    seconds: float = 0.4
    swiftshader: bool = True
    old_lavapipe: bool = True  # If not, it runs only where the new one is missing.
    embree: bool = False
    other_drivers: bool = True  # If not, the native form is the reference and the only peer.
    serial_share: bool = False


PLANS = {
    "raster": Plan(serial_share=True),
    "compute": Plan(serial_share=True),
    "rays": Plan(rounds=2, swiftshader=False, old_lavapipe=False, embree=True),
    "meshes": Plan(swiftshader=False),
    "matrices": Plan(other_drivers=False),
    "sampling": Plan(rounds=2, seconds=0.08, swiftshader=False),
    PROGRAMS_GROUP: Plan(rounds=2, seconds=2, swiftshader=False),
    COLD_GROUP: Plan(rounds=2, swiftshader=False),
}

# Scripts may still ask for a workload by these.
FORMER_NAMES = {"build_and_trace": "build"}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="./run bench", description=__doc__)
    add = parser.add_argument
    add("selection", nargs="*", metavar="WORKLOAD|GROUP", help="may have *; default: all")
    add("--list", action="store_true", help="describe the workloads")
    add("--command", action="store_true",
        help="print the shell command that runs each selected program on Scoria, for a profiler")
    add("--rounds", type=int,
        help="turns that each driver takes (default: 3; sampling, programs and cold: 2)")
    add("--seconds", type=float,
        help="of repeats in one turn (default: 0.4; sampling: 0.08; programs: 2)")
    add("--scale", type=int, default=1, help="times the triangles, draws and workgroups")
    add("--one-thread", action="store_true",
        help="also run Scoria with SCORIA_THREADS=1, and find its serial share")
    add("--tenfold", action="store_true",
        help="also run Scoria at ten times the scale, and give the growth of time and memory")
    add("--build", type=Path, default=ROOT / "build", metavar="FOLDER")
    add("--lavapipe", type=Path, required=True, metavar="LIBRARY")
    add("--swiftshader", type=Path, metavar="LIBRARY")
    add("--debian", type=Path, default=ROOT / "build/debian", metavar="FOLDER",
        help="where ./run unpacks packages; what is not there is left out")
    add("--needs-programs", action="store_true", help="print yes if programs would be run")
    arguments = parser.parse_args()
    if any(value is not None and value <= 0
           for value in (arguments.rounds, arguments.seconds, arguments.scale)):
        parser.error("--rounds, --seconds and --scale must be above 0")
    arguments.build, arguments.debian = arguments.build.resolve(), arguments.debian.resolve()
    return arguments


def select_workloads(workloads: list[Workload], selection: list[str]) -> list[Workload]:
    chosen: set[str] = set()
    for pattern in [FORMER_NAMES.get(text, text) for text in selection or ["*"]]:
        names = {workload.name for workload in workloads
                 if fnmatch.filter([workload.name, workload.group], pattern)}
        if not names:
            raise BenchError(f"No workload or group is called {pattern}: see --list.")
        chosen |= names
    return [workload for workload in workloads if workload.name in chosen]


def find_drivers(arguments: argparse.Namespace, folder: Path) -> dict[str, Driver]:
    """In the order of the table's columns."""
    ours, testing = arguments.build / "scoria_icd.json", arguments.debian / "mesa-testing"
    drivers = [Driver(SCORIA, ours),
               Driver(LAVAPIPE, write_manifest(arguments.lavapipe, folder / "lavapipe.json"))]
    print(f"{LAVAPIPE} is {mesa_version(arguments.lavapipe)}.")
    if testing.exists():
        manifest = write_manifest(lavapipe_in(testing), folder / "new_lavapipe.json")
        drivers.append(Driver(NEW_LAVAPIPE, manifest, launcher(testing)))
        print(f"{NEW_LAVAPIPE} is {mesa_version(lavapipe_in(testing))}.")
    if arguments.swiftshader:
        manifest = write_manifest(arguments.swiftshader, folder / "swiftshader.json")
        drivers.append(Driver(SWIFTSHADER, manifest))
    if (arguments.build / "embree-bench").exists():
        drivers.append(Driver(EMBREE, ours))
    if arguments.tenfold:
        drivers.append(Driver(TENFOLD, ours))
    if arguments.one_thread:
        drivers.append(Driver(ONE_THREAD, ours))
    return {driver.name: driver for driver in [*drivers, Driver(NATIVE, ours)]}


def take_turns(workload: Workload, drivers: list[Driver], rounds: int,
               take_turn: Callable[[Workload, Driver], tuple[float, int]]) -> None:
    """The reference goes first in each round, so that other outputs can be checked against it."""
    for driver in sorted(drivers, key=lambda driver: driver.name != workload.reference) * rounds:
        if driver.name in workload.faults or workload.reference in workload.faults:
            continue
        try:
            seconds, peak = take_turn(workload, driver)
        except BenchError as error:
            workload.faults[driver.name] = str(error)
            continue
        workload.times.setdefault(driver.name, []).append(seconds)
        workload.peaks[driver.name] = max(peak, workload.peaks.get(driver.name, 0))


def program_runner(arguments: argparse.Namespace, folder: Path) -> ProgramRunner:
    seconds = arguments.seconds or PLANS[PROGRAMS_GROUP].seconds
    return ProgramRunner(
        Setting(arguments.debian / "programs", arguments.debian / "vkmark", folder, seconds))


def measure_program(workload: Workload, drivers: list[Driver], rounds: int, runner: ProgramRunner,
                    folder: Path) -> None:
    """The new lavapipe is the one that came with the programs, and shares their libraries."""
    manifest = write_manifest(lavapipe_in(runner.setting.testing), folder / "with_programs.json")
    take_turns(workload, [replace(driver, manifest=manifest) if driver.name == NEW_LAVAPIPE
                          else driver for driver in drivers], rounds, runner.take_turn)


def measure(workload: Workload, drivers: dict[str, Driver], arguments: argparse.Namespace,
            folder: Path) -> None:
    plan = PLANS.get(workload.group, Plan())
    rounds, seconds = arguments.rounds or plan.rounds, arguments.seconds or plan.seconds
    if not plan.old_lavapipe and NEW_LAVAPIPE in drivers:
        workload.reference = NEW_LAVAPIPE
    if not plan.other_drivers:
        workload.reference = NATIVE
    takes_part = {LAVAPIPE: workload.reference == LAVAPIPE, NEW_LAVAPIPE: plan.other_drivers,
                  SWIFTSHADER: plan.swiftshader and plan.other_drivers,
                  EMBREE: plan.embree, NATIVE: workload.native,
                  TENFOLD: workload.name not in PROGRAMS}
    entrants = [driver for name, driver in drivers.items() if takes_part.get(name, True)]

    if workload.name in PROGRAMS:
        measure_program(workload, entrants, rounds, program_runner(arguments, folder), folder)
        return
    runner = OwnRunner(arguments.build / "scoria-bench", folder, seconds, arguments.scale)
    take_turns(workload, entrants, rounds, runner.take_turn)
    if plan.serial_share and workload.time(ONE_THREAD):
        workload.serial_share = runner.serial_share(workload, drivers[SCORIA])


def print_commands(programs: list[Workload], arguments: argparse.Namespace) -> None:
    """Their scenes and caches stay in the build folder."""
    if not programs:
        raise BenchError("--command is for programs. Run others with: scoria-bench run WORKLOAD")
    runner = program_runner(arguments, arguments.build / "bench-programs")
    for program in programs:
        print(runner.shell_command(program, Driver(SCORIA, arguments.build / "scoria_icd.json")))


def main() -> int:
    arguments = parse_arguments()
    workloads = select_workloads(list_workloads(arguments.build / "scoria-bench") + list_programs(),
                                 arguments.selection)
    programs = [workload for workload in workloads if workload.name in PROGRAMS]
    if arguments.needs_programs:
        print("yes" if programs and not arguments.list else "no")
        return 0
    if arguments.list:
        for workload in workloads:
            print(f"{workload.group:9} {workload.name:30} {workload.description}")
        return 0
    if programs and not (arguments.debian / "programs").exists():
        if arguments.selection:
            raise BenchError("The programs are not unpacked: ./run does that on Debian 12 and 13.")
        workloads, programs = [each for each in workloads if each not in programs], []
    if arguments.command:
        print_commands(programs, arguments)
        return 0

    with tempfile.TemporaryDirectory() as temporary:
        drivers = find_drivers(arguments, Path(temporary))
        if programs:
            version = mesa_version(lavapipe_in(arguments.debian / "programs"))
            print(f"For the programs, {NEW_LAVAPIPE} is {version}.")
        print()
        report.print_heading(list(drivers))
        for workload in workloads:
            measure(workload, drivers, arguments, Path(temporary))
            report.print_workload(workload, list(drivers))
    report.print_summary(workloads)
    return 0 if all(workload.ratio() for workload in workloads) else 1


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (BenchError, OSError) as error:
        print(error, file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)
