"""Prints the cost that PyVRP reaches: pyvrp_solve.py FILE ROUNDING SECONDS SEED.

The cost is in PyVRP's own integer units, and infinite if it finds no feasible plan.
Its limit leaves out reading the file, which ours does not.
"""

import sys
import tempfile
from pathlib import Path

import pyvrp
import pyvrp.stop
import vrplib

# Longer than any plan. With PyVRP's own 2**44 for a forbidden leg, its first descent may never end.
FORBIDDEN = 10**9


def as_vrplib(solomon: Path, folder: Path) -> Path:
    """PyVRP reads only VRPLIB."""
    given = vrplib.read_instance(solomon, instance_format="solomon")
    path = folder / "instance.vrp"
    sections = ("node_coord", "demand", "time_window", "service_time")
    header = {"DIMENSION": len(given["demand"]), "EDGE_WEIGHT_TYPE": "EUC_2D"}
    fleet = {"VEHICLES": given["vehicles"], "CAPACITY": given["capacity"]}
    body = {f"{name.upper()}_SECTION": given[name] for name in sections}
    vrplib.write_instance(path, {**header, **fleet, **body, "DEPOT_SECTION": [1, -1]})
    return path


def main(file: str, rounding: str, seconds: str, seed: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = as_vrplib(Path(file), Path(folder)) if file.endswith(".txt") else Path(file)
        data = pyvrp.read(path, round_func=rounding)
    if data.num_profiles > 1:
        legs = [matrix.clip(max=FORBIDDEN) for matrix in data.distance_matrices()]
        data = data.replace(distance_matrices=legs, duration_matrices=legs)
    stop = pyvrp.stop.MaxRuntime(float(seconds))
    result = pyvrp.solve(data, stop=stop, seed=int(seed), collect_stats=False, display=False)
    print(result.cost())


if __name__ == "__main__":
    main(*sys.argv[1:])
