"""Drives deqp-vk: lists its cases, and runs them through crashes and hangs."""

import os
import re
import select
import signal
import subprocess
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

CASE_BEGINS = re.compile(r"^Test case '(.+)'\.\.$")
CASE_ENDS = re.compile(
    r"^  (Pass|Fail|QualityWarning|CompatibilityWarning|NotSupported|ResourceError|InternalError"
    r"|Crash|Timeout|Waiver|DeviceLost) \((.*?)\)?$")

# deqp-vk's words for a result, as deqp-runner's.
STATUSES = {
    "Pass": "Pass", "QualityWarning": "Warn", "CompatibilityWarning": "Warn", "Waiver": "Warn",
    "NotSupported": "Skip", "Crash": "Crash", "Timeout": "Timeout",
}


class DeqpError(Exception):
    """deqp-vk could not run any case."""


@dataclass(frozen=True)
class Result:
    name: str
    status: str
    detail: str = ""
    seconds: float = 0.0

    @property
    def passed(self) -> bool:
        return self.status in ("Pass", "Warn")

    @property
    def failed(self) -> bool:
        return not self.passed and self.status != "Skip"


def read_lines(process: "subprocess.Popen[bytes]", deadline: Callable[[], float]) -> Iterator[str]:
    """The process's output, until it ends. Raises TimeoutError when the deadline passes."""
    assert process.stdout
    pending = b""
    while True:
        wait = deadline() - time.monotonic()
        if wait <= 0 or not select.select([process.stdout], [], [], wait)[0]:
            raise TimeoutError
        block = os.read(process.stdout.fileno(), 1 << 16)
        if not block:
            return
        *lines, pending = (pending + block).split(b"\n")
        yield from (line.decode(errors="replace") for line in lines)


def describe_exit(code: int) -> str:
    return signal.strsignal(-code) or f"signal {-code}" if code < 0 else f"exit status {code}"


@dataclass
class Deqp:
    binary: Path
    folder: Path  # For logs and caches.
    timeout: float  # Seconds for one case.
    options: list[str]
    stopping: bool = False

    def command(self, worker: int, *options: str) -> list[str]:
        return [
            str(self.binary), *options,
            f"--deqp-log-filename={self.folder}/worker{worker}.qpa",
            f"--deqp-shadercache-filename={self.folder}/worker{worker}.shaders",
            "--deqp-shadercache-truncate=disable", *self.options,
        ]

    def list_cases(self, pattern: str) -> list[str]:
        listing = subprocess.run(
            self.command(0, "--deqp-runmode=stdout-caselist", f"--deqp-case={pattern}"),
            cwd=self.binary.parent, capture_output=True, text=True, errors="replace")
        if listing.returncode != 0:
            raise DeqpError(f"deqp-vk could not list {pattern}:\n{listing.stderr.strip()}")
        return [line[6:] for line in listing.stdout.splitlines() if line.startswith("TEST: ")]

    def run(self, worker: int, cases: list[str], report: Callable[[Result], None]) -> None:
        """Reports each case once. After a crash or a hang, a new process takes the rest."""
        waiting = dict.fromkeys(cases)
        while waiting and not self.stopping:
            results = self.run_process(worker, list(waiting))
            failures = []
            for result in results:
                if result.name in waiting:
                    del waiting[result.name]
                    failures += [result.name] if result.failed else []
                    report(result)
            self.keep_logs(worker, set(failures))

    def run_process(self, worker: int, cases: list[str]) -> Iterator[Result]:
        case_list = self.folder / f"worker{worker}.txt"
        case_list.write_text("\n".join(cases) + "\n")
        current, began, finished, hung = "", time.monotonic(), 0, False
        remarks: list[str] = []
        output: list[str] = []

        with subprocess.Popen(self.command(worker, f"--deqp-caselist-file={case_list}"),
                              cwd=self.binary.parent, stdin=subprocess.DEVNULL,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as process:
            try:
                # Building the tree of cases can take longer than any one case.
                for line in read_lines(process,
                                       lambda: began + self.timeout * (1 if current else 10)):
                    output = [*output[-9:], line]
                    if begins := CASE_BEGINS.match(line):
                        current, began, remarks = begins[1], time.monotonic(), []
                    elif current and (ends := CASE_ENDS.match(line)):
                        yield Result(current, STATUSES.get(ends[1], "Fail"),
                                     "; ".join([ends[2], *remarks]), time.monotonic() - began)
                        current, finished = "", finished + 1
                    elif line.strip() and len(remarks) < 2:
                        remarks.append(line.strip())
                    if self.stopping:
                        raise TimeoutError
            except TimeoutError:
                hung = True
                process.kill()

        if self.stopping:
            return
        if current:
            cause = f"over {self.timeout:g} s" if hung else describe_exit(process.returncode)
            yield Result(current, "Timeout" if hung else "Crash", "; ".join([cause, *remarks]),
                         time.monotonic() - began)
        elif not finished and process.returncode == 0:
            yield from (Result(name, "Missing", "deqp-vk has no such case") for name in cases)
        elif not finished:
            raise DeqpError(f"deqp-vk ran nothing ({describe_exit(process.returncode)}):\n"
                            + "\n".join(output))

    def keep_logs(self, worker: int, names: set[str]) -> None:
        """Copies those cases' parts of the worker's log to files of their own."""
        log = self.folder / f"worker{worker}.qpa"
        if not names or not log.exists():
            return
        (self.folder / "logs").mkdir(exist_ok=True)
        for part in log.read_text(errors="replace").split("#beginTestCaseResult ")[1:]:
            name = part.partition("\n")[0]
            if name in names:
                (self.folder / "logs" / f"{name[-240:]}.qpa").write_text(
                    "#beginTestCaseResult " + part)
