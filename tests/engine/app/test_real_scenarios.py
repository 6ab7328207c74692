"""The two small reference scenarios. scripts/benchmark.py audits all of them with every method."""

import geopandas as gpd
import pytest
from cases import PLAIN_FLAGS

from clearway.engine.app.cli import main


@pytest.fixture
def plan(shared, tmp_path, monkeypatch):
    def run(name, *options):
        monkeypatch.chdir(shared)
        arguments = (shared / "scenarios" / f"{name}.args").read_text().split()
        assert main(["plan", *arguments, "--departure=now", f"--out={tmp_path / 'plan.gpkg'}", *options]) == 0
        return tmp_path / "plan.gpkg"

    return run


@pytest.mark.parametrize("method", ["t-info", "priority", "best"])
def test_paradise_leaves_by_its_real_roads(plan, audit, method):
    path = plan("paradise", f"--method={method}", "--no-simulate")
    assert audit(path, 3 if method == "best" else None) == []
    exits = gpd.read_file(path, layer="exits")
    real = exits.name.str.contains("Skyway|Clark|Pentz|Neal|Honey Run")
    assert exits.vehicles[real].sum() > 0.9 * exits.vehicles.sum()


def test_on_plain_links_paradise_is_within_two_percent_of_its_bound(plan, audit):
    assert audit(plan("paradise", "--no-simulate", *PLAIN_FLAGS), 2) == []


@pytest.mark.slow
def test_sarasotas_islanders_cross_to_the_mainland(plan, audit, table):
    path = plan("sarasota", "--contraflow=relief", "--inbound=none", "--no-simulate")
    assert audit(path) == []
    assert gpd.read_file(path, layer="exits").to_crs(4326).geometry.x.min() > -82.565
    assert table(path, "summary").off_net[0] == pytest.approx(169_000, rel=0.05)
    assert table(path, "flows").query("name.str.contains('John Ringling')").vehicles.max() > 1000


def test_no_vehicle_is_on_a_road_that_the_camp_fire_has_closed(plan, audit, table):
    path = plan("paradise", "--closures=scenarios/paradise_fire.geojson", "--no-simulate")
    assert audit(path) == []
    links = gpd.read_file(path, layer="links").set_index("link_id")
    fire = gpd.read_file("scenarios/paradise_fire.geojson").to_crs(links.crs)
    closes_min = links.sjoin(fire).groupby("link_id").start_min.min()
    last_min = table(path, "departures").groupby("route_id").end_min.max()
    for route, ids in table(path, "paths").set_index("route_id").links.items():
        times_s = (links.time_s + links.delay_s)[[int(link) for link in ids.split(",") if link]]
        assert not (last_min[route] + times_s.cumsum() / 60 > closes_min.reindex(times_s.index) + 1e-6).any()


@pytest.mark.parametrize("method", ["best", "t-info"])
def test_no_seaside_shelter_is_overfilled(plan, audit, table, method):
    path = plan("seaside", f"--method={method}")
    assert audit(path) == []
    exits = table(path, "exits")
    assert exits.room.sum() == pytest.approx(0.6 * gpd.read_file("scenarios/seaside_shelters.geojson").capacity.sum())
    assert (exits.vehicles <= exits.room + 1e-3).all()
    assert table(path, "summary").stranded[0] == 0
