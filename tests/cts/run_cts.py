"""Runs cases of the Vulkan CTS on Scoria and compares the results with cts_expectations/."""

import argparse
import os
import queue
import random
import re
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Lock

from deqp import Deqp, DeqpError, Result
from expectations import Expectations, FormatError, read_rows, read_statuses

ROOT = Path(__file__).resolve().parents[2]

# The CTS tests no higher than the loader's version. Debian 12 has a 1.4 loader only here.
CHROMIUM_LOADER = Path("/usr/lib/chromium/libvulkan.so.1")

# Cases for one process: enough to repay the seconds that deqp-vk takes to start.
BATCH_SIZE = 2000

NO_DEQP = """Set DEQP_VK to the path of a deqp-vk binary, in the folder that it was built in.
It comes from KhronosGroup/VK-GL-CTS at the tag vulkan-cts-1.4.6.1, whose
external/vulkancts/README.md says how to build it."""


class UsageError(Exception):
    """The command line or the environment asks for something impossible."""


def shard(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"(\d+)/(\d+)", text)
    if not match or not 1 <= int(match[1]) <= int(match[2]):
        raise argparse.ArgumentTypeError("expected I/N with I from 1 to N, such as 2/4")
    return int(match[1]) - 1, int(match[2])


def regex(text: str) -> re.Pattern[str]:
    try:
        return re.compile(text)
    except re.error as error:
        raise argparse.ArgumentTypeError(str(error)) from error


def positive(text: str) -> int:
    if not text.isdigit() or int(text) == 0:
        raise argparse.ArgumentTypeError("expected a whole number above 0")
    return int(text)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="./run cts", description=__doc__, epilog=NO_DEQP)
    add = parser.add_argument
    add("selection", nargs="*", metavar="PATTERN|FILE",
        help="names with * wildcards, or files with one first on each line; "
        "default: cts_expectations/patterns.txt")
    add("--only", metavar="REGEX", type=regex, help="keep the cases that match")
    add("--without", metavar="FILE", type=Path, action="append", default=[],
        help="leave out the cases in a list")
    add("--sample", metavar="N", type=positive, help="run a random N of the cases")
    add("--seed", type=int, default=1, help="of the sample (default: 1)")
    add("--shard", metavar="I/N", type=shard, default=(0, 1), help="run one share of N")
    add("-j", "--jobs", type=positive, default=len(os.sched_getaffinity(0)),
        help="processes (default: one for each CPU)")
    add("--timeout", metavar="SECONDS", type=positive, default=120,
        help="for one case (default: 120)")
    add("--images", action="store_true", help="keep images and shader sources in the logs")
    add("--driver", metavar="MANIFEST", type=Path, default=ROOT / "build/scoria_icd.json")
    add("--loader", metavar="LIBRARY", type=Path,
        help=f"default: {CHROMIUM_LOADER} if it exists, else the system's")
    add("--output", metavar="FOLDER", type=Path, default=ROOT / "build/cts",
        help="for results.csv, failures.csv and logs/ (default: build/cts)")
    add("--expectations", metavar="FOLDER", type=Path, default=ROOT / "cts_expectations")
    add("--judge", metavar="FILE", type=Path, nargs="+",
        help="run nothing: judge saved results together, such as those of all shards")
    add("--record", action="store_true", help="store the pass counts as the expected ones")
    return parser.parse_args()


def open_deqp(arguments: argparse.Namespace) -> Deqp:
    binary = Path(os.environ.get("DEQP_VK", "").strip())
    if not binary.is_file() or not os.access(binary, os.X_OK):
        raise UsageError((f"DEQP_VK={binary} is not a program.\n" if binary.name else "") + NO_DEQP)
    if not arguments.driver.is_file():
        raise UsageError(f"There is no {arguments.driver}: run ./run build first.")

    manifest = str(arguments.driver.resolve())
    os.environ.update(VK_ICD_FILENAMES=manifest, VK_DRIVER_FILES=manifest, NODEVICE_SELECT="1")
    os.environ.setdefault("SCORIA_CACHE", "off")

    options = [] if arguments.images else [
        "--deqp-log-images=disable", "--deqp-log-shader-sources=disable"]
    if arguments.loader or CHROMIUM_LOADER.exists():
        options.append(f"--deqp-vk-library-path={(arguments.loader or CHROMIUM_LOADER).resolve()}")
    arguments.output.mkdir(parents=True, exist_ok=True)
    return Deqp(binary.resolve(), arguments.output.resolve(), arguments.timeout, options)


