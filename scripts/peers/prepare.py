"""Writes a plan for both peers, with only the links that its routes use: Clearway simulates no others either.

python -m peers.prepare FOLDER PLATOON
"""

from __future__ import annotations

import json
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
from harness import engine


def main(folder: Path, platoon: int) -> None:
    progress = engine("core.progress").Progress()
    case = engine("outputs.exchange.case").read_case(engine("files.stored").Stored.open(folder / "plan.gpkg"), progress)
    plan = case.plan
    if len(plan.scenario.reductions.arc):
        sys.exit("The plan has closures or other changes of capacity, which the peers are not given. Use another.")
    case = replace(case, links=case.links.loc[np.unique(plan.steps)])
    engine("outputs.exchange.sumo").write_sumo(case, folder, progress.warn)

    links, platoons = case.links, engine("outputs.exchange.vehicles").whole_vehicles(plan, platoon)
    tables = {
        "nodes": case.nodes[case.nodes.node_id.isin(np.r_[links.from_node, links.to_node])].to_dict("records"),
        "links": links.drop(columns="line").to_dict("records"),
        "paths": [plan.scenario.network.link_id[plan.path(route)].tolist() for route in case.routes.index],
        "platoons": platoons.to_dict("records"),
        "platoon": platoon,
        "clear_min": plan.clear_min,
    }
    (folder / "uxsim.json").write_text(json.dumps(tables), encoding="utf-8")
    about = f"{len(links):,} links, {len(case.routes):,} routes, planned to clear in {plan.clear_min:.1f} min."
    print(json.dumps({"about": " ".join([about, *progress.warnings])}))


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]))
