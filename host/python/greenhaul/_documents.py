"""Problems, plans and verdicts as plain data, and as the JSON that the solver reads."""

import html
import json
import math
from collections.abc import Iterable, Mapping
from typing import Any, TypedDict, cast

from . import _native


class Stop(TypedDict):
    client: str
    arrive_s: float
    start_s: float
    leave_s: float
    load_kg: float
    co2_kg: float


class Leg(TypedDict):
    distance_km: float
    duration_s: float
    fuel_l: float


class Route(TypedDict):
    id: str
    depot: str
    vehicle_type: str
    depart_s: float
    return_s: float
    stops: list[Stop]
    legs: list[Leg]


class Unserved(TypedDict):
    client: str
    reason: str
    detail: str


class Plan(TypedDict):
    """The keys that every plan has. Rules that a problem uses add more."""

    cost: dict[str, float]
    totals: dict[str, float]
    open_depots: list[str]
    routes: list[Route]
    unserved: list[Unserved]


class Verdict(TypedDict):
    valid: bool
    broken: list[str]
    cost: dict[str, float]
    totals: dict[str, float]
    unserved: int


class ShownPlan(dict[str, Any]):
    """A plan that keeps its problem, so that a notebook can show its report."""

    problem_text: str

    def _repr_html_(self) -> str:
        page = html.escape(_native.report(self.problem_text, text("plan", self)))
        style = "width: 100%; height: 760px; border: 0"
        return f'<iframe sandbox="allow-scripts" style="{style}" srcdoc="{page}"></iframe>'


def _plain(value: object) -> object:
    if isinstance(value, Mapping):
        return dict(value)
    if not hasattr(value, "tolist"):
        raise TypeError(f"a {type(value).__name__} is not plain data")
    dimensions = getattr(value, "ndim", 0)
    if dimensions > 1:
        return list(cast(Iterable[object], value))
    if dimensions == 0:
        return value.tolist()
    # An array cannot hold None, so these stand for no road.
    return [None if cell != cell or cell == math.inf else cell for cell in value.tolist()]


def text(name: str, document: Mapping[str, object]) -> str:
    try:
        return json.dumps(document, default=_plain, allow_nan=False)
    except (TypeError, ValueError, RecursionError) as error:
        fix = "give dicts, lists, strings, finite numbers and NumPy arrays"
        raise _native.InputError(f"{name}: {error}; {fix}") from None
