#!/usr/bin/env python3
"""greenhaul beside the real VROOM, on the same files and on one thread each.

Usage: versus_vroom.py BENCHMARKS ROADS [SET ...], with pyvroom's `vroom` on the PATH or in VROOM.
greenhaul gets the time that VROOM reports at -x 5, and then a fifth of it. Every input has all its
matrices, so neither asks a router. That of the road day comes from an OSRM that this script starts.
"""

import json
import math
import os
import shutil
import socket
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from common import ROOT, SCRATCH, binary, gap
from vroom_mixtures import Mixture
from vroom_rules import differences, faults

Json = dict[str, Any]
Inputs = Iterator[tuple[str, Json]]
# VROOM takes whole numbers, so the public sets are given in hundredths.
SCALE = 100
MIXTURES = int(os.environ.get("MIXTURES", 48))
FIRST_SEED = int(os.environ.get("FIRST_SEED", 1))
SHARES = (1, 0.2)


def numbers(path: Path) -> list[list[int]]:
    rows = [line.split() for line in path.read_text().splitlines()]
    return [[int(float(word)) for word in row] for row in rows if row and row[0].isdigit()]


def classic(fleet: list[int], rows: list[list[int]]) -> tuple[Json, list[Json]]:
    """The fleet and the matrix, and a task for each row of: id, x, y, load, window, service."""
    tasks: list[Json] = [
        {
            "id": row[0],
            "location_index": row[0],
            "time_windows": [[row[4] * SCALE, row[5] * SCALE]],
            "service": row[6] * SCALE,
        }
        for row in rows
    ]
    hours, capacity = tasks[0]["time_windows"][0], [fleet[1]]
    vehicle = {"start_index": 0, "end_index": 0, "capacity": capacity, "time_window": hours}
    durations = [[round(math.dist(a[1:3], b[1:3]) * SCALE) for b in rows] for a in rows]
    vehicles = [vehicle | {"id": index} for index in range(fleet[0])]
    return {"vehicles": vehicles, "matrices": {"car": {"durations": durations}}}, tasks


def solomon() -> Inputs:
    for path in sorted(Path(sys.argv[1], "solomon").glob("*.txt")):
        fleet, *rows = numbers(path)
        problem, tasks = classic(fleet, rows)
        jobs = [task | {"delivery": [row[3]]} for task, row in zip(tasks, rows, strict=True)]
        yield path.stem, problem | {"jobs": jobs[1:]}


def li_lim() -> Inputs:
    for path in sorted(Path(sys.argv[1], "li-lim").glob("*.txt")):
        fleet, *rows = numbers(path)
        problem, tasks = classic(fleet, rows)
        shipments = [
            {"pickup": tasks[row[0]], "delivery": tasks[row[8]], "amount": [row[3]]}
            for row in rows
            if row[8]
        ]
        yield path.stem, problem | {"shipments": shipments}


def mixtures() -> Inputs:
    for seed in range(FIRST_SEED, FIRST_SEED + MIXTURES):
        tasks = (25, 50, 100, 150)[seed % 4]
        yield f"seed {seed}, {tasks} tasks", Mixture(seed, tasks).problem()


def routed_day(folder: Path) -> Json:
    """The sheets as a problem file, with OSRM's matrix."""
    osrm, work = ROOT / "target/tools/routers/osrm", SCRATCH / "roads"
    work.mkdir(exist_ok=True)
    shutil.copy(next(folder.glob("*.pbf")), work / "map.osm.pbf")
    extract = [osrm / "bin/osrm-extract", "-p", osrm / "share/profiles/car.lua", "map.osm.pbf"]
    for command in (extract, [osrm / "bin/osrm-contract", "map.osrm"]):
        subprocess.run(list(map(str, command)), cwd=work, check=True, capture_output=True)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = str(free.getsockname()[1])
    serve = [str(osrm / "bin/osrm-routed"), "--ip", "127.0.0.1", "--port", port, "map.osrm"]
    with subprocess.Popen(serve, cwd=work, stdout=subprocess.DEVNULL) as router:
        time.sleep(1)
        sheets = ["orders.csv", "--depots", "depots.csv", "--vehicles", "trucks.csv"]
        options = ["--router", f"osrm:http://127.0.0.1:{port}", "--router-cache", "none"]
        ran = subprocess.run(
            [binary(), "convert", *sheets, *options], cwd=folder, capture_output=True
        )
        router.terminate()
    day: Json = json.loads(ran.stdout)
    return day


