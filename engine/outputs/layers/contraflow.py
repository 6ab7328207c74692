"""The layers of a contraflow plan: the reversed links, the corridors, and the set-up list for road crews."""

from __future__ import annotations

from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...core.arrays import IntArray
from ...measures.contraflow.choose import Reversal
from ...measures.contraflow.corridors import ANY_TURN, Runs
from ...measures.contraflow.endings import Ending, ending_of
from ...measures.contraflow.lanes import Lanes
from .crew import Crew


class _Corridor(NamedTuple):
    """A row of the layer `corridors`."""

    corridor: int
    name: str
    start: str  # where evacuees enter it
    end: str
    km: float
    past_km: float | None  # how far it runs past the exits. This and the next are None if those roads are not modelled
    ending: str | None
    geometry: shapely.LineString


def contraflow_layers(reversal: Reversal) -> dict[str, pd.DataFrame]:
    """The layers `contraflow`, `corridors` and `setup`."""
    lanes = reversal.lanes
    chosen = reversal.corridor > 0
    crew = Crew(lanes, chosen)
    runs = Runs.of(lanes, chosen, ANY_TURN)
    forward, in_reverse = lanes.driven(reversal.plan.scenario, reversal.plan.arc_vehicles)
    corridors = []
    tasks = []
    for number in range(1, reversal.corridor.max(initial=0) + 1):
        members = np.flatnonzero(reversal.corridor == number)
        run = _main_run(lanes, runs, members)
        ending = None if lanes.outlets is None else ending_of(lanes, run[-1], forward, in_reverse)
        corridors.append(_corridor(crew, number, run, members, ending))
        for step, task in enumerate(crew.tasks(run, members, ending), 1):
            tasks.append((number, step, *task))

    setup = pd.DataFrame(tasks, columns=["corridor", "step", "node", "kind", "street", "action"])
    return {
        "contraflow": _reversed_link_layer(reversal),
        "corridors": _corridor_layer(reversal, corridors),
        "setup": lanes.streets.points(setup.node.to_numpy(np.int64), **setup.drop(columns="node")),
    }


def _main_run(lanes: Lanes, runs: Runs, members: IntArray) -> IntArray:
    """The main links of a corridor, in the order in which evacuees drive them. `members` are all its links."""
    # The run is that of an ordinary link if the corridor has one, or else of a ramp, or else it is a crossover.
    main_link = min(members, key=lambda link: (lanes.connector[link], lanes.crossover[link]))
    label = runs.label[main_link]
    if label < 0:
        return np.array([main_link])
    return runs.links_of(label)[::-1]


def _corridor(crew: Crew, number: int, run: IntArray, members: IntArray, ending: Ending | None) -> _Corridor:
    """A corridor's row. Evacuees drive each of its links from head to tail."""
    lanes = crew.lanes
    streets = crew.streets
    name = f"{crew.road(run)}, {crew.heading(run)}bound"
    points = shapely.get_coordinates(shapely.reverse(streets.lines[run]))
    return _Corridor(
        corridor=number,
        name=name[0].upper() + name[1:],
        start=crew.place(streets.head[run[0]], run),
        end=crew.place(streets.tail[run[-1]], run),
        km=lanes.km[members].sum(),
        past_km=None if ending is None else lanes.km[run[lanes.onward[run]]].sum(),
        ending=None if ending is None else ending.kind.value,
        geometry=shapely.linestrings(points),
    )


def _reversed_link_layer(reversal: Reversal) -> gpd.GeoDataFrame:
    """Each reversed link and crossover, with its lanes, capacities and corridor."""
    lanes = reversal.lanes
    chosen = reversal.corridor > 0
    links = lanes.links[chosen]
    table = lanes.reversals(chosen).assign(
        corridor=reversal.corridor[chosen],
        name=links.name,
        kind=np.where(lanes.crossover[chosen], "crossover", "reversed"),
        length_m=links.length_m,
    )
    return gpd.GeoDataFrame(table, geometry=links.geometry)


def _corridor_layer(reversal: Reversal, corridors: list[_Corridor]) -> gpd.GeoDataFrame:
    """The corridors, each with the least clearance time once it and those before it are reversed."""
    table = pd.DataFrame(corridors, columns=list(_Corridor._fields))
    if reversal.outlets is None:
        table = table.drop(columns=["past_km", "ending"])
    least_min = pd.Series(reversal.least_min[: len(table) + 1])  # the first is with no corridor
    table = table.assign(
        total_km=table.km.cumsum(),
        least_min=least_min[1:].to_numpy(),
        saved_min=-least_min.diff()[1:].to_numpy(),
    )
    return gpd.GeoDataFrame(table, geometry="geometry", crs=reversal.lanes.links.crs)
