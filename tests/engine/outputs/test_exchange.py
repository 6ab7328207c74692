import xml.etree.ElementTree as ET
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
import shapely
from cases import FIVE_NODES, scenario, write_gmns

import clearway
from clearway.engine.app.cli import main
from clearway.engine.model.plan import Plan, Trip
from clearway.engine.outputs.exchange.vehicles import whole_vehicles

NAME = '=中山路 <b>&"'


def export(plan, **places):
    return main(["export", str(plan), *(f"--{name}={place}" for name, place in places.items())])


def elements(folder, kind, tag):
    return [element.attrib for element in ET.parse(folder / f"plan.{kind}.xml").iter(tag)]


@pytest.fixture
def plan(village):
    """The main road is wholly reversed."""
    village.ways[0][1]["name"] = NAME.replace("&", "&amp;").replace("<", "&lt;").replace('"', "&quot;")
    village.on_plain_links().plan(people=4001, contraflow="best", inbound="none")
    return village.folder / "plan.gpkg"


@pytest.fixture
def paper(tmp_path):
    """A plan of a GMNS case with lead times."""
    roads = write_gmns(tmp_path / "roads", **FIVE_NODES, lead={0: 12, 2: 30})
    clearway.plan(roads=roads, departure="now", no_simulate=True, out=tmp_path / "paper.gpkg")
    return tmp_path / "paper.gpkg"


def test_routes_are_exported_to_their_outlets_with_a_warning(village, tmp_path, capsys):
    village.plan(people=1000)
    assert export(village.folder / "plan.gpkg", gmns=tmp_path / "gmns") == 0
    assert set(pd.read_csv(tmp_path / "gmns" / "route.csv").d_node_id) == set(village["outlets"].node)
    assert "junctions' controls and the outlets' capacities are left out" in capsys.readouterr().err


def test_sumo_gets_the_roads_as_planned_and_every_vehicle(plan, table, tmp_path):
    out = tmp_path / "sumo"
    assert export(plan, sumo=out) == 0
    edges = {edge["id"]: edge for edge in elements(out, "edg", "edge")}
    assert {edge[end] for edge in edges.values() for end in ("from", "to")} == {
        node["id"] for node in elements(out, "nod", "node")
    }
    assert NAME in {edge.get("name") for edge in edges.values()}

    reversals, links = table(plan, "contraflow"), table(plan, "links")
    closed = reversals.link_id[reversals.kept_vph == 0]
    assert len(closed)
    assert not edges.keys() & set(closed.astype(str))
    assert edges.keys() >= set((-reversals.link_id).astype(str))
    cap_vph = dict(zip(links.link_id, links.cap_vph, strict=True))
    for flip in reversals.itertuples():
        cap_vph |= {flip.link_id: flip.kept_vph, -flip.link_id: flip.rev_vph}
    gaps = {kind.get("id"): float(kind[0].get("tauff")) for kind in ET.parse(out / "plan.typ.xml").iter("type")}
    (car,) = elements(out, "rou", "vType")
    for name in (name for name in edges if not name.endswith(".in")):
        edge = edges[name]
        headway_s = gaps[edge["type"]] + (float(car["length"]) + float(car["minGap"])) / float(edge["speed"])
        assert int(edge["numLanes"]) * 3600 / headway_s == pytest.approx(cap_vph[int(name)], rel=1e-3)

    routes = {route["id"]: route["edges"].split() for route in elements(out, "rou", "route")}
    turns = {(turn["from"], turn["to"]) for turn in elements(out, "con", "connection")}
    assert all(turn in turns for path in routes.values() for turn in pairwise(path))
    vehicles, trips = pd.DataFrame(elements(out, "rou", "vehicle")), table(plan, "departures")
    assert len(vehicles) == round(table(plan, "summary").evacuated[0]) == 2401
    assert vehicles.depart.astype(float).is_monotonic_increasing
    planned = (trips.rate_vph * (trips.end_min - trips.start_min) / 60).groupby(trips.route_id.astype(str)).sum()
    assert planned.sub(vehicles.route.value_counts(), fill_value=0).abs().max() < 1

    settings = {item.tag: item.get("value") for file in out.glob("*cfg") for item in ET.parse(file).getroot()}
    assert all((out / file).is_file() for name, file in settings.items() if name.endswith("-files"))
    assert (settings["net-file"], settings["mesosim"]) == (settings["output-file"], "true")


