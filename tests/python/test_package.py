"""The installed wheel. `run` starts these outside the checkout."""

import json
import re
import signal
import subprocess
import sys
import threading
from pathlib import Path

import greenhaul
import numpy as np
import pytest

ROOT = Path(__file__).parents[2]
CITY = ROOT / "fixtures/city-25.json"


def test_the_docs_example_runs():
    [code] = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.S)
    names = {}
    exec(code, names)
    assert [stop["client"] for stop in names["later"]["routes"][0]["stops"]] == ["bakery"]


def test_the_command_gives_the_same_plan_and_its_exit_status():
    command = [
        Path(sys.executable).with_name("greenhaul"),
        "solve",
        "--iterations",
        "200",
        "--json",
    ]
    plan = greenhaul.solve(greenhaul.read(CITY), iterations=200)
    assert json.loads(subprocess.check_output([*command, CITY])) == plan
    assert subprocess.run([*command, ROOT / "README.md"], capture_output=True).returncode == 2


def test_sheets_are_read_with_their_doubts():
    with pytest.warns(UserWarning, match="may be a count"):
        problem = greenhaul.read(ROOT / "fixtures/sheets/q-quantity.csv", depot=(51.34, 12.37))
    assert [client["delivery_kg"] for client in problem["clients"]] == [12, 9, 14]


def test_nan_in_an_array_is_no_road():
    table = np.array([[0, np.nan, 5], [np.inf, 0, np.nan], [5, np.nan, 0]], dtype=np.float32)
    problem = {
        "prices": {"distance_per_km": np.int64(1)},
        "travel": {"kind": "matrix", "distances_m": table, "durations_s": table},
        "vehicle_types": [{"id": "van", "capacity_kg": 1}],
        "depots": [{"id": "yard"}],
        "clients": [{"id": "island"}, {"id": "shop"}],
    }
    plan = greenhaul.solve(problem, iterations=10)
    assert [entry["client"] for entry in plan["unserved"]] == ["island"]


@pytest.mark.parametrize(
    ("change", "options", "phrase"),
    [
        ({"client": []}, {}, "clients"),
        ({"meta": {1, 2}}, {}, "not plain data"),
        ({"buffer_s": float("nan")}, {}, "finite numbers"),
        ({}, {"iterations": -1}, "whole numbers"),
        ({}, {"time_limit": -1}, "seconds"),
    ],
)
def test_bad_input_raises_one_type(change, options, phrase):
    with pytest.raises(greenhaul.InputError, match=phrase):
        greenhaul.solve(greenhaul.read(CITY) | change, **options)


def test_a_plan_shows_its_map_and_a_changed_one_fails_its_check():
    problem = greenhaul.read(CITY)
    problem["clients"][0]["id"] = '"><b>'
    plan = greenhaul.solve(problem, iterations=50)
    assert "id=&quot;map&quot;" in plan._repr_html_() and "<b>" not in plan._repr_html_()
    assert 'id="map"' in greenhaul.report(problem, plan)
    plan["routes"][0]["stops"].pop()
    assert not greenhaul.check(problem, plan)["valid"]


def test_another_thread_runs_meanwhile_and_ctrl_c_ends_the_search():
    problem = greenhaul.read(CITY)
    # A shell may have started the tests with Ctrl-C ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        greenhaul.solve(problem, time_limit=9000)
