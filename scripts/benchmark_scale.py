"""Plans Porto, then generated cities of one and ten times its links, and compares time and memory.

    python scripts/benchmark_scale.py DATA [OPTION ...]

A city is a square of streets with a main road every eighth. A strip along its west side must leave, with as many
people for each link as Porto has. With `--lead-field=lead_min`, the hazard crosses the strip in four bands.
"""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import osmium
import pyogrio
import shapely
from harness import cells, scenario_options, timed_run

_FIGURES = ("clear_min", "bound_min", "sim_min", "seconds", "CPU seconds", "GB")
_BLOCK_DEG, _MAIN_EVERY, _MISSING_SHARE, _HAZARD_SHARE = 0.001, 8, 0.15, 0.5
_PORTO_PEOPLE = 1_200_000
_BANDS, _LEAD_MIN_PER_STREET = 4, 3.0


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
    edges = [9.9, *np.linspace(10, east, _BANDS + 1)[1:]]
    bands = shapely.box(edges[:-1], 0, edges[1:], 1.5)
    lead_min = _LEAD_MIN_PER_STREET * side * np.arange(1, _BANDS + 1) / _BANDS
    gpd.GeoDataFrame({"lead_min": lead_min}, geometry=bands, crs=4326).to_file(folder / "strip.geojson")
    return [f"--roads={folder / 'city.osm.pbf'}", f"--hazard={folder / 'strip.geojson'}", f"--people={people}"]


def measure(name: str, options: list[str], data: Path, folder: Path) -> int:
    """Print a row for one run, and return its links."""
    found = timed_run("plan", options, data, folder / "plan.gpkg")
    links = int(pyogrio.read_info(folder / "plan.gpkg", "links")["features"])
    print(f"| {name} | {links:,} |", " | ".join(cells(found, _FIGURES)), "|", flush=True)
    return links


def main(data: Path, *options: str) -> None:
    print("| network | links |", " | ".join(_FIGURES), "|\n" + "|---" * (len(_FIGURES) + 2) + "|")
    for_porto = [option for option in options if not option.startswith("--lead-field")]
    with tempfile.TemporaryDirectory() as scratch:
        links = measure("porto", [*scenario_options(data, "porto"), *for_porto], data, folder := Path(scratch))
        for times in (1, 10):
            city = write_city(folder, times * links, times * _PORTO_PEOPLE)
            measure(f"city of {times}", [*city, *options], data, folder)


if __name__ == "__main__":
    main(Path(sys.argv[1]), *sys.argv[2:])