def roads() -> Inputs:
    """VROOM has no reloads, opening costs or fuel, so the day goes without them."""
    day = routed_day(Path(sys.argv[2]))
    depots = [depot["id"] for depot in day["depots"]]
    names = sorted({name for client in day["clients"] for name in client.get("skills", [])})

    def window(ends: list[str]) -> list[int]:
        return [int(end[:2]) * 3600 + int(end[3:5]) * 60 for end in ends]

    def shared(index: int, given: Json) -> Json:
        return {"id": index, "skills": [names.index(name) for name in given.get("skills", [])]}

    def amount(given: Json, key: str) -> list[int]:
        return [round(given.get(f"{key}_kg", 0)), round(given.get(key, {}).get("pallets", 0) * 100)]

    jobs = [
        shared(index, client)
        | {"location_index": len(depots) + index, "service": round(client.get("service_s", 0))}
        | {"delivery": amount(client, "delivery")}
        | ({"time_windows": [window(client["window"])]} if "window" in client else {})
        for index, client in enumerate(day["clients"])
    ]
    vehicles = [
        shared(index, truck)
        | dict.fromkeys(("start_index", "end_index"), depots.index(truck["depot"]))
        | {"capacity": amount(truck, "capacity"), "time_window": window(truck["shift"])}
        | {"costs": {"fixed": round(truck["fixed_cost"] * 100), "per_km": 40}}
        for index, truck in enumerate(day["vehicle_types"])
    ]
    keys = {"durations": "durations_s", "distances": "distances_m"}
    car = {new: [list(map(round, row)) for row in day["travel"][old]] for new, old in keys.items()}
    yield "day", {"vehicles": vehicles, "jobs": jobs, "matrices": {"car": car}}


def answer(command: list[str], problem: Json, *flags: str) -> Json:
    path = SCRATCH / f"vroom-{os.getpid()}.json"
    path.write_text(json.dumps(problem))
    ran = subprocess.run([*command, "-i", str(path), "-t", "1", *flags], capture_output=True)
    found: Json = json.loads(ran.stdout)
    if wrong := found.get("error") or faults(problem, found):
        raise SystemExit(f"{command[0]} has failed on {path}: {wrong}")
    return found


def served(found: Json) -> tuple[int, int]:
    return found["summary"]["priority"], -found["summary"]["unassigned"]


def compare(name: str, inputs: Inputs) -> None:
    gaps: dict[float, list[float]] = {share: [] for share in SHARES}
    more, worse, count, shared = dict.fromkeys(SHARES, 0), dict.fromkeys(SHARES, 0), 0, 0
    for title, problem in inputs:
        theirs = answer([os.environ.get("VROOM", "vroom")], problem, "-x", "5")
        seconds = sum(theirs["summary"]["computing_times"].values()) / 1000
        line, count = f"{title:22} {seconds:6.2f} s {theirs['summary']['cost']:9}", count + 1
        for share in SHARES:
            ours = answer([binary(), "vroom"], problem, "-l", str(seconds * share))
            same, different = differences(ours, theirs)
            if different:
                raise SystemExit(f"{title}: the same route is reported differently: {different[0]}")
            off, shared = gap(ours["summary"]["cost"], theirs["summary"]["cost"]), shared + same
            gaps[share] += [off] if served(ours) == served(theirs) else []
            is_worse = (served(ours), -off) < (served(theirs), 0)
            more[share] += served(ours) > served(theirs)
            worse[share] += is_worse
            ahead = [own - other for own, other in zip(served(ours), served(theirs), strict=True)]
            line += f"  {off:+7.2f}% {ahead if any(ahead) else ''!s:9} {'WORSE' * is_worse:5}"
        print(line, flush=True)
    for share in SHARES:
        mean = f"{statistics.mean(gaps[share]):+.2f}%" if gaps[share] else "none"
        counts = f"serves more on {more[share]}, is worse on {worse[share]}"
        print(
            f"{name}, {count} inputs, {share} of the time: {counts}; cost if as much served {mean}"
        )
    print(f"{name}: {shared} routes were the same as VROOM's, and so were all their fields")


if __name__ == "__main__":
    sets: dict[str, Callable[[], Inputs]] = {
        "solomon": solomon,
        "li-lim": li_lim,
        "roads": roads,
        "mixtures": mixtures,
    }
    binary()
    for chosen in sys.argv[3:] or sets:
        compare(chosen, sets[chosen]())
