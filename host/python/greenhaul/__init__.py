"""Low-carbon location-routing. Problems, plans and states are dicts with the keys of the files."""

import json
import logging
import warnings
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, cast

from . import _native
from ._documents import Leg, Plan, Route, ShownPlan, Stop, Unserved, Verdict, text
from ._native import InputError

__all__ = [
    "InputError",
    "Leg",
    "Plan",
    "Route",
    "Stop",
    "Unserved",
    "Verdict",
    "check",
    "read",
    "replan",
    "report",
    "solve",
]

_SHEETS = {".csv", ".tsv", ".xlsx", ".ods", ".xls"}


def _plan(problem_text: str, answer: tuple[str, list[str]]) -> Plan:
    for warning in answer[1]:
        warnings.warn(warning, stacklevel=3)
    plan = ShownPlan(json.loads(answer[0]))
    plan.problem_text = problem_text
    return cast(Plan, plan)


def read(
    path: str | PathLike[str],
    *,
    depots: str | PathLike[str] | None = None,
    vehicles: str | PathLike[str] | None = None,
    settings: str | PathLike[str] | None = None,
    depot: tuple[float, float] | None = None,
    tabs: Sequence[str] = (),
    columns: Mapping[str, str] | None = None,
) -> dict[str, Any]:
    """Reads a problem file, VROOM's input, a benchmark file or spreadsheets.

    Doubts are warnings. What was read and assumed goes to the logger "greenhaul", at level INFO.
    """
    sheets = {
        "depots": depots,
        "vehicles": vehicles,
        "settings": settings,
        "depot": ",".join(map(str, depot)) if depot is not None else None,
        "tabs": [tabs] if isinstance(tabs, str) else list(tabs),
        "columns": list((columns or {}).items()),
    }
    is_sheet = Path(path).suffix.lower() in _SHEETS or any(sheets.values())
    (problem, doubts), reading = _native.read(path, sheets if is_sheet else None)
    for line in reading:
        logging.getLogger(__name__).info("%s", line)
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=2)
    return cast(dict[str, Any], json.loads(problem))


def solve(
    problem: Mapping[str, object],
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 1,
    threads: int | None = None,
    initial: Mapping[str, object] | None = None,
) -> Plan:
    """Plans a day. Orders that find no place are listed in the plan's "unserved"."""
    budget = dict(
        time_limit=time_limit, iterations=iterations, seed=seed, threads=threads, change_cost=None
    )
    given, start = text("problem", problem), None if initial is None else text("initial", initial)
    return _plan(given, _native.solve(given, start, budget))


def replan(
    problem: Mapping[str, object],
    plan: Mapping[str, object],
    state: Mapping[str, object],
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 1,
    threads: int | None = None,
    change_cost: float | None = None,
) -> Plan:
    """Plans the rest of a day that is under way. The answer covers the whole day."""
    budget = dict(
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        threads=threads,
        change_cost=change_cost,
    )
    given = text("problem", problem)
    return _plan(given, _native.replan(given, text("plan", plan), text("state", state), budget))


def check(problem: Mapping[str, object], plan: Mapping[str, object]) -> Verdict:
    """Costs a plan afresh, and lists every rule that it breaks."""
    return cast(Verdict, json.loads(_native.check(text("problem", problem), text("plan", plan))))


def report(problem: Mapping[str, object], plan: Mapping[str, object]) -> str:
    """A self-contained HTML page with a map, timelines and stop lists."""
    return _native.report(text("problem", problem), text("plan", plan))
