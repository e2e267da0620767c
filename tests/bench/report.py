"""Prints the benchmark's table, as Markdown, and its summary."""

import statistics

from drivers import EMBREE, ONE_THREAD, PEERS, SCORIA, TENFOLD
from workload import Workload


def format_time(seconds: float | None) -> str:
    if seconds is None:
        return "-"
    scale, unit = (1e9, "ns") if seconds < 1e-6 else (1e6, "us") if seconds < 1e-3 else (1e3, "ms")
    value = seconds * scale
    return f"{value:.{0 if value >= 100 else 1 if value >= 10 else 2}f} {unit}"


def print_row(name: str, times: list[str], ratio: str, memory: str) -> None:
    print(f"| {name:30} | " + "".join(f"{text:>12} | " for text in times)
          + f"{ratio:>7} | {memory:>22} |", flush=True)


def print_heading(columns: list[str]) -> None:
    print_row("workload", columns, "ratio", "peak MiB")
    print_row("---", ["---:"] * len(columns), "---:", "---:")


def print_workload(workload: Workload, columns: list[str]) -> None:
    ratio = workload.ratio()
    times = [workload.time(driver) for driver in columns]
    memory = " / ".join(str(workload.peaks[driver] >> 20) if driver in workload.peaks else "-"
                        for driver in columns if driver in (SCORIA, *PEERS, EMBREE, TENFOLD))
    print_row(workload.name,
              [format_time(seconds and seconds / (workload.samples or 1)) for seconds in times],
              f"{ratio:.2f}x" if ratio else "refused", memory)


def print_group(group: str, members: list[Workload]) -> None:
    """A group with a refused row has no mean, which would flatter it."""
    ratios = {workload.name: ratio for workload in members if (ratio := workload.ratio())}
    if len(ratios) == len(members):
        least = min(ratios, key=ratios.__getitem__)
        print(f"{group}: geometric mean of {len(ratios)}: "
              f"{statistics.geometric_mean(ratios.values()):.2f}x, "
              f"median {statistics.median(ratios.values()):.2f}x, "
              f"least {ratios[least]:.2f}x ({least})")
    lags = {workload.name: ours / limit for workload in members
            if (ours := workload.time(SCORIA)) and (limit := workload.time(EMBREE))}
    if lags:
        print(f"{group}: Scoria's time over {EMBREE}'s: "
              + ", ".join(f"{name} {lag:.2f}" for name, lag in lags.items()))
    growths = [f"{workload.name} {larger / ours:.1f} and "
               f"{workload.peaks[TENFOLD] / workload.peaks[SCORIA]:.1f}" for workload in members
               if (ours := workload.time(SCORIA)) and (larger := workload.time(TENFOLD))]
    if growths:
        print(f"{group}: growth of time and of peak memory at ten times the scale: "
              + ", ".join(growths))
    gains = [alone / together for workload in members
             if (alone := workload.time(ONE_THREAD)) and (together := workload.time(SCORIA))]
    if gains:
        print(f"{group}: all threads against one: {statistics.geometric_mean(gains):.2f}x")
    shares = [f"{workload.name} {workload.serial_share:.1%}" for workload in members
              if workload.serial_share is not None]
    if shares:
        print(f"{group}: serial share: {', '.join(shares)}")


def print_summary(workloads: list[Workload]) -> None:
    print()
    for group in dict.fromkeys(workload.group for workload in workloads):
        print_group(group, [workload for workload in workloads if workload.group == group])
    for workload in workloads:
        for driver, fault in workload.faults.items():
            print(f"{workload.name} is not scored on {driver}: {fault}")