def test_links_after_a_fork_take_vehicles_as_they_come(tmp_path):
    roads = write_gmns(tmp_path / "roads", [(0, 1, 1, 30), (1, 2, 1, 15), (1, 3, 1, 15)], {0: 1800}, [2, 3])
    clearway.plan(roads=roads, departure="now", no_simulate=True, out=tmp_path / "plan.gpkg")
    assert export(tmp_path / "plan.gpkg", sumo=tmp_path) == 0
    assert {route["edges"] for route in elements(tmp_path, "rou", "route")} == {"1 2.in 2", "1 3.in 3"}
    edges = {edge["id"]: edge for edge in elements(tmp_path, "edg", "edge")}
    first, second = edges["2.in"], edges["2"]
    assert (first["from"], first["to"], second["to"]) == ("2", second["from"], "3")
    assert float(first["length"]) + float(second["length"]) == pytest.approx(1000)
    assert (first["type"], second["type"]) == ("gap0.100", "gap3.549")


@pytest.mark.parametrize("platoon", [1, 5])
def test_fractions_of_a_vehicle_add_up(platoon):
    case = scenario([(0, 1, 1, 10)], {0: 100}, [1])
    intervals = np.array([(minute, minute + 1, 6.0) for minute in range(1000)])  # a tenth of a vehicle in each
    vehicles = whole_vehicles(Plan.of(case, [Trip(0, np.array([0]), intervals)]), platoon)
    assert vehicles.depart_s.to_numpy() == pytest.approx((np.arange(100 // platoon) + 0.5) * 600 * platoon)


@pytest.mark.parametrize("source", ["plan", "paper"])
def test_gmns_is_read_back_as_the_same_case(source, request, table, tmp_path):
    first, again, out = request.getfixturevalue(source), tmp_path / "again.gpkg", tmp_path / "gmns"
    assert export(first, gmns=out) == 0
    clearway.plan(roads=out, departure="now", no_simulate=True, out=again)
    before, after = (table(file, "summary").iloc[0] for file in (first, again))
    assert (after.vehicles, after.bound_min) == pytest.approx((before.vehicles, before.bound_min), rel=1e-4)
    leads = [table(file, "origins").groupby("node").lead_min.first().dropna().to_dict() for file in (first, again)]
    assert leads[0] == leads[1]
    assert len(leads[0]) == (2 if source == "paper" else 0)

    links, trips = pd.read_csv(out / "link.csv", index_col="link_id"), pd.read_csv(out / "departure.csv")
    assert trips.vehicles.sum() == pytest.approx(before.evacuated)
    for route in pd.read_csv(out / "route.csv", dtype={"links": str}).itertuples():
        path = links.loc[[int(link) for link in route.links.split(",")]]
        assert [route.o_node_id, *path.to_node_id] == [*path.from_node_id, route.d_node_id]
    if source == "plan":
        assert f"'{NAME}" in set(links["name"])


def test_what_does_not_carry_over_is_said(village, tmp_path, capsys):
    village.layer("closures", [shapely.LineString([(600, 0), (900, 0)])], start_min=[5], end_min=[9], factor=[0.5])
    village.plan(people=400)
    assert export(tmp_path / "plan.gpkg", sumo=tmp_path / "a", gmns=tmp_path / "b") == 0
    said = capsys.readouterr().err
    assert "SUMO: closures" in said
    assert "GMNS: closures" in said


def test_nothing_is_written_if_any_export_fails(paper, tmp_path, capsys):
    out = tmp_path / "out"
    for blocked in ("links.csv", "route.csv"):
        (out / blocked).mkdir(parents=True)
        assert export(paper, sumo=out, gmns=out, csv=out) == 2
        assert f"{blocked} is a folder" in capsys.readouterr().err
        (out / blocked).rmdir()
        assert not list(out.iterdir())


def test_an_earlier_export_is_replaced_but_not_the_planners_own_network(paper, tmp_path, capsys):
    own = (tmp_path / "roads" / "link.csv").read_bytes()
    assert export(paper, gmns=tmp_path / "roads") == 2
    assert "Clearway did not write" in capsys.readouterr().err
    assert (tmp_path / "roads" / "link.csv").read_bytes() == own

    out = tmp_path / "out"
    assert export(paper, sumo=out, gmns=out) == 0
    (out / "plan.net.xml").write_text("built from the earlier export")
    assert export(paper, sumo=out, gmns=out) == 0
    assert not (out / "plan.net.xml").exists()


def test_a_result_without_routes_is_refused(paper, tmp_path, capsys):
    assert main(["roads", f"--roads={tmp_path / 'roads'}", f"--out={tmp_path / 'roads.gpkg'}"]) == 0
    assert export(tmp_path / "roads.gpkg", sumo=tmp_path / "sumo") == 2
    assert "has no routes" in capsys.readouterr().err
