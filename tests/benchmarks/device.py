#!/usr/bin/env python3
"""The firmware under QEMU, on a budget of instructions, against the host."""

import json
import math
import os
import random
import re
import subprocess
from pathlib import Path
from statistics import mean
from typing import Any

from common import ROOT, SCRATCH, binary, city, gap, run


def emulate(*args: object) -> tuple[float, str]:
    """The cost, and the device's account. Its clock then ticks a nanosecond an instruction."""
    command = [ROOT / "firmware" / "emulate", *args, "--json"]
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


def compare(name: str, budget: list[object], host_seconds: int, args: list[object]) -> float:
    cost, account = emulate(*args, *budget)
    above = gap(cost, run(*args, "--threads", 1, "--time-limit", host_seconds).cost)
    print(f"{name}: {above:+.2f}% after {account}", flush=True)
    return above


def tell(flash: Path, *args: object) -> dict[str, Any]:
    """The truck's day after a command. A microsecond of its clock is 1,000 instructions."""
    command = [ROOT / "firmware" / "emulate", *args, "--flash", flash, "--json"]
    counting = {**os.environ, "COUNT_INSTRUCTIONS": "1", "GREENHAUL": binary()}
    done = subprocess.run(list(map(str, command)), env=counting, capture_output=True, text=True)
    if done.returncode not in (0, 3):
        raise SystemExit(done.stderr)
    day: dict[str, Any] = json.loads(done.stdout)
    return day


def events(stops: int, has_matrix: bool) -> None:
    """One truck with a break, two capacities and a rush hour."""
    draw = random.Random(stops)
    points = [(draw.uniform(0, 10), draw.uniform(0, 10)) for _ in range(stops + 1)]
    sites = [{"id": f"s{index}", "x": x, "y": y} for index, (x, y) in enumerate(points)]
    travel: dict[str, Any] = {"kind": "straight", "speed_kmh": 40}
    if has_matrix:
        metres = [[round(1300 * math.dist(a, b)) for b in points] for a in points]
        seconds = [[round(cell / 11) for cell in row] for row in metres]
        travel = {"kind": "matrix", "distances_m": metres, "durations_s": seconds}
    profile = [{"from": "07:00", "factor": 0.6}, {"from": "09:00", "factor": 1}]
    lunch = {"duration_s": 1800, "window": ["10:00", "12:00"]}
    van = {"id": "van", "preset": "van", "count": 1, "capacity": {"m3": 8}, "breaks": [lunch]}
    order = {"delivery_kg": 10, "delivery": {"m3": 0.1}, "service_s": 240}
    problem = {
        "prices": {"fuel_per_l": 1.7, "duration_per_min": 0.4},
        "departure": "fixed",
        "travel": travel | {"speed_profile": profile},
        "vehicle_types": [van],
        "depots": [sites[0] | {"window": ["08:00", "22:00"]}],
        "clients": [site | order for site in sites[1:]],
    }
    files = [SCRATCH / f"truck-{name}" for name in ("problem.json", "plan.json", "flash")]
    files[0].write_text(json.dumps(problem))
    files[1].write_text(json.dumps(run("solve", files[0], "--iterations", 2000).plan))
    files[2].unlink(missing_ok=True)
    order_of_stops = tell(files[2], "load", *files[:2], "--route", "R1")["stops"]
    for name, event in {
        "left": {"at": "08:00", "left": True},
        "served": {"at": "08:15", "served": order_of_stops[0]["client"]},
        "delay": {"at": "08:16", "delay_s": 300},
        "served out of turn": {"at": "08:40", "served": order_of_stops[3]["client"]},
    }.items():
        day = tell(files[2], "event", json.dumps(event))
        millions = [day[key] / 1000 for key in ("event_micros", "search_micros")]
        print(f"{stops} stops, {name}: {millions[0]:.2f} million, search {millions[1]:.0f} million")


def main() -> None:
    events(60, has_matrix=False)
    events(50, has_matrix=True)

    replans = [
        compare(
            f"replan {seed}",
            ["--iterations", 160],
            2,
            ["replan", *shuffled_day(seed), "--change-cost", 0],
        )
        for seed in range(1, 6)
    ]
    cities = [ROOT / "fixtures" / "city-100.json", city(100, 1), city(100, 2)]
    solves = [compare(path.stem, ["--time-limit", 10], 10, ["solve", path]) for path in cities]
    print(f"mean above the host: replans {mean(replans):+.2f}%, cities {mean(solves):+.2f}%")


if __name__ == "__main__":
    main()
