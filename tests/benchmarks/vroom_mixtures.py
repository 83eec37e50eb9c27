"""Seeded inputs for VROOM, each with a mixture of its rules and with all its matrices."""

import math
import random
from typing import Any

Json = dict[str, Any]
HOUR = 3600
RULES = """windows several_windows shifts shipments pickups dimensions skills priorities setup
    per_type breaks max_load open_ends depots epoch fixed per_km per_hour per_task_hour speed limits
    profiles costs shortage""".split()


class Mixture:
    """About half of the rules, for about so many tasks."""

    def __init__(self, seed: int, tasks: int) -> None:
        self.draw = random.Random(seed)
        self.rules = {rule for rule in RULES if self.draw.random() < 0.45}
        self.tasks = tasks
        self.morning = 6 * HOUR + (1_790_035_200 if "epoch" in self.rules else 0)
        self.dimensions = 3 if "dimensions" in self.rules else 1
        self.points = [[self.draw.uniform(0, 30e3) for _ in "xy"] for _ in range(tasks + 3)]

    def uses(self, rule: str, share: float = 1) -> bool:
        return rule in self.rules and self.draw.random() < share

    def amount(self, low: int, high: int) -> list[int]:
        return [self.draw.randint(low, high) for _ in range(self.dimensions)]

    def window(self, first_hour: float, last_hour: float, hours: float) -> list[int]:
        opens = self.morning + int(self.draw.uniform(first_hour, last_hour) * HOUR)
        return [opens, opens + int(hours * HOUR)]

    def task(self, index: int, hours: tuple[float, float] = (0, 7)) -> Json:
        place = self.draw.randrange(len(self.points)) if self.uses("setup", 0.4) else index + 3
        task: Json = {"id": index, "location_index": place, "service": self.draw.randint(120, 600)}
        if self.uses("several_windows", 0.4):
            task["time_windows"] = [self.window(5, 8, 1), self.window(0, 3, 1)]
        elif self.uses("windows", 0.7):
            task["time_windows"] = [self.window(*hours, self.draw.uniform(0.5, 3))]
        if self.uses("setup", 0.7):
            task["setup"] = self.draw.randint(60, 400)
        for key in ("service_per_type", "setup_per_type"):
            if self.uses("per_type", 0.4):
                task[key] = {self.draw.choice("ab"): self.draw.randint(30, 900)}
        return task | ({"description": f"task {index}"} if index % 5 == 0 else {})

    def order(self) -> Json:
        order: Json = {}
        if self.uses("skills", 0.3):
            order["skills"] = self.draw.sample(range(3), self.draw.choice([1, 1, 2]))
        if self.uses("priorities", 0.3):
            order["priority"] = self.draw.choice([1, 10, 50, 100])
        return order

    def job(self, index: int) -> Json:
        keys = self.draw.choice([["pickup"], ["pickup", "delivery"]])
        goods = keys if self.uses("pickups", 0.4) else ["delivery"]
        return self.task(index) | self.order() | {key: self.amount(1, 20) for key in goods}

    def shipment(self, index: int) -> Json:
        ends = {"pickup": self.task(index, (0, 4)), "delivery": self.task(index + 1, (4, 7))}
        return ends | self.order() | {"amount": self.amount(1, 30)}

    def vehicle(self) -> Json:
        depot = self.draw.randrange(3) if self.uses("depots") else 0
        vehicle: Json = {
            "start_index": depot,
            "end_index": depot,
            "capacity": self.amount(120, 220),
        }
        if self.uses("open_ends", 0.6):
            del vehicle[self.draw.choice(["start_index", "end_index"])]
        elif self.uses("depots", 0.3):
            vehicle["end_index"] = self.draw.randrange(3)
        prices = {"fixed": (500, 6000), "per_km": (10, 90), "per_task_hour": (500, 3000)}
        prices |= {} if "costs" in self.rules else {"per_hour": (1500, 6000)}
        vehicle["costs"] = {
            key: self.draw.randint(*prices[key]) for key in prices if self.uses(key)
        }
        maybe: list[tuple[str, float, str, object]] = [
            ("shifts", 1, "time_window", self.window(0, 1.5, 8)),
            ("skills", 1, "skills", self.draw.sample(range(3), self.draw.randint(1, 3))),
            ("per_type", 0.8, "type", self.draw.choice("ab")),
            ("speed", 0.7, "speed_factor", self.draw.choice([0.7, 0.85, 1.1, 1.3])),
            ("profiles", 0.7, "profile", self.draw.choice(["truck", "bike"])),
            ("limits", 0.4, "max_tasks", self.draw.randint(10, 20)),
            ("limits", 0.4, "max_travel_time", self.draw.randint(2 * HOUR, 4 * HOUR)),
            ("limits", 0.4, "max_distance", self.draw.randint(90_000, 160_000)),
            ("breaks", 0.8, "breaks", self.breaks()),
        ]
        return vehicle | {key: value for rule, share, key, value in maybe if self.uses(rule, share)}

    def breaks(self) -> list[Json]:
        lunch: Json = {"id": 1, "service": 1800, "time_windows": [self.window(4, 5, 1)]}
        if self.uses("max_load", 0.7):
            lunch["max_load"] = self.amount(60, 120)
        windows = [self.window(1.5, 2, 0.3), self.window(2.5, 3, 0.3)]
        coffee = {"id": 2, "service": 600, "time_windows": windows, "description": "coffee"}
        return [lunch, coffee][: self.draw.randint(1, 2)]

    def matrices(self, metres_per_s: float) -> Json:
        def table(scale: float) -> list[list[int]]:
            return [
                [int(math.dist(a, b) * scale * self.draw.uniform(1.2, 1.4)) for b in self.points]
                for a in self.points
            ]

        tables = {"durations": table(1 / metres_per_s), "distances": table(1)}
        return tables | ({"costs": table(0.1)} if self.uses("costs", 0.7) else {})

    def problem(self) -> Json:
        shipments = self.tasks // 5 if "shipments" in self.rules else 0
        count = max(2, self.tasks // (20 if "shortage" in self.rules else 9))
        kinds = [self.vehicle() for _ in range(self.draw.randint(2, 6))]
        vehicles: list[Json] = [kinds[index % len(kinds)] | {"id": index} for index in range(count)]
        speeds = {"car": 13.0, "truck": 10.5, "bike": 7.0}
        profiles = sorted({vehicle.get("profile", "car") for vehicle in vehicles})
        return {
            "vehicles": vehicles,
            "jobs": [self.job(index) for index in range(2 * shipments, self.tasks)],
            "shipments": [self.shipment(2 * index) for index in range(shipments)],
            "matrices": {profile: self.matrices(speeds[profile]) for profile in profiles},
        }
