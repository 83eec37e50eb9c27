#!/usr/bin/env python3
"""The firmware under QEMU, on a budget of instructions, against the host."""

import json
import os
import random
import re
import subprocess
from pathlib import Path
from statistics import mean

from common import ROOT, SCRATCH, binary, city, gap, run


def emulate(instructions: float, *args: object) -> tuple[float, str]:
    """The cost, and the device's account. Its clock then ticks a nanosecond an instruction."""
    # The clock is read once a millisecond, and the last iteration runs over.
    limit = instructions / 1e9 - 0.002
    command = [ROOT / "firmware" / "emulate", *args, "--time-limit", limit, "--json"]
    counting = {**os.environ, "COUNT_INSTRUCTIONS": "1", "GREENHAUL": binary()}
    done = subprocess.run(list(map(str, command)), env=counting, capture_output=True, text=True)
    account = re.search(r"(\d+) iterations in (\d+) ms", done.stderr)
    if done.returncode != 0 or not account:
        raise SystemExit(done.stderr)
    cost = float(json.loads(done.stdout)["cost"]["total"])
    return cost, f"{account[1]} iterations in {account[2]} million instructions"


def shuffled_day(seed: int) -> list[Path]:
    """One truck that has just left, with 25 stops in random order and every third in a window."""
    problem = json.loads(city(25, seed).read_text())
    random.Random(seed).shuffle(problem["clients"])
    for index, client in enumerate(problem["clients"]):
        client.update(delivery_kg=client["delivery_kg"] // 4, pickup_kg=client["pickup_kg"] // 4)
        client["window"] = [0, 3600 + 1500 * index] if index % 3 == 0 else [0, 86400]
    problem["vehicle_types"] = [{"id": "M", "preset": "M", "count": 1}]
    problem["depots"] = problem["depots"][:1]
    stops = [{"client": client["id"]} for client in problem["clients"]]
    plan = {"routes": [{"id": "R1", "depot": "D1", "vehicle_type": "M", "stops": stops}]}
    paths = [SCRATCH / f"day-{name}.json" for name in ("problem", "plan", "state")]
    state = {"now": 60, "routes": [{"id": "R1"}]}
    for path, content in zip(paths, (problem, plan, state), strict=True):
        path.write_text(json.dumps(content))
    return paths


def compare(name: str, instructions: float, host_seconds: int, args: list[object]) -> float:
    cost, account = emulate(instructions, *args)
    above = gap(cost, run(*args, "--threads", 1, "--time-limit", host_seconds).cost)
    print(f"{name}: {above:+.2f}% after {account}", flush=True)
    return above


def main() -> None:
    replans = [
        compare(f"replan {seed}", 170e6, 2, ["replan", *shuffled_day(seed), "--change-cost", 0])
        for seed in range(1, 6)
    ]
    cities = [ROOT / "fixtures" / "city-100.json", city(100, 1), city(100, 2)]
    solves = [compare(path.stem, 10e9, 10, ["solve", path]) for path in cities]
    print(f"mean above the host: replans {mean(replans):+.2f}%, cities {mean(solves):+.2f}%")


if __name__ == "__main__":
    main()
