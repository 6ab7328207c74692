"""Makes the timetable for Paradise's fleet, and for 500 pick-up points and 200 buses in Columbus.

    python scripts/benchmark_buses.py DATA

Columbus gets seeded facilities beside its street stops, and four depots. Its cars are planned by `nearest`, which is
quick, so that most of the time is the fleet's.
"""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import pyogrio
from harness import cells, scenario_options, timed_run

_FIGURES = ("riders", "bus_left", "bus_caught", "bus_min", "bus_lb", "bus_unman", "bus_need", "seconds", "GB")
_PICKUPS, _BUSES, _DEPOTS = 500, 200, 4


def large_case(data: Path, folder: Path) -> list[str]:
    """The options for Columbus, with the files that they name."""
    options = [*scenario_options(data, "columbus"), "--carless=0.05"]
    timed_run("demand", options, data, area := folder / "area.gpkg", now=False)
    origins, exits = (gpd.read_file(area, layer=name)[["geometry"]] for name in ("origins", "exits"))
    facilities = origins.sample(_PICKUPS - pyogrio.read_info(area, "pickups")["features"], random_state=0)
    facilities.assign(people=np.random.default_rng(0).integers(5, 60, len(facilities))).to_file(folder / "sites.gpkg")
    fleet = exits.sample(_DEPOTS, random_state=0).assign(kind="bus", count=_BUSES // _DEPOTS, seats=40, ready_min=20)
    fleet.to_file(folder / "fleet.gpkg")
    return [*options, "--method=nearest", f"--facilities={folder / 'sites.gpkg'}", f"--fleet={folder / 'fleet.gpkg'}"]


def main(data: Path) -> None:
    print("| case | pick-up points |", " | ".join(_FIGURES), "|\n" + "|---" * (len(_FIGURES) + 2) + "|")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        paradise = scenario_options(data, "paradise_buses")
        cases = {"Paradise": (paradise, False), "Paradise, now": (paradise, True)}
        cases["Columbus"] = (large_case(data, folder), False)
        for name, (options, now) in cases.items():
            found = timed_run("plan", options, data, folder / "plan.gpkg", now=now)
            pickups = pyogrio.read_info(folder / "plan.gpkg", "pickups")["features"]
            print(f"| {name} | {pickups} |", " | ".join(cells(found, _FIGURES)), "|", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
