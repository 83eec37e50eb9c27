#!/usr/bin/env python3
"""Runs smaa and frr-mab on Barreto's instances, each for the time that the paper gives it.

Usage: paper_times.py BARRETO [SEEDS]. The times are those of the first table in docs/paper.md.
"""

import re
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import mean

from common import ROOT, gap, listed, locate, run

ALGORITHMS = ("smaa", "frr-mab")


def seconds(instance: str) -> list[float]:
    """The paper's, for each of its two algorithms."""
    lines = (ROOT / "docs/paper.md").read_text().splitlines()
    row = next(line for line in lines if line.startswith(f"| {instance} |"))
    return [float(time) for time in re.findall(r"([0-9.]+) s\b", row)[::2]]


def gaps(row: dict[str, str]) -> list[float]:
    path, seeds = locate(Path(sys.argv[1]), row), range(1, int((sys.argv[2:] or ["20"])[0]) + 1)
    found = []
    for algorithm, limit in zip(ALGORITHMS, seconds(row["instance"]), strict=True):
        options = ("--algorithm", algorithm, "--time-limit", limit)
        costs = [run("solve", path, *options, "--seed", seed).cost for seed in seeds]
        found.append(gap(mean(costs), float(row["value"])))
    print(f"{row['instance']:<14}", *(f"{value:7.3f}%" for value in found), flush=True)
    return found


if __name__ == "__main__":
    with ThreadPoolExecutor(2) as pool:
        columns = zip(*pool.map(gaps, listed(Path(sys.argv[1]))), strict=True)
    print(*(f"{name} {mean(it):.3f}%" for name, it in zip(ALGORITHMS, columns, strict=True)))
