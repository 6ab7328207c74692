"""Times Clearway's simulator with warm kernels: from a plan in memory to the results, queue records included.

python -m peers.run_clearway FOLDER
"""

from __future__ import annotations

import json
import sys
import time
from pathlib import Path

from harness import engine


def main(folder: Path) -> None:
    stored = engine("files.stored").Stored.open(folder / "plan.gpkg")
    plan = engine("outputs.exchange.case").read_case(stored, engine("core.progress").Progress()).plan
    simulation = engine("simulation")
    simulation.simulate(plan)
    wall, cpu = time.perf_counter(), time.process_time()
    traffic = simulation.simulate(plan)
    wall_s, cpu_s = time.perf_counter() - wall, time.process_time() - cpu
    found = {name: getattr(traffic, name) for name in ("vehicles", "arrived", "p90_min", "clear_min")}
    print(json.dumps({"name": "Clearway", "wall_s": wall_s, "cpu_s": cpu_s, **found}))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
