"""Plans Porto, then generated cities of one and ten times its links, and compares time and memory.

    python scripts/benchmark_scale.py DATA [OPTION ...]

A city is a square of streets with a main road every eighth. A strip along its west side must leave, with as many
people for each link as Porto has.
"""

from __future__ import annotations

import json
import os
import subprocess  # nosec B404 - it starts Clearway itself, with no shell
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import osmium
import pyogrio

LAUNCH = Path(__file__).resolve().parents[1] / "engine" / "launch.py"
_BLOCK_DEG, _MAIN_EVERY, _MISSING_SHARE, _HAZARD_SHARE = 0.001, 8, 0.15, 0.5
_PORTO_PEOPLE = 1_200_000


def write_city(folder: Path, links: float, people: float) -> list[str]:
    """The files of a seeded city of about this many links, and the options that name them."""
    side, rng = round(np.sqrt(links / 3.4)), np.random.default_rng(0)
    places = (np.argwhere(np.ones((side, side))) + rng.uniform(-0.2, 0.2, (side * side, 2))) * _BLOCK_DEG + (10, 0.1)
    grid = np.arange(1, side * side + 1).reshape(side, side)
    with osmium.SimpleWriter(folder / "city.osm.pbf", overwrite=True) as file:
        for node, place in enumerate(places.tolist(), 1):
            file.add_node(osmium.osm.mutable.Node(id=node, location=tuple(place)))
        way = 0
        for number, line in enumerate([*grid, *grid.T]):
            main = number % side % _MAIN_EVERY == 0
            gaps = np.flatnonzero(rng.random(side) < _MISSING_SHARE * (not main))
            tags = {"highway": "primary", "lanes": "4"} if main else {"highway": "residential"}
            for nodes in (part for part in np.split(line, gaps) if len(part) > 1):
                way += 1
                file.add_way(
                    osmium.osm.mutable.Way(id=way, nodes=nodes.tolist(), tags=tags | {"name": f"Street {number}"})
                )
    east = 10 + _HAZARD_SHARE * side * _BLOCK_DEG
    strip = {"type": "Polygon", "coordinates": [[(9.9, 0), (east, 0), (east, 1.5), (9.9, 1.5), (9.9, 0)]]}
    (folder / "strip.geojson").write_text(json.dumps(strip), encoding="utf-8")
    return [f"--roads={folder / 'city.osm.pbf'}", f"--hazard={folder / 'strip.geojson'}", f"--people={people}"]


def measure(name: str, options: list[str], data: str, folder: Path) -> int:
    """Print a row for one run with no saved network, and return its links."""
    out = folder / "plan.gpkg"
    command = [sys.executable, str(LAUNCH), "plan", *options, "--departure=now", f"--out={out}", "--json"]
    start, environment = time.perf_counter(), os.environ | {"XDG_CACHE_HOME": str(folder)}
    with subprocess.Popen(command, cwd=data, env=environment, stdout=subprocess.PIPE) as child:  # nosec B603
        printed = child.stdout.read() if child.stdout else b""
        usage = os.wait4(child.pid, 0)[2]
    seconds, summary, links = (
        time.perf_counter() - start,
        json.loads(printed),
        pyogrio.read_info(out, "links")["features"],
    )
    figures = (links, summary["clear_min"], summary["bound_min"], seconds, usage.ru_utime + usage.ru_stime)
    print(
        f"| {name} |",
        " | ".join(f"{figure:,.0f}" for figure in figures),
        f"| {usage.ru_maxrss / 2**20:.1f} |",
        flush=True,
    )
    return int(links)


def main(data: str, *options: str) -> None:
    print("| network | links | clear_min | bound_min | seconds | CPU seconds | GB |\n" + "|---" * 7 + "|")
    with tempfile.TemporaryDirectory() as scratch:
        porto = Path(data, "scenarios", "porto.args").read_text(encoding="utf-8").split()
        links = measure("porto", [*porto, *options], data, folder := Path(scratch))
        for times in (1, 10):
            measure(
                f"city of {times}", [*write_city(folder, times * links, times * _PORTO_PEOPLE), *options], data, folder
            )


if __name__ == "__main__":
    main(*sys.argv[1:])
