"""What the benchmarks share: the release binary, runs of it, and the public sets."""

import csv
import functools
import json
import os
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
SCRATCH = ROOT / "target" / "benchmarks"
# The public sets, with the seconds for each instance.
SETS = {
    "barreto": 10,
    "prins": 10,
    "tuzun": 10,
    "schneider": 30,
    "solomon": 5,
    "homberger": 10,
    "cvrp-x": 10,
}


@functools.cache
def binary() -> str:
    """The binary named by GREENHAUL, or else a fresh release build."""
    SCRATCH.mkdir(parents=True, exist_ok=True)
    if "GREENHAUL" in os.environ:
        return os.environ["GREENHAUL"]
    subprocess.run(["cargo", "build", "--quiet", "--release"], cwd=ROOT, check=True)
    return str(ROOT / "target" / "release" / "greenhaul")


@dataclass
class Run:
    plan: dict[str, Any]
    seconds: float
    peak_mib: float

    @property
    def cost(self) -> float:
        """Infinite if a client is unserved, so that such a plan never looks good."""
        return float("inf") if self.plan["unserved"] else float(self.plan["cost"]["total"])


def run(*args: object, program: str | None = None) -> Run:
    """Runs a command that prints a plan, and measures the whole process."""
    command = [program or binary(), *map(str, args), "--json"]
    began = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        assert process.stdout
        text = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - began
    if os.waitstatus_to_exitcode(status) not in (0, 3):
        raise SystemExit(f"this failed: {' '.join(command)}")
    return Run(json.loads(text), seconds, usage.ru_maxrss / 1024)


def city(clients: int, seed: int = 1) -> Path:
    path = SCRATCH / f"city-{clients}-{seed}.json"
    recipe = ["--clients", str(clients), "--seed", str(seed), "-o", str(path)]
    subprocess.run([binary(), "generate", *recipe], check=True)
    return path


def listed(folder: Path) -> list[dict[str, str]]:
    """A set's instances, each with its best-known value."""
    with (folder / "best-known.csv").open() as listing:
        return list(csv.DictReader(listing))


def locate(folder: Path, row: dict[str, str], program: str | None = None) -> Path:
    """An instance's file. Barreto's pairs are converted first."""
    if "clients_file" not in row:
        return next(path for path in folder.glob(row["instance"] + ".*") if path.suffix != ".sol")
    SCRATCH.mkdir(parents=True, exist_ok=True)
    path = SCRATCH / f"{row['instance']}.json"
    pair = [str(folder / row[key]) for key in ("clients_file", "depots_file")]
    options = ["--capacity", row["vehicle_capacity"], "-o", str(path)]
    subprocess.run([program or binary(), "convert", "--barreto", *pair, *options], check=True)
    return path


def gap(cost: float, reference: float) -> float:
    return (cost / reference - 1) * 100
