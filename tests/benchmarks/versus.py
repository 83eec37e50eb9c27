#!/usr/bin/env python3
"""Compares two greenhaul binaries on one thread each, turn and turn about.

FOLDER has a subfolder for each public set, with the instances and a best-known.csv. The set
"cities" is the four in fixtures/, and its gaps are to the best plan of this run. A negative
difference means that NEW is better.
"""

import argparse
import math
import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from statistics import mean, stdev

from common import ROOT, SETS, gap, listed, locate, run

SECONDS = {**SETS, "cities": 2}
CITIES = [ROOT / "fixtures" / f"city-{clients}.json" for clients in (25, 50, 75, 100)]

# The old binary's figure and the new one's, on the same instance and seed.
Pair = tuple[float, float]


@dataclass
class Instance:
    path: Path
    best_known: float | None


def instances(name: str, args: argparse.Namespace) -> list[Instance]:
    if name == "cities":
        return [Instance(path, None) for path in CITIES]
    folder = args.folder / name
    rows = listed(folder)[:: args.every]
    return [Instance(locate(folder, row, args.old), float(row["value"])) for row in rows]


def summary(gaps: list[Pair]) -> str:
    """Pairs with an unserved client have no gap, so they are counted apart."""
    whole = [pair for pair in gaps if math.isfinite(sum(pair))]
    line = f"{len(whole):3} pairs"
    if whole:
        old, new = (mean(column) for column in zip(*whole, strict=True))
        line += f"  old {old:7.3f}%  new {new:7.3f}%  new - old {new - old:+.3f}"
    if len(whole) > 1:
        line += f" ± {stdev(new - old for old, new in whole) / math.sqrt(len(whole)):.3f}"
    if len(whole) < len(gaps):
        old, new = (sum(not math.isfinite(g) for g in side) for side in zip(*gaps, strict=True))
        line += f"  RUNS WITH UNSERVED CLIENTS: old {old}, new {new}"
    return line


def run_set(name: str, args: argparse.Namespace) -> str:
    limit = args.time_limit or SECONDS[name]

    def costs(path: Path, seed: int, turn: int) -> Pair:
        """Who goes first alternates, so that a drift in the machine's speed favours neither."""
        solve = ("solve", path, "--threads", 1, "--time-limit", limit, "--seed", seed)
        if turn % 2:
            new, old = (run(*solve, program=program).cost for program in (args.new, args.old))
        else:
            old, new = (run(*solve, program=program).cost for program in (args.old, args.new))
        return old, new

    chosen, gaps = instances(name, args), []
    seeds = range(1, args.seeds + 1)
    pool = ThreadPoolExecutor(args.jobs)
    try:
        started = [
            [pool.submit(costs, instance.path, seed, index + seed) for seed in seeds]
            for index, instance in enumerate(chosen)
        ]
        for instance, runs in zip(chosen, started, strict=True):
            pairs = [pair.result() for pair in runs]
            best = instance.best_known or min(map(min, pairs))
            found = [(gap(old, best), gap(new, best)) for old, new in pairs]
            print(f"  {instance.path.stem:<18}", summary(found), flush=True)
            gaps += found
    finally:
        pool.shutdown(cancel_futures=True)
    return f"{name:<10} {len(chosen):3} instances {limit:4g} s {summary(gaps)}"


def executable(text: str) -> str:
    if not shutil.which(text):
        raise argparse.ArgumentTypeError(f"cannot run {text}")
    return text


def count(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)


def seconds(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise argparse.ArgumentTypeError("must be above 0")
    return float(text)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("old", type=executable, metavar="OLD")
    parser.add_argument("new", type=executable, metavar="NEW")
    parser.add_argument("folder", type=Path, metavar="FOLDER", nargs="?")
    usual = ["prins", "solomon", "cvrp-x", "cities"]
    parser.add_argument("--sets", nargs="+", choices=list(SECONDS), default=usual)
    parser.add_argument("--time-limit", type=seconds, help="for each run; else the set's own")
    parser.add_argument("--seeds", type=count, default=1, help="how many, from 1 up")
    parser.add_argument("--jobs", type=count, default=1, help="runs at once")
    parser.add_argument(
        "--every", type=count, default=1, metavar="K", help="every K-th instance of a public set"
    )
    args = parser.parse_args()
    for name in SETS.keys() & args.sets:
        if not args.folder or not (args.folder / name / "best-known.csv").is_file():
            parser.error(f"FOLDER must have {name}/best-known.csv")
    lines = [run_set(name, args) for name in args.sets]
    print("Mean gaps, and the mean paired difference ± its standard error", *lines, sep="\n")


if __name__ == "__main__":
    main()
