"""A row of the benchmark, and what has been measured of it."""

import statistics
from dataclasses import dataclass, field

from drivers import LAVAPIPE, PEERS, SCORIA


class BenchError(Exception):
    """A workload could not be measured, or its output is wrong."""


@dataclass
class Workload:
    name: str
    group: str
    description: str
    native: bool = False
    samples: int = 0  # Of a texture in one run, if its time is shown for each.
    reference: str = LAVAPIPE  # The driver whose output the others must agree with.
    times: dict[str, list[float]] = field(default_factory=dict)
    peaks: dict[str, int] = field(default_factory=dict)
    faults: dict[str, str] = field(default_factory=dict)
    serial_share: float | None = None

    def time(self, driver: str) -> float | None:
        """The median of the rounds' medians, if the driver's output was right."""
        scored = driver in self.times and driver not in self.faults
        return statistics.median(self.times[driver]) if scored else None

    def ratio(self) -> float | None:
        """The fastest peer's time over Scoria's."""
        ours = self.time(SCORIA)
        peers = [seconds for peer in (*PEERS, self.reference) if (seconds := self.time(peer))]
        return min(peers) / ours if ours and self.time(self.reference) else None