def read_names(path: Path) -> list[str]:
    rows = list(read_rows(path))
    for place, fields in rows:
        if not re.fullmatch(r"dEQP-VK\.[\w.*+-]+", fields[0]):
            raise FormatError(f"{place}: expected a case name or pattern that starts dEQP-VK.")
    return [fields[0] for _, fields in rows]


def select_cases(arguments: argparse.Namespace, deqp: Deqp, default: list[str]) -> list[str]:
    names: list[str] = []
    for item in arguments.selection or default:
        if not item.startswith("dEQP-VK.") and not Path(item).is_file():
            raise UsageError(f"{item} is neither a file nor a pattern that starts dEQP-VK.")
        names += read_names(Path(item)) if Path(item).is_file() else [item]

    chosen: set[str] = set()
    for name in names:
        matches = deqp.list_cases(name) if "*" in name else [name]
        if not matches:
            raise UsageError(f"No case matches {name}.")
        chosen.update(matches)
    for path in arguments.without:
        chosen.difference_update(read_names(path))

    cases = sorted(name for name in chosen if not arguments.only or arguments.only.search(name))
    if not cases:
        raise UsageError("No case is selected.")
    if arguments.sample and arguments.sample < len(cases):
        return sorted(random.Random(arguments.seed).sample(cases, arguments.sample))
    return cases


def summarize(results: dict[str, Result]) -> str:
    counts = Counter(result.status for result in results.values())
    return ", ".join(f"{status} {count}" for status, count in counts.most_common())


def run_cases(deqp: Deqp, cases: list[str], jobs: int, results: dict[str, Result]) -> None:
    size = min(BATCH_SIZE, len(cases) // (jobs * 4 - 3) + 1)
    batches: queue.SimpleQueue[list[str]] = queue.SimpleQueue()
    for first in [*range(0, len(cases), size), *[len(cases)] * jobs]:
        batches.put(cases[first:first + size])  # An empty one ends a worker.
    lock = Lock()

    def report(result: Result) -> None:
        with lock:
            results[result.name] = result
            if sys.stderr.isatty() and (len(results) % 10 == 0 or len(cases) < 1000):
                print(f"\r{len(results)}/{len(cases)}: {summarize(results)}\x1b[K", end="",
                      file=sys.stderr)
            elif not sys.stderr.isatty() and len(results) % 1000 == 0:
                print(f"{len(results)}/{len(cases)}: {summarize(results)}", file=sys.stderr)

    def work(worker: int) -> None:
        while batch := batches.get():
            deqp.run(worker, batch, report)

    with ThreadPoolExecutor(jobs) as pool:
        try:
            list(pool.map(work, range(jobs)))
        finally:
            deqp.stopping = True
            if sys.stderr.isatty():
                print("\r\x1b[K", end="", file=sys.stderr)


def save(folder: Path, results: dict[str, Result]) -> None:
    lines = [(result.failed, f"{name},{result.status},{result.seconds:.2f},{result.detail}\n")
             for name, result in sorted(results.items())]
    (folder / "results.csv").write_text("".join(line for _, line in lines))
    (folder / "failures.csv").write_text("".join(line for failed, line in lines if failed))


def main() -> int:
    arguments = parse_arguments()
    expectations = Expectations(arguments.expectations)
    results: dict[str, Result] = {}

    if arguments.judge:
        results = {name: Result(name, status)
                   for path in arguments.judge for name, status in read_statuses(path)}
        cases = list(results)
    elif arguments.record and arguments.shard[1] > 1:
        raise UsageError("A shard can't record: use --judge on all shards' results with --record.")
    else:
        deqp = open_deqp(arguments)
        cases = select_cases(arguments, deqp, expectations.patterns)
        try:
            run_cases(deqp, cases[arguments.shard[0]::arguments.shard[1]], arguments.jobs, results)
        finally:
            save(deqp.folder, results)

    if arguments.record:
        expectations.record(results)
    surprises = [text for name in sorted(results) if (text := expectations.surprise(results[name]))]
    surprises += expectations.shortfalls(cases, results)
    print(*surprises, f"{len(results)} cases: {summarize(results)}; {len(surprises)} unexpected",
          sep="\n")
    return 1 if surprises else 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except (DeqpError, FormatError, UsageError, OSError) as error:
        print(error, file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)
