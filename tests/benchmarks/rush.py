#!/usr/bin/env python3
"""What a speed profile is worth on a problem with straight lines, and what it costs the search."""

import argparse
import json
import subprocess
from pathlib import Path
from statistics import mean
from typing import Any

from common import SCRATCH, binary, run

# The start of each period in hours, and its factor.
RUSHES = [(7.0, 0.6), (9.0, 1.0), (16.0, 0.6), (18.0, 1.0)]
HOURS = (7.0, 19.0)
SEEDS = (1, 2, 3)


def mean_factor() -> float:
    ends = [start for start, _ in RUSHES[1:]] + [HOURS[1]]
    spans = zip(RUSHES, ends, strict=True)
    return sum((end - start) * factor for (start, factor), end in spans) / (HOURS[1] - HOURS[0])


def missed(problem: Path, plan: dict[str, Any]) -> int:
    """The stops that are late if the plan's routes leave as planned into the problem's traffic."""
    keys = ("id", "depot", "vehicle_type", "depart_s")
    routes = [
        {key: route[key] for key in keys}
        | {"stops": [{"client": stop["client"]} for stop in route["stops"]]}
        for route in plan["routes"]
    ]
    bare = problem.with_name("plan.json")
    bare.write_text(json.dumps({"routes": routes}))
    command = [binary(), "check", str(problem), str(bare), "--json"]
    verdict = json.loads(subprocess.run(command, capture_output=True, check=False).stdout)
    return sum("window" in fault for fault in verdict["broken"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problem", type=Path)
    given = json.loads(parser.parse_args().problem.read_text())
    profile = [{"from": start * 3600, "factor": factor} for start, factor in RUSHES]
    travels = {
        "profile": {"speed_profile": profile},
        "mean speed": {"speed_kmh": given["travel"]["speed_kmh"] * mean_factor()},
    }
    binary()
    for name, travel in travels.items():
        file = SCRATCH / f"{name}.json"
        file.write_text(json.dumps(given | {"travel": given["travel"] | travel}))
        runs = [run("solve", file, "--time-limit", 1, "--threads", 1, "--seed", n) for n in SEEDS]
        late = [missed(SCRATCH / "profile.json", result.plan) for result in runs]
        iterations = mean(result.plan["search"]["iterations"] for result in runs)
        cost = mean(result.cost for result in runs)
        print(f"{name}: missed {late}, {iterations:.0f} iterations, cost {cost:.0f}")


if __name__ == "__main__":
    main()
