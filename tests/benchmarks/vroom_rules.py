"""Checks an answer by VROOM's rules. It shares no code with greenhaul, and reads only the JSON.

The input must have its matrices.
"""

from collections import Counter
from collections.abc import Iterator
from typing import Any

Json = dict[str, Any]
ALWAYS = [[0, 2**32 - 1]]
TASKS = ("job", "pickup", "delivery")
SUMS = ("cost", "setup", "service", "duration", "waiting_time", "priority", "distance")


def tasks_of(problem: Json) -> dict[tuple[str, int], Json]:
    """By type and id, with what each `loads` and `unloads`. A delivery comes `after` a pickup."""
    zeros = [0] * len(problem["vehicles"][0].get("capacity", []))
    tasks = {}
    for job in problem.get("jobs", []):
        old = zeros if "pickup" in job else job.get("amount", zeros)
        goods = {"loads": job.get("pickup", zeros), "unloads": job.get("delivery", old)}
        tasks["job", job["id"]] = job | goods
    for shipment in problem.get("shipments", []):
        pickup, delivery = shipment["pickup"], shipment["delivery"]
        shared = {key: shipment[key] for key in ("skills", "priority") if key in shipment}
        amount = shipment.get("amount", zeros)
        tasks["pickup", pickup["id"]] = pickup | shared | {"loads": amount, "unloads": zeros}
        goods = {"loads": zeros, "unloads": amount, "after": pickup["id"]}
        tasks["delivery", delivery["id"]] = delivery | shared | goods
    return tasks


def faults(problem: Json, answer: Json) -> list[str]:
    tasks, routes = tasks_of(problem), answer["routes"]
    vehicles = {vehicle["id"]: vehicle for vehicle in problem["vehicles"]}
    steps = [step for route in routes for step in route["steps"] if step["type"] in TASKS]
    found = []
    if Counter((step["type"], step["id"]) for step in steps + answer["unassigned"]) != Counter(
        tasks.keys()
    ):
        return ["a task is missing, unknown or there twice"]
    if len({route["vehicle"] for route in routes}) != len(routes):
        found.append("a vehicle has two routes")
    for route in routes:
        vehicle = vehicles[route["vehicle"]]
        matrices = problem["matrices"][vehicle.get("profile", "car")]
        own = [*goods(route, vehicle, tasks), *times(route, vehicle, tasks, matrices)]
        found += [f"vehicle {vehicle['id']}: {fault}" for fault in own]
    summary = answer["summary"]
    sums = {key: sum(route.get(key, 0) for route in routes) for key in SUMS}
    sums |= {"routes": len(routes), "unassigned": len(answer["unassigned"])}
    return found + [f"summary.{key}" for key in sums if summary.get(key, 0) != sums[key]]


def fits(load: list[int], limit: list[int]) -> bool:
    return all(amount <= most for amount, most in zip(load, limit, strict=True))


def goods(route: Json, vehicle: Json, tasks: dict[tuple[str, int], Json]) -> Iterator[str]:
    own = [tasks[step["type"], step["id"]] for step in route["steps"] if step["type"] in TASKS]
    capacity = vehicle.get("capacity", [0] * len(own[0]["loads"]))
    brought = [task["unloads"] for task in own if "after" not in task]
    load, on_board = [sum(column) for column in zip(*brought, strict=True)], set()
    max_loads = {pause["id"]: pause.get("max_load") for pause in vehicle.get("breaks", [])}
    for step in route["steps"]:
        if step["type"] in TASKS:
            task = tasks[step["type"], step["id"]]
            load = [a + b - c for a, b, c in zip(load, task["loads"], task["unloads"], strict=True)]
            if not set(task.get("skills", [])) <= set(vehicle.get("skills", [])):
                yield "it lacks a skill"
            if "after" in task and task["after"] not in on_board:
                yield "a delivery comes without its pickup"
            on_board.discard(task.get("after"))
            on_board |= {step["id"]} if step["type"] == "pickup" else set()
        if step["type"] == "break" and not fits(load, max_loads[step["id"]] or load):
            yield "it is too heavy for a break"
        if not fits(load, capacity):
            yield "it is over its capacity"
        if step.get("load", []) != load:
            yield "a load is misstated"
    if on_board:
        yield "a pickup is not delivered"
    if len(own) > vehicle.get("max_tasks", len(own)):
        yield "it has more than max_tasks"
    if route["priority"] != sum(task.get("priority", 0) for task in own):
        yield "its priority is misstated"


