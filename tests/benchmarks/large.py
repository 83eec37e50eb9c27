#!/usr/bin/env python3
"""Real days and large problems on one thread: cost, time and memory ."""

import argparse
import json
import math
import random
from collections.abc import Callable
from pathlib import Path
from statistics import mean
from typing import Any

from common import SCRATCH, Run, binary, city, gap, listed, locate, run


def solve(path: Path, limit: float) -> Run:
    return run("solve", path, "--threads", 1, "--time-limit", limit)


def show(name: str, limit: float, result: Run, remark: str = "") -> None:
    print(
        f"{name:22} limit {limit:5g} s  took {result.seconds:7.3f} s  {result.peak_mib:5.0f} MiB",
        f"{len(result.plan['routes']):6} routes  cost {result.cost:11.1f}  {remark}",
        flush=True,
    )


def saved(name: str, document: dict[str, Any]) -> Path:
    path = SCRATCH / f"{name}.json"
    path.write_text(json.dumps(document))
    return path


def parcels(data: Path) -> None:
    for clients, limit in ((1_000, 1), (1_000, 10), (5_000, 10)):
        path = data / "cases" / "parcel" / f"parcel-{clients}.json"
        show(path.stem, limit, solve(path, limit))


def replan(data: Path) -> None:
    """The parcel day at ten, with a delay, a breakdown, cancellations and new pickups."""
    path = data / "cases" / "parcel" / "parcel-1000.json"
    morning, clients = solve(path, 5), json.loads(path.read_text())["clients"]
    routes = morning.plan["routes"]
    pickups = [
        {key: client[key] for key in ("x", "y", "lat", "lon") if key in client}
        | {"id": f"new {number}", "pickup_kg": 5, "service_s": 120}
        for number, client in enumerate(clients[::50])
    ]
    state = {
        "now": "10:00",
        "on_schedule": True,
        "routes": [
            {"id": routes[0]["id"], "on_schedule": True, "delay_s": 1800},
            {"id": routes[1]["id"], "on_schedule": True, "broken_down": True, "transfer_s": 900},
        ],
        "cancelled": [route["stops"][-1]["client"] for route in routes[2:]],
        "new_clients": pickups,
    }
    files = (path, saved("parcel-plan", morning.plan), saved("parcel-state", state))
    result = run("replan", *files, "--threads", 1, "--time-limit", 0.9)
    show("parcel-1000 at 10:00", 0.9, result, f"{len(result.plan['unserved'])} unserved")


def belgian_gaps(data: Path, names: tuple[str, ...], limit: float) -> list[float]:
    folder, gaps = data / "benchmarks" / "belgium", []
    rows = {row["instance"]: row for row in listed(folder)}
    for name in names:
        result = solve(locate(folder, rows[name]), limit)
        gaps.append(gap(result.cost, float(rows[name]["value"])))
        show(name, limit, result, f"gap {gaps[-1]:.2f}%")
    return gaps


def belgium(data: Path) -> None:
    gaps = belgian_gaps(data, ("Leuven1", "Leuven2", "Antwerp2", "Brussels1"), 30)
    print(f"mean gap {mean(gaps):.2f}%")


def flanders(data: Path) -> None:
    belgian_gaps(data, ("Flanders2",), 120)


def zones(data: Path) -> None:
    """The last limit is the default for its 2,000 clients."""
    for limit in (1, 13.4):
        result = solve(data / "cases" / "hard" / "many-zones.json", limit)
        show("many-zones", limit, result)


def cities() -> None:
    for clients, limit in ((1_000, 1), (10_000, 15)):
        show(f"city of {clients}", limit, solve(city(clients, 11), limit))


def point() -> None:
    """Every client at one place, so that only the packing counts."""
    dice, capacity = random.Random(1), 1_000
    loads = [dice.randint(1, 77) for _ in range(20_000)]
    problem = {
        "prices": {"distance_per_km": 1},
        "travel": {"kind": "straight", "speed_kmh": 40},
        "vehicle_types": [{"id": "van", "capacity_kg": capacity, "fixed_cost": 100}],
        "depots": [{"id": "D", "x": 0, "y": 0}],
        "clients": [{"id": f"c{n}", "x": 3, "y": 4, "delivery_kg": w} for n, w in enumerate(loads)],
    }
    result, fewest = solve(saved("point", problem), 5), math.ceil(sum(loads) / capacity)
    above = gap(len(result.plan["routes"]), fewest)
    show("20000 at one point", 5, result, f"{above:.2f}% above {fewest} trucks")


def size() -> None:
    for clients, limit in ((1_000, 1), (10_000, 15), (100_000, 60)):
        path = city(clients)
        first = run("solve", path, "--iterations", 0)
        show(f"{clients}, first plan", 0, first)
        del first  # A child's peak memory starts from that of this process.
        show(f"{clients}", limit, solve(path, limit))


def with_matrix(name: str, rest: dict[str, Any], sites: list[complex], kmh: float) -> Path:
    """Written row by row, as a child's peak memory starts from that of this process."""
    path = SCRATCH / f"{name}.json"
    with path.open("w") as file:
        file.write(json.dumps(rest)[:-1] + ', "travel": {"kind": "matrix"')
        for key, per_km in (("distances_m", 1_300), ("durations_s", 1.3 * 3_600 / kmh)):
            for index, start in enumerate(sites):
                file.write("," if index else f', "{key}": [')
                row = [round(abs(end - start) * per_km, 1) for end in sites]
                file.write(json.dumps(row, separators=(",", ":")))
            file.write("]")
        file.write("}}")
    return path


def matrix() -> None:
    """3,000 sites, to a tenth of a metre and a second, as OSRM gives them."""
    dice, limit = random.Random(1), 5
    sites = [complex(dice.uniform(0, 30), dice.uniform(0, 30)) for _ in range(3_000)]
    day = {
        "prices": {"fuel_per_l": 1.7, "duration_per_min": 0.4},
        "vehicle_types": [{"id": "van", "preset": "L1", "capacity_kg": 1_000, "fixed_cost": 40}],
        "depots": [{"id": "D"}],
        "clients": [
            {"id": f"c{n}", "delivery_kg": dice.randint(1, 40), "service_s": 120}
            for n in range(1, len(sites))
        ],
    }
    problem = with_matrix("matrix", day, sites, 40)
    morning = solve(problem, limit)
    show("solve", limit, morning)
    plan, state = saved("matrix-plan", morning.plan), {"now": 0, "cancelled": ["c1"]}
    for name, path in (
        ("replan", saved("matrix-state", state)),
        ("replan, new matrix", with_matrix("matrix-jam", state, sites, 30)),
    ):
        options = ("--threads", 1, "--time-limit", limit)
        show(name, limit, run("replan", problem, plan, path, *options))


if __name__ == "__main__":
    on_files: dict[str, Callable[[Path], None]] = {
        part.__name__: part for part in (parcels, replan, belgium, flanders, zones)
    }
    generated = {part.__name__: part for part in (cities, point, size, matrix)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=[*on_files, *generated])
    parser.add_argument(
        "data", nargs="?", type=Path, help="holds cases/parcel, cases/hard and benchmarks/belgium"
    )
    given = parser.parse_args()
    if given.part in on_files and given.data is None:
        parser.error(f"{given.part} needs the data folder")
    binary()
    if given.part in on_files:
        on_files[given.part](given.data)
    else:
        generated[given.part]()
