"""Reads and writes cts_expectations/, and judges results against it."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

from deqp import Result

STATUSES = ("Pass", "Warn", "Skip", "Fail", "Crash", "Timeout", "Missing")
COUNTS_HEADING = "# group,cases,digest of their names,passes\n"

# A group's name, how many of its cases were selected, and a digest of which.
Selection = tuple[str, int, str]


class FormatError(Exception):
    """A file has a line that can't be read."""


def read_rows(path: Path) -> Iterator[tuple[str, list[str]]]:
    """Each line's place and comma-separated fields, without comments and empty lines."""
    data = path.read_bytes()
    encoding = "utf-16" if data.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig"
    for number, line in enumerate(data.decode(encoding, errors="replace").splitlines(), 1):
        fields = [field.strip().strip('"') for field in line.split(",")]
        if any(fields) and not fields[0].startswith("#"):
            yield f"{path}:{number}", fields


def read_statuses(path: Path) -> Iterator[tuple[str, str]]:
    for place, fields in read_rows(path):
        if len(fields) < 2 or fields[1].capitalize() not in STATUSES:
            raise FormatError(f"{place}: expected name,Status with one of {', '.join(STATUSES)}")
        yield fields[0], fields[1].capitalize()


def by_selection(cases: Iterable[str]) -> dict[Selection, list[str]]:
    groups = defaultdict(list)
    for name in sorted(cases):
        groups[".".join(name.split(".")[:-1][:3])].append(name)
    return {
        (group, len(names), hashlib.sha256("\n".join(names).encode()).hexdigest()[:8]): names
        for group, names in groups.items()
    }


class Expectations:
    def __init__(self, folder: Path) -> None:
        self.counts_path = folder / "pass_counts.csv"
        self.patterns = [fields[0] for _, fields in read_rows(folder / "patterns.txt")]
        self.failures: dict[str, str] = {}
        for path in sorted(folder.glob("failures/*.csv")):
            self.failures.update(read_statuses(path))

        self.counts: dict[Selection, int] = {}
        for place, fields in read_rows(self.counts_path):
            if len(fields) != 4 or not fields[1].isdigit() or not fields[3].isdigit():
                raise FormatError(f"{place}: expected {COUNTS_HEADING[2:].strip()}")
            self.counts[fields[0], int(fields[1]), fields[2]] = int(fields[3])

    def surprise(self, result: Result) -> str:
        """What is unexpected about one result; empty if nothing is."""
        expected = self.failures.get(result.name)
        if expected and expected != result.status:
            return f"{result.name},{result.status}  (listed as {expected})"
        if not expected and result.failed:
            return f"{result.name},{result.status}  {result.detail[:240]}".rstrip()
        return ""

    def shortfalls(self, selected: list[str], results: dict[str, Result]) -> Iterator[str]:
        """Groups that pass too few. Cases that another shard runs are taken to pass."""
        for selection, names in by_selection(selected).items():
            passes = sum(name not in results or results[name].passed for name in names)
            recorded = self.counts.get(selection, 0)
            if passes < recorded:
                yield f"{selection[0]}: {passes} of {len(names)} pass, where {recorded} did"

    def record(self, results: dict[str, Result]) -> None:
        for selection, names in by_selection(results).items():
            self.counts[selection] = sum(results[name].passed for name in names)
        self.counts_path.write_text(COUNTS_HEADING + "".join(
            f"{group},{cases},{digest},{passes}\n"
            for (group, cases, digest), passes in sorted(self.counts.items()) if passes))
