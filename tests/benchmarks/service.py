#!/usr/bin/env python3
"""50 callers send 1,000 requests, good and bad, to a service that this starts on loopback."""

import http.client
import json
import re
import subprocess
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from common import ROOT, SCRATCH, binary, city

CALLERS, REQUESTS, MOST_SECONDS, MOST_MIB = 50, 1_000, 180, 200


class Load:
    def __init__(self, port: int) -> None:
        self.port = port
        self.deadline = time.monotonic() + MOST_SECONDS
        self.problem = city(100)
        self.bad = [path.read_bytes() for path in sorted(ROOT.glob("fixtures/refused/*.json"))]
        self.plans: list[bytes] = []
        self.busy = 0

    def ask(self, method: str, target: str, body: bytes | None = None) -> tuple[int, bytes]:
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)
        connection.request(method, target, body)
        answer = connection.getresponse()
        status, text = answer.status, answer.read()
        connection.close()
        if status != 200 and not json.loads(text)["error"]:
            raise SystemExit(f"{status} without a reason")
        if status == 503 and not answer.getheader("Retry-After"):
            raise SystemExit("503 without Retry-After")
        return status, text

    def call(self, number: int) -> int:
        """Every fourth request is bad. A caller told to retry does so, until the deadline."""
        good = self.problem.read_bytes()
        faults = [(400, "", self.bad[number // 12 % len(self.bad)])]
        faults += [(413, "", b" " * (5 << 20)), (422, "?time_limit=999", good)]
        wanted = (200, f"?iterations=2000&seed={number}", good)
        expected, query, body = faults[number % 3] if number % 4 == 0 else wanted
        while time.monotonic() < self.deadline:
            status, text = self.ask("POST", "/v1/solve" + query, body)
            if status == expected:
                self.plans += [text] * (status == 200)
                return status
            if status != 503:
                raise SystemExit(f"request {number} got {status}, not {expected}")
            self.busy += 1
            time.sleep(1)
        raise SystemExit("out of time")

    def watch_health(self, finished: threading.Event) -> list[float]:
        waits = []
        while not finished.wait(0.05) and time.monotonic() < self.deadline:
            began = time.perf_counter()
            if self.ask("GET", "/health")[0] != 200:
                raise SystemExit("/health failed")
            waits.append((time.perf_counter() - began) * 1000)
        return sorted(waits)

    def check_plans(self) -> None:
        path = SCRATCH / "served-plan.json"
        for plan in self.plans:
            path.write_bytes(plan)
            command = [binary(), "check", str(self.problem), str(path)]
            subprocess.run(command, check=True, stdout=subprocess.DEVNULL)


def main() -> None:
    command = [binary(), "serve", "--listen", "127.0.0.1:0", "--no-token", "--max-body", "4194304"]
    server = subprocess.Popen(command, stderr=subprocess.PIPE, text=True)
    assert server.stderr
    finished = threading.Event()
    try:
        load, began = Load(int(server.stderr.readline().rsplit(":")[-1])), time.perf_counter()
        threading.Thread(target=server.stderr.read, daemon=True).start()
        with ThreadPoolExecutor(CALLERS + 1) as pool:
            health = pool.submit(load.watch_health, finished)
            try:
                statuses = Counter(pool.map(load.call, range(REQUESTS)))
            finally:
                finished.set()
        seconds, waits = time.perf_counter() - began, health.result()
        peak = re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{server.pid}/status").read_text())
    finally:
        server.terminate()
    load.check_plans()
    print(f"{seconds:.1f} s; answers {dict(sorted(statuses.items()))}; {load.busy} retries on 503")
    print(f"/health: {len(waits)} answers, median {waits[len(waits) // 2]:.1f} ms", end="")
    print(f", slowest {waits[-1]:.0f} ms; peak memory {int(peak[0]) / 1024:.0f} MiB")
    if int(peak[0]) > MOST_MIB * 1024:
        raise SystemExit(f"over {MOST_MIB} MiB")


if __name__ == "__main__":
    main()
