"""Plans seeded random hazards on each OpenStreetMap file, and audits every plan.

    python scripts/soak.py DATA [RUNS] [NAME]

A refusal is printed with its message, so that its cause can be checked. A crash or a fault makes the exit status 1.
"""

from __future__ import annotations

import runpy
import sys
import tempfile
import time
import traceback
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from harness import engine

METHODS = ("best", "t-info", "priority", "crossing-free")


def random_hazard(links: gpd.GeoDataFrame, rng: np.random.Generator) -> gpd.GeoSeries:
    """A star of 100 m to 3 km round a point on or near some road."""
    centre = shapely.get_coordinates(links.geometry.iloc[rng.integers(len(links))])[0] + rng.normal(0, 300, 2)
    angles = np.sort(rng.uniform(0, 2 * np.pi, rng.integers(4, 12)))
    reach_m = rng.uniform(300, 3000) * rng.uniform(0.35, 1, len(angles))
    return gpd.GeoSeries(
        [shapely.Polygon(centre + reach_m[:, None] * np.c_[np.sin(angles), np.cos(angles)])], crs=links.crs
    )


def main(data: str, runs: str = "20", name: str = "") -> int:
    area, clearway = engine("inputs.area"), import_module("clearway")
    audit, read_roads, failed = runpy.run_path(str(Path(data, "tools", "audit_plan.py")))["audit"], area.read_roads, 0

    @cache
    def roads_of(path: Path) -> Any:
        return read_roads(
            engine("app.settings").settings_of(area.RoadSettings, engine("core.options").Options(roads=path)),
            None,
            area.Progress(),
        )

    vars(area)["read_roads"] = lambda settings, *_: roads_of(settings.roads)  # each file is read once
    with tempfile.TemporaryDirectory() as folder:
        files = {"hazard": Path(folder, "hazard.gpkg"), "out": Path(folder, "plan.gpkg")}
        for path in sorted(Path(data, "data", "osm").glob(f"{name}*")):
            for seed in range(int(runs)):
                rng, start = np.random.default_rng(seed), time.perf_counter()
                random_hazard(roads_of(path).links, rng).to_file(files["hazard"])
                options = {"method": METHODS[seed % 4], "departure": "now" if seed % 3 else "urgent", "people": 5000}
                try:
                    summary = clearway.plan(roads=path, **files, **options, contraflow="none" if seed % 5 else "best")
                    faults, figures = audit(files["out"])
                    outcome = f"FAULT {faults}" if faults else f"{figures}, simulated {summary['sim_min'] or 0:.1f}"
                except clearway.InputError as error:
                    outcome = f"refused: {error}"
                except Exception:
                    outcome = f"FAULT {traceback.format_exc()}"
                failed += outcome.startswith("FAULT")
                print(path.name, seed, f"{time.perf_counter() - start:.0f} s", outcome, flush=True)
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
