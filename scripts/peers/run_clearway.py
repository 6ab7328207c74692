"""Times Clearway's simulator with warm kernels: from a plan in memory to the results, queue records included.

python run_clearway.py FOLDER REPEATS
"""

from __future__ import annotations

import json
import runpy
import sys
import time
from importlib import import_module
from pathlib import Path


def main(folder: Path, repeats: int) -> None:
    runpy.run_path(str(Path(__file__).resolve().parents[2] / "engine" / "launch.py"))["register_package"]()
    cases, stored, progress, simulation = (
        import_module(f"clearway.engine.{name}")
        for name in ("exchange.case", "layers.stored", "progress", "simulation")
    )
    plan = cases.read_case(stored.Stored.open(folder / "plan.gpkg"), progress.Progress()).plan
    traffic, wall_s, cpu_s = simulation.simulate(plan), [], []
    for _ in range(repeats):
        wall, cpu = time.perf_counter(), time.process_time()
        simulation.simulate(plan)
        wall_s.append(time.perf_counter() - wall)
        cpu_s.append(time.process_time() - cpu)
    found = {name: getattr(traffic, name) for name in ("vehicles", "arrived", "p90_min", "clear_min")}
    print(json.dumps({"name": "Clearway", "wall_s": min(wall_s), "cpu_s": min(cpu_s), **found}))


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]))