def times(
    route: Json, vehicle: Json, tasks: dict[tuple[str, int], Json], matrices: Json
) -> Iterator[str]:
    """Stated times are rounded down, so with a speed factor a leg may be a second off."""
    pace = round(100 / vehicle.get("speed_factor", 1)) / 100
    breaks = sorted(vehicle.get("breaks", []), key=lambda it: min(it.get("time_windows", ALWAYS)))
    if [step["id"] for step in route["steps"] if step["type"] == "break"] != [
        pause["id"] for pause in breaks
    ]:
        yield "it does not take all its breaks in order"
        return
    opens, closes = vehicle.get("time_window", ALWAYS[0])
    here, free, moved, pauses = (
        vehicle.get("start_index"),
        route["steps"][0]["arrival"],
        0,
        iter(breaks),
    )
    totals = dict.fromkeys(("durations", "distances", "costs"), 0)
    if free < opens or route["steps"][-1]["arrival"] > closes:
        yield "it is out beyond its time_window"
    for step in route["steps"][1:]:
        start, setup, given = step["arrival"] + step["waiting_time"], 0, {}
        moved += step["arrival"] - free
        if step["type"] == "break":
            given = next(pauses)
        else:
            given = tasks.get((step["type"], step.get("id")), {})
            there = given.get("location_index", vehicle.get("end_index"))
            is_driven = here is not None and there is not None
            leg = {key: rows[here][there] if is_driven else 0 for key, rows in matrices.items()}
            if abs(moved - leg["durations"] * pace) >= 1:
                yield f"it takes {moved} s for a leg of {leg['durations'] * pace} s"
            totals = {key: total + leg.get(key, 0) for key, total in totals.items()}
            setup = 0 if here == there else seconds(given, "setup", vehicle)
            here, moved = there, 0
        if step["arrival"] < free or not any(
            low <= start <= high for low, high in given.get("time_windows", ALWAYS)
        ):
            yield f"a {step['type']} starts at {start}, which is too early or too late"
        if [step["setup"], step["service"]] != [setup, seconds(given, "service", vehicle)]:
            yield "a setup or a service is misstated"
        free = start + step["setup"] + step["service"]
    yield from figures(route, vehicle, totals | {"durations": totals["durations"] * pace}, matrices)


def seconds(given: Json, key: str, vehicle: Json) -> int:
    return int(given.get(f"{key}_per_type", {}).get(vehicle.get("type"), given.get(key, 0)))


def figures(route: Json, vehicle: Json, totals: dict[str, float], matrices: Json) -> Iterator[str]:
    driving, metres = totals["durations"], totals["distances"]
    if driving > vehicle.get("max_travel_time", driving) + 1e-6:
        yield "it drives for more than max_travel_time"
    if metres > vehicle.get("max_distance", metres):
        yield "it drives more than max_distance"
    for key in ("setup", "service", "waiting_time"):
        if route[key] != sum(step[key] for step in route["steps"]):
            yield f"its {key} is misstated"
    if route.get("distance", 0) != metres:
        yield "its distance is misstated"
    if abs(route["duration"] - driving) > len(route["steps"]):
        yield "its duration is misstated"
    costs = {"fixed": 0, "per_hour": 3600, "per_km": 0, "per_task_hour": 0} | vehicle.get(
        "costs", {}
    )
    travel = route["duration"] * costs["per_hour"] / 3600 + metres * costs["per_km"] / 1000
    at_tasks = (route["setup"] + route["service"]) * costs["per_task_hour"] / 3600
    cost = costs["fixed"] + (totals["costs"] if "costs" in matrices else travel) + at_tasks
    # Without windows, driving is priced before the speed factor is rounded.
    if abs(route["cost"] - cost) >= 2 + costs["per_hour"] / 3600 + 0.007 * travel * (
        "speed_factor" in vehicle
    ):
        yield f"it costs {cost}, not {route['cost']}"


def differences(ours: Json, theirs: Json) -> tuple[int, list[str]]:
    """How many routes two answers share, and what differs in those, or in all if all are shared."""

    def by_steps(answer: Json) -> dict[object, Json]:
        return {
            (route["vehicle"], *((step["type"], step.get("id")) for step in route["steps"])): route
            for route in answer["routes"]
        }

    def rest(answer: Json) -> list[object]:
        # VROOM lists the unassigned in the order of a hash table.
        unassigned = sorted(answer["unassigned"], key=lambda task: (task["type"], task["id"]))
        return [answer["summary"] | {"computing_times": None}, unassigned, list(by_steps(answer))]

    own, other = by_steps(ours), by_steps(theirs)
    shared = own.keys() & other.keys()
    found = [f"{own[key]}\nagainst {other[key]}" for key in shared if own[key] != other[key]]
    if own.keys() == other.keys() and rest(ours) != rest(theirs):
        found.append(f"{rest(ours)}\nagainst {rest(theirs)}")
    return len(shared), found
