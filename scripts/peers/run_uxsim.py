"""Times UXsim's C++ mode on fixed routes, with no logs, route search or analysis.

python -m peers.run_uxsim FOLDER
"""

from __future__ import annotations

import json
import math
import sys
import time
from importlib import import_module, metadata
from pathlib import Path
from typing import Any

_NEVER = 10**8
_CHECK_S = 300  # how often, once the planned time is up, to look whether all have arrived


def world_of(case: dict[str, Any], end_s: float) -> Any:
    """The world after its first step, in which UXsim searches all shortest paths though no vehicle needs one."""
    world = import_module("uxsim").World(
        cpp=True,
        deltan=case["platoon"],
        tmax=end_s + 2 * _CHECK_S,  # at its own end, UXsim would start an analysis
        duo_update_time=_NEVER,
        instantaneous_TT_timestep_interval=_NEVER,
        vehicle_logging_timestep_interval=-1,
        print_mode=0,
        save_mode=0,
        show_progress=0,
        random_seed=0,
    )
    for node in case["nodes"]:
        world.addNode(str(node["node_id"]), node["x"], node["y"])
    for link in case["links"]:
        world.addLink(
            *(str(link[name]) for name in ("link_id", "from_node", "to_node")),
            length=max(link["length_m"], 0.1),
            free_flow_speed=link["speed_kmh"] / 3.6,
            jam_density_per_lane=link["jam_vpkm"] / 1000,
            number_of_lanes=link["lanes"],
            merge_priority=link["cap_vph"],
            capacity_out=link["cap_vph"] / 3600,
        )
    for platoon in case["platoons"]:
        path = [world.get_link(str(link)) for link in case["paths"][platoon["route"]]]
        world.addVehicle(path[0].start_node, path[-1].end_node, platoon["depart_s"]).enforce_route(path)
    world.exec_simulation(until_t=0)
    return world


def run(case: dict[str, Any]) -> tuple[float, float, list[float]]:
    """Wall seconds, CPU seconds, and the minute at which each platoon arrives."""
    until_s = 60 * case["clear_min"]
    world = world_of(case, end_s := 2 * until_s + 1800)
    wall, cpu = time.perf_counter(), time.process_time()
    while world.VEHICLES_LIVING and until_s <= end_s:
        world.exec_simulation(until_t=until_s)
        until_s += _CHECK_S
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    steps = (vehicle.arrival_time for vehicle in world.VEHICLES.values() if vehicle.state == "end")
    return wall, cpu, sorted(step * world.DELTAT / 60 for step in steps)


def main(folder: Path) -> None:
    case = json.loads((folder / "uxsim.json").read_text(encoding="utf-8"))
    wall_s, cpu_s, arrivals_min = run(case)
    count, most = len(case["platoons"]), math.ceil(0.9 * len(case["platoons"]))
    figures = {
        "name": f"UXsim {metadata.version('uxsim')}, C++, platoons of {case['platoon']}",
        "wall_s": wall_s,
        "cpu_s": cpu_s,
        "vehicles": count * case["platoon"],
        "arrived": len(arrivals_min) * case["platoon"],
        "p90_min": arrivals_min[most - 1] if len(arrivals_min) >= most > 0 else None,
        "clear_min": arrivals_min[-1] if len(arrivals_min) == count > 0 else None,
    }
    print(json.dumps(figures))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
