"""Plans read from their tables, and the layers of a simulation."""

from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from cases import scenario

from clearway.engine.core.errors import InputError
from clearway.engine.inputs.streets import Streets
from clearway.engine.model.replay import plan_of_tables
from clearway.engine.model.scenario import CapacityReductions
from clearway.engine.outputs.layers import traffic as layers
from clearway.engine.simulation import simulate

LINKS = [(0, 1, 2, 20), (1, 2, 1, 10), (1, 2, 3, 10), (1, 2, 1, 10)]
CASE = scenario(
    LINKS, {0: 600, 2: 5}, [2], reductions=CapacityReductions(np.array([3]), *np.array([[0], [np.inf], [0]]))
)
PATHS = {"route_id": [7, 4, 9], "origin_id": [11, 11, 12], "links": ["1,2", "1, 3", None]}
DEPARTURES = {"route_id": [7, 4, 9], "start_min": [0, 0, 0], "end_min": [30, 30, 1], "rate_vph": [600, 600, 300]}
STREETS = Streets(
    gpd.GeoDataFrame(
        {"link_id": [1, 2, 3, 4], "name": list("ABCD"), "guessed": 0},
        geometry=[shapely.LineString([(tail, 0), (head, 0)]) for tail, head, *_ in LINKS],
    )
)


def read(paths=None, departures=None):
    tables = pd.DataFrame(PATHS | (paths or {})), pd.DataFrame(DEPARTURES | (departures or {}))
    return plan_of_tables(CASE, np.array([11, 12]), *tables, Path("plan.gpkg"))


def test_an_edit_changes_the_simulated_time():
    assert simulate(read()).clear_min == pytest.approx(35, abs=0.02)
    assert simulate(read({"links": ["1,2", "1,2", ""]})).clear_min == pytest.approx(63, abs=0.02)


def test_fewer_departures_than_vehicles():
    plan = read(departures={"rate_vph": [600, 0, 300]})
    assert plan.stranded == pytest.approx([300, 0])
    assert simulate(plan).arrived == pytest.approx(305)


@pytest.mark.parametrize(
    ("field", "value", "message"),
    [
        ("links", "3", "link 3 does not start at node 0"),
        ("links", "1,2,3", "link 3 does not start at node 2"),
        ("links", "1,99", "link 99 is missing"),
        ("links", "1,-2", "link 2 is driven in reverse"),
        ("links", "1,4", "link 4 is closed"),
        ("links", "1", "ends at node 1"),
        ("links", "", "ends at node 0"),
        ("links", "1;3", "with commas"),
        ("origin_id", 5, "not in `origins`"),
        ("route_id", 7, "same `route_id`"),
    ],
)
def test_a_bad_path_is_named(field, value, message):
    with pytest.raises(InputError, match=f"plan.gpkg, table `paths`, row 2 .*{message}"):
        read({field: [PATHS[field][0], value, PATHS[field][2]]})


@pytest.mark.parametrize(
    ("field", "value", "message"),
    [
        ("route_id", 5, "not in `paths`"),
        ("start_min", -1, "start_min"),
        ("start_min", 31, "before `start_min`"),
        ("end_min", None, "empty"),
        ("end_min", 1e9, "more than a year"),
        ("rate_vph", -5, "rate_vph"),
        ("rate_vph", 602, "origin 11 sends 601.00 vehicles in all, and has 600.00"),
    ],
)
def test_a_bad_departure_is_named(field, value, message):
    with pytest.raises(InputError, match=r"table `departures`.*row 2") as error:
        read(departures={field: [DEPARTURES[field][0], value, DEPARTURES[field][2]]})
    assert message in str(error.value)


def test_the_queue_layer_has_queues_and_free_flow():
    traffic = simulate(read({"links": ["1,2", "1,2", ""]}))
    layer = layers.queue_layer(STREETS, traffic)
    rows = layer.query("start_min <= 20 < end_min").set_index("name")
    rows = rows[["link_id", "start_min", "end_min", "queue_veh", "speed_kmh", "fill"]]
    assert rows.loc["A"].tolist() == pytest.approx([1, 20, 25, 100, 10, 0.6], rel=0.01)
    # B flows freely throughout, so it has one row: 600 vehicles for a minute each, on a link that holds 50.
    assert rows.loc["B"].tolist() == pytest.approx([2, 0, 65, 0, 60, 600 / 65 / 50], rel=0.01)


def test_too_many_queues_are_given_in_longer_periods(monkeypatch):
    monkeypatch.setattr(layers, "_MAX_ROWS", 4)
    layer = layers.queue_layer(STREETS, simulate(read({"links": ["1,2", "1,2", ""]})))
    assert layer.start_min.tolist() == [0, 20, 40, 60][: len(layer)]
    assert layer.queue_veh.iloc[1] == pytest.approx(100, rel=0.01)


def test_the_curves_of_each_level():
    plan = read()
    plan = replace(plan, scenario=replace(CASE, origins=replace(CASE.origins, level=np.array([2, 1]))))
    table = layers.curve_table(simulate(plan), "plan").set_index(["case", "level", "minute"])
    assert table.loc["plan", 2, 10].tolist() == pytest.approx([200, 120], abs=0.2)
    assert table.loc["plan", 1, 10].tolist() == pytest.approx([5, 5])


def test_layers_with_no_traffic():
    traffic = simulate(read(departures={"rate_vph": [0, 0, 0]}))
    assert layers.queue_layer(STREETS, traffic).empty
    assert layers.curve_table(traffic, "plan").empty
