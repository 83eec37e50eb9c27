#!/usr/bin/env python3
"""Runs the public sets on one thread, with PyVRP beside us on those that it can solve.

FOLDER has a subfolder for each set, with the instances and a best-known.csv.
"""

import argparse
import math
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from statistics import mean
from typing import Any

from common import SCRATCH, SETS, binary, gap, listed, locate, run

PYVRP = "pyvrp==0.14.1"
FLEET_SETS = ("hfvrp", "mdvrptw", "multi-trip", "prizes", "site-dependent", "li-lim")
SECONDS = {**SETS, **dict.fromkeys(FLEET_SETS, 10)}
# PyVRP's name for the rounding of each set that it can solve, and the scale of its costs.
ROUNDINGS = {
    "solomon": ("dimacs", 10),
    "homberger": ("dimacs", 10),
    "cvrp-x": ("round", 1),
    "hfvrp": ("exact", 100_000),
    "mdvrptw": ("exact", 1000),
    "multi-trip": ("dimacs", 10),
    "prizes": ("dimacs", 10),
    "site-dependent": ("exact", 1000),
}

Row = dict[str, str]


def install_pyvrp() -> Path:
    home = SCRATCH / "pyvrp"
    subprocess.run([sys.executable, "-m", "venv", home], check=True)
    pip = [home / "bin" / "python", "-m", "pip", "install", "--quiet", PYVRP]
    subprocess.run(list(map(str, pip)), check=True)
    return home / "bin" / "python"


@dataclass
class Trial:
    folder: Path
    seconds: float
    seed: int
    every: int
    jobs: int

    def each(self, measure: Callable[[Row], list[float]]) -> list[list[float]]:
        with ThreadPoolExecutor(self.jobs) as pool:
            return list(pool.map(measure, listed(self.folder)[:: self.every]))

    def solve(self, path: Path) -> dict[str, Any] | None:
        """Our plan, unless it leaves out a client that has no prize."""
        limits = ["--threads", 1, "--time-limit", self.seconds, "--seed", self.seed]
        plan = run("solve", path, *limits).plan
        # Every client of that set has a prize, and the cost counts the missed ones.
        return None if plan["unserved"] and self.folder.name != "prizes" else plan

    def heading(self, instances: int) -> str:
        return f"{self.folder.name:<14} {instances:3} instances {self.seconds:3g} s"


def compare_costs(trial: Trial, python: Path | None) -> str:
    name = trial.folder.name

    def gaps(row: Row) -> list[float]:
        path = locate(trial.folder, row)
        plan = trial.solve(path)
        costs = [plan["cost"]["total"] if plan else math.inf]
        if python and name in ROUNDINGS:
            rounding, units = ROUNDINGS[name]
            script = Path(__file__).with_name("pyvrp_solve.py")
            peer = [python, script, path, rounding, trial.seconds, trial.seed]
            printed = subprocess.check_output(list(map(str, peer)), timeout=trial.seconds + 120)
            costs.append(float(printed) / units)
        found = [gap(cost, float(row["value"])) for cost in costs]
        print(f"  {row['instance']:<18}", *(f"{value:7.3f}%" for value in found), flush=True)
        return found

    results = trial.each(gaps)
    ours, *theirs = (mean(column) for column in zip(*results, strict=True))
    line = f"{trial.heading(len(results))}  greenhaul {ours:.3f}%"
    for peer in theirs:
        line += f"  PyVRP {peer:.3f}%" + (f"  ratio {ours / peer:.2f}" if peer > 0 else "")
    return line


def compare_vehicles(trial: Trial) -> str:
    """Li and Lim rank plans by their vehicles, and then by their distance."""

    def excess(row: Row) -> list[float]:
        plan = trial.solve(locate(trial.folder, row))
        vehicles = len(plan["routes"]) if plan else math.inf
        longer = gap(plan["totals"]["distance_km"] if plan else math.inf, float(row["value"]))
        found = f"{vehicles:3} vehicles (listed {row['vehicles']:>2}) {longer:7.3f}%"
        print(f"  {row['instance']:<18}", found, flush=True)
        return [vehicles - int(row["vehicles"]), longer]

    results = trial.each(excess)
    reached, longer = sum(more <= 0 for more, _ in results), mean(it for _, it in results)
    return f"{trial.heading(len(results))}  listed vehicles on {reached}  distance {longer:.3f}%"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.add_argument("--sets", nargs="+", choices=list(SECONDS), default=list(SECONDS))
    parser.add_argument("--time-limit", type=float, help="seconds, in place of each set's own")
    parser.add_argument("--every", type=int, default=1, metavar="K", help="every K-th instance")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=1, help="instances at once")
    parser.add_argument("--alone", action="store_true", help="without PyVRP")
    args = parser.parse_args()
    if args.every < 1:
        parser.error("--every must be at least 1")
    binary()
    beside = not args.alone and any(name in ROUNDINGS for name in args.sets)
    python = install_pyvrp() if beside else None
    lines = []
    for name in args.sets:
        seconds = args.time_limit or SECONDS[name]
        trial = Trial(args.folder / name, seconds, args.seed, args.every, args.jobs)
        lines.append(compare_vehicles(trial) if name == "li-lim" else compare_costs(trial, python))
    print("Mean gap to the best-known values", *lines, sep="\n")


if __name__ == "__main__":
    main()
