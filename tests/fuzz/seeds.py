"""Writes each target's first inputs, from the project's own fixtures: seeds.py GREENHAUL FOLDER"""

import json
import re
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
FIXTURES = ROOT / "fixtures"
sys.path.append(str(ROOT / "tests" / "benchmarks"))
SEPARATOR = b"\x1e"
Seeds = Iterator[bytes]


def files(*patterns: str) -> list[Path]:
    return [path for glob in patterns for path in sorted(FIXTURES.glob(glob)) if path.is_file()]


def joined(*parts: object) -> bytes:
    return SEPARATOR.join(it if isinstance(it, bytes) else json.dumps(it).encode() for it in parts)


def greenhaul(*arguments: object, text: bytes = b"") -> bytes:
    return subprocess.run(
        [sys.argv[1], *map(str, arguments)], input=text, capture_output=True
    ).stdout


def problem() -> Seeds:
    yield from map(Path.read_bytes, files("small/*.json", "fleet/*.json", "refused/*.json"))
    yield from (greenhaul("convert", "-", text=seed.split(SEPARATOR)[0]) for seed in vroom())


def benchmark() -> Seeds:
    yield from map(Path.read_bytes, files("formats/*", "formats/field/*"))
    yield joined(*map(Path.read_bytes, files("formats/barreto-*")))


def day() -> Seeds:
    for path in files("day/*.json"):
        case = json.loads(path.read_text())
        parts = [case["problem"], case["plan"], case["states"][0]]
        yield joined(*parts)
        with tempfile.TemporaryDirectory() as folder:
            paths = [Path(folder, name) for name in ("problem", "plan", "state")]
            for own, part in zip(paths, parts, strict=True):
                own.write_text(json.dumps(part))
            later = greenhaul("replan", *paths, "--iterations", 50, "--json")
        yield joined(parts[0], later, case["states"][-1])
    for path in files("fleet/*.json"):
        plan = greenhaul("solve", path, "--iterations", 50, "--json")
        yield joined(path.read_bytes(), plan, {"now": "09:00", "on_schedule": True})


def sheet() -> Seeds:
    for path in files("sheets/*", "dispatch/*.csv", "dispatch/*.xlsx"):
        yield path.read_bytes()
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as book:
                names = [name for name in book.namelist() if "theme" not in name]
                yield joined(
                    b"", *(it for name in names for it in (name.encode(), book.read(name)))
                )


def router() -> Seeds:
    table = json.loads((FIXTURES / "formats/osrm-table.json").read_text())
    line, on_road = "_p~iF~ps|U_ulLnnqC", [{"distance": 4}] * 4
    first = {"distances": [[0]] * 4, "durations": [[0]] * 4, "sources": on_road}
    yield b"t" + joined(table)
    yield b"o" + joined(first, table, *[{"routes": [{"geometry": line}]}] * 3)
    yield b"o" + joined({"code": "TooBig"}, first, {"code": "NoRoute"})
    places = [{"edges": [{"correlated_lon": 12.36, "correlated_lat": 51.33}]}] * 4
    trip = {"trip": {"legs": [{"shape": line}]}}
    yield b"v" + joined(places, {"sources_to_targets": table}, trip, trip, {"error_code": 171})


def vroom() -> Seeds:
    from vroom_mixtures import Mixture

    example = (FIXTURES / "vroom.json").read_bytes()
    yield joined(example, greenhaul("vroom", text=example))
    yield from (joined(Mixture(seed, 5).problem()) for seed in range(12))


def stored_days() -> Iterator[list[bytes]]:
    """The items that a device has in its flash."""
    images = [(FIXTURES / "released/day-1.flash").read_bytes()]
    for path in files("fleet/*.json", "small/*.json"):
        with tempfile.TemporaryDirectory() as folder:
            plan, image = Path(folder, "plan"), Path(folder, "flash")
            greenhaul("solve", path, "--iterations", 50, "-o", plan)
            port = ["--port", "local", "--flash", image]
            greenhaul("device", "load", path, plan, "--route", "R1", *port)
            greenhaul("device", "event", '{"at": "09:00", "delay_s": 60}', *port)
            images += [image.read_bytes()] if image.exists() else []
    for bytes_ in images:
        yield re.findall(rb'\x01(\{"[ -~]*\}|"commit")', bytes_)


def line() -> Seeds:
    def requests(commands: list[bytes]) -> bytes:
        start = b'{"v":1,"seq":%d,"job":1,"cmd":'
        return b"\n".join(start % seq + command for seq, command in enumerate(commands, 1))

    job = re.findall(
        rb'^ *(\{"[a-z]+":\S+|"status") +[{"]', (ROOT / "docs/protocol.md").read_bytes(), re.M
    )
    yield requests([b'"hello"', *job, b'"cancel"'])
    for items in stored_days():
        yield requests([b'{"day":%s}' % item for item in [*items, b'"summary"', b'{"show":1}']])


def flash() -> Seeds:
    yield (FIXTURES / "released/day-1.flash").read_bytes()
    yield from (b"\n".join(b"\x01" + item for item in items) for items in stored_days())


if __name__ == "__main__":
    for target in (problem, benchmark, day, sheet, router, vroom, line, flash):
        corpus = Path(sys.argv[2], target.__name__)
        corpus.mkdir(parents=True, exist_ok=True)
        for number, seed in enumerate(target()):
            (corpus / f"seed-{number}").write_bytes(seed)
