#!/usr/bin/env python3
"""Runs the public sets on one thread, with PyVRP beside us on those that it can solve.

FOLDER has a subfolder for each set, with the instances and a best-known.csv.
"""

import argparse
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import mean

from common import SCRATCH, SETS, binary, gap, listed, locate, run

PYVRP = "pyvrp==0.14.1"
# PyVRP's name for the rounding of each set that it can solve.
ROUNDINGS = {"solomon": "dimacs", "homberger": "dimacs", "cvrp-x": "round"}


def install_pyvrp() -> Path:
    home = SCRATCH / "pyvrp"
    subprocess.run([sys.executable, "-m", "venv", home], check=True)
    pip = [home / "bin" / "pip", "install", "--quiet", "--disable-pip-version-check", PYVRP]
    subprocess.run(list(map(str, pip)), check=True)
    return home / "bin" / "python"


def run_set(folder: Path, python: Path | None, seed: int, jobs: int) -> str:
    limit, rounding = SETS[folder.name], ROUNDINGS.get(folder.name)

    def gaps(row: dict[str, str]) -> list[float]:
        path = locate(folder, row)
        costs = [run("solve", path, "--threads", 1, "--time-limit", limit, "--seed", seed).cost]
        if python and rounding:
            peer = [python, Path(__file__).with_name("pyvrp_solve.py"), path, rounding, limit, seed]
            costs.append(float(subprocess.check_output(list(map(str, peer)))))
        found = [gap(cost, float(row["value"])) for cost in costs]
        print(f"  {row['instance']:<18}", *(f"{value:7.3f}%" for value in found), flush=True)
        return found

    with ThreadPoolExecutor(jobs) as pool:
        results = list(pool.map(gaps, listed(folder)))
    ours, *theirs = (mean(column) for column in zip(*results, strict=True))
    line = f"{folder.name:<10} {len(results):3} instances {limit:3} s  greenhaul {ours:.3f}%"
    return line + "".join(f"  PyVRP {peer:.3f}%  ratio {ours / peer:.2f}" for peer in theirs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.add_argument("--sets", nargs="+", choices=list(SETS), default=list(SETS))
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=1, help="instances at once")
    args = parser.parse_args()
    binary()
    python = install_pyvrp() if any(name in ROUNDINGS for name in args.sets) else None
    lines = [run_set(args.folder / name, python, args.seed, args.jobs) for name in args.sets]
    print("Mean gap to the best-known values", *lines, sep="\n")


if __name__ == "__main__":
    main()
