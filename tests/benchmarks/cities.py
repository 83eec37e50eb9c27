#!/usr/bin/env python3
"""The full model on generated cities: convergence, and what a second thread buys."""

import argparse
from concurrent.futures import ThreadPoolExecutor
from statistics import mean

from common import city, gap, run


def convergence() -> None:
    """Five runs of 1 s against the best of those and one of 60 s, on each of eight cities."""

    def short_gap(seed: int) -> float:
        path, budgets = city(100, seed), enumerate((1, 1, 1, 1, 1, 60), start=1)
        options = (("--threads", 1, "--time-limit", limit, "--seed", n) for n, limit in budgets)
        costs = [run("solve", path, *given).cost for given in options]
        return gap(mean(costs[:-1]), min(costs))

    with ThreadPoolExecutor(2) as pool:
        gaps = list(pool.map(short_gap, range(1, 9)))
    print("1 s above the best found:", *(f"{g:.2f}%" for g in gaps), f"mean {mean(gaps):.2f}%")


def threads() -> None:
    """One thread for the whole time against two for 0.6 of it, turn and turn about."""
    for clients, limit, seeds in ((100, 1.0, 6), (400, 2.0, 3), (1_000, 4.0, 2), (1_000, 12.0, 1)):
        gaps = []
        for path in (city(clients, seed) for seed in range(1, 4)):
            for seed in range(1, seeds + 1):
                one, two = (
                    run("solve", path, "--threads", count, "--time-limit", time, "--seed", seed)
                    for count, time in ((1, limit), (2, 0.6 * limit))
                )
                gaps.append(gap(two.cost, one.cost))
        print(f"{clients} clients, {limit} s, {len(gaps)} pairs: two threads {mean(gaps):+.2f}%")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (convergence, threads)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=list(parts))
    parts[parser.parse_args().part]()
