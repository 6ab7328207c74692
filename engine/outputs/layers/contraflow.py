"""The layers of a contraflow plan: the reversed links, the corridors, and the set-up list for road crews."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...measures.contraflow.choose import Reversal
from ...measures.contraflow.corridors import ANY_TURN, Runs
from .crew import Crew


def contraflow_layers(reversal: Reversal) -> dict[str, pd.DataFrame]:
    """`contraflow`, `corridors` and `setup`."""
    lanes = reversal.lanes
    chosen = reversal.corridor > 0
    links = lanes.links[chosen]
    reversals = lanes.reversals(chosen)
    kind = np.where(lanes.crossover[chosen], "crossover", "reversed")
    fields = {"corridor": reversal.corridor[chosen], "name": links.name, "kind": kind, "length_m": links.length_m}
    crew = Crew(lanes, chosen)
    runs = Runs.of(lanes, chosen, ANY_TURN)
    corridors = []
    tasks = []
    for number in range(1, reversal.corridor.max(initial=0) + 1):
        members = np.flatnonzero(reversal.corridor == number)
        first = max(members, key=lambda link: (not lanes.connector[link], not lanes.crossover[link]))
        run = runs.links_of(runs.label[first])[::-1] if runs.label[first] >= 0 else np.array([first])
        shape = shapely.linestrings(shapely.get_coordinates(shapely.reverse(lanes.streets.lines[run])))
        start = crew.place(lanes.streets.head[run[0]], run)
        end = crew.place(lanes.streets.tail[run[-1]], run)
        name = f"{crew.road(run)}, {crew.heading(run)}bound"
        corridors.append((number, name[0].upper() + name[1:], start, end, lanes.km[members].sum(), shape))
        tasks += [(number, step, *task) for step, task in enumerate(crew.tasks(run, members), 1)]

    table = pd.DataFrame(corridors, columns=["corridor", "name", "start", "end", "km", "geometry"])
    least_min = pd.Series(reversal.least_min[: len(table) + 1])
    table = table.assign(
        total_km=table.km.cumsum(), least_min=least_min[1:].to_numpy(), saved_min=-least_min.diff()[1:].to_numpy()
    )
    setup = pd.DataFrame(tasks, columns=["corridor", "step", "node", "kind", "street", "action"])
    return {
        "contraflow": gpd.GeoDataFrame(reversals.assign(**fields), geometry=links.geometry),
        "corridors": gpd.GeoDataFrame(table, geometry="geometry", crs=links.crs),
        "setup": lanes.streets.points(setup.node.to_numpy(np.int64), **setup.drop(columns="node")),
    }
