"""Our answers beside the real VROOM's. Every input has its matrices, so no router is asked."""

import copy
import json
import subprocess
import sys
from pathlib import Path

import pytest

sys.path.append(str(Path(__file__).parents[1] / "benchmarks"))
from vroom_mixtures import Mixture
from vroom_rules import differences, faults

BIN = Path(sys.executable).parent
OURS, THEIRS = [BIN / "greenhaul", "vroom", "-x", "2"], [BIN / "vroom"]


def answer(command, problem):
    text = json.dumps(problem)
    ran = subprocess.run([*command, "-t", "1"], input=text, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr
    return json.loads(ran.stdout)


def test_both_keep_the_rules_and_report_the_same_routes_alike():
    shared = 0
    for seed in range(24):
        problem = Mixture(seed, 5 + seed % 6).problem()
        ours, theirs = answer(OURS, problem), answer(THEIRS, problem)
        same, different = differences(ours, theirs)
        assert (faults(problem, ours), faults(problem, theirs), different) == ([], [], []), seed
        own, other = ours["summary"], theirs["summary"]
        # Each route's cost is rounded.
        rank = (-own["priority"], own["unassigned"], own["cost"] - own["routes"])
        assert rank <= (-other["priority"], other["unassigned"], other["cost"]), seed
        shared += same
    assert shared >= 12


@pytest.mark.parametrize(
    ("part", "key", "value", "fault"),
    [
        ("vehicles", "capacity", [0], "over its capacity"),
        ("vehicles", "max_tasks", 1, "max_tasks"),
        ("vehicles", "max_travel_time", 1, "max_travel_time"),
        ("vehicles", "max_distance", 1, "max_distance"),
        ("vehicles", "time_window", [0, 1], "time_window"),
        ("vehicles", "speed_factor", 0.5, "for a leg of"),
        ("vehicles", "breaks", [{"id": 9}], "all its breaks"),
        ("vehicles", "costs", {"fixed": 9}, "it costs"),
        ("jobs", "skills", [9], "lacks a skill"),
        ("jobs", "time_windows", [[0, 1]], "too early or too late"),
        ("jobs", "setup", 9, "misstated"),
    ],
)
def test_the_checker_finds_a_rule_that_is_broken(part, key, value, fault):
    table = [[0, 50, 60], [50, 0, 70], [60, 70, 0]]
    problem = {
        "vehicles": [{"id": 1, "start_index": 0, "capacity": [2]}],
        "jobs": [{"id": id, "location_index": id, "delivery": [1]} for id in (1, 2)],
        "matrices": {"car": {"durations": table, "distances": table}},
    }
    stricter = copy.deepcopy(problem)
    stricter[part][0][key] = value
    assert fault in " ".join(faults(stricter, answer(OURS, problem)))
