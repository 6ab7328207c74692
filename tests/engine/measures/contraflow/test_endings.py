"""Contraflow with junctions and the roads past the exits: it must end somewhere."""

import networkx as nx
import pytest
import shapely

FULL = {"junctions": "auto", "onward_km": 5, "inbound": "none", "contraflow": "best"}
METHODS = [
    {"contraflow": "best"},
    {"contraflow": "greedy", "contraflow_share": 1},
    {"contraflow": "relief"},
    {"contraflow": "exact", "step_min": 2},
]
VEHICLES = 6000
REVERSED = 0.8  # of a normal lane's capacity


def by_name(options):
    return options["contraflow"]


@pytest.fixture
def camp(town):
    """One site in a hazard that ends at x = 1500."""
    town.layer("population", [(-190, 0)], n=[VEHICLES], site=[1]).layer("hazard", [shapely.box(-500, -500, 1500, 500)])
    town.road((-200, 0), (0, 0), highway="trunk", lanes=16, name="Camp Drive")
    town.options |= {"population_field": "n", "site_field": "site", "population_unit": "vehicles"} | FULL
    return town


@pytest.fixture
def endless(camp):
    return camp.road((0, 0), (1000, 0), (3000, 0), (12_000, 0), name="Hill Road", lanes=2)


@pytest.fixture
def widening(camp):
    camp.road((0, 0), (1000, 0), (3000, 0), name="Hill Road", lanes=2)
    return camp.road((3000, 0), (12_000, 0), name="Broad Way", lanes=8)


def divided(camp, *, outbound_lanes_far):
    """A freeway with two lanes each way, whose outbound side may change 2 km past the hazard."""
    tags = {"highway": "motorway", "name": "Coast Freeway"}
    camp.road((0, 0), (100, 15), highway="trunk", lanes=16, oneway="yes")
    camp.road((100, 15), (300, 15), lanes=8, **tags | {"name": "Toll Plaza"})
    camp.road((300, 15), (3500, 15), lanes=2, **tags)
    far = tags | {"name": "Inland Freeway"}
    camp.road((3500, 15), (12_000, 15), lanes=outbound_lanes_far, **far)
    camp.road((12_000, -15), (3500, -15), lanes=3, **far).road((3500, -15), (300, -15), lanes=2, **tags)
    return camp.road((300, -15), (0, 0), highway="motorway_link", lanes=1)


def capacity_vph(town, name):
    return town["links"].query("name == @name and cap_vph > 0").cap_vph.min()


def minutes(vph):
    """The queue at the narrowest place, and up to three minutes of driving."""
    return pytest.approx(60 * VEHICLES / vph + 1.5, abs=1.5)


def end_task(town):
    return town["setup"].query("kind == 'end'").action.item()


def says(town, words):
    notes = town["notes"]
    return notes.text.str.contains(words).any()


@pytest.mark.parametrize("method", METHODS, ids=by_name)
def test_it_runs_to_the_widening(widening, audit, method):
    summary = widening.plan(**method)
    lane_vph = capacity_vph(widening, "Hill Road")
    assert summary["base_min"] == minutes(lane_vph)
    assert summary["clear_min"] == minutes(lane_vph * (1 + REVERSED))
    assert 0.95 * summary["clear_min"] < summary["cf_bound"] <= summary["clear_min"]
    corridor = widening["corridors"].iloc[0]
    assert (corridor.km, corridor.past_km) == pytest.approx((3, 1.5), abs=0.02)
    assert corridor.ending == "widening"
    assert "into the 4 outbound lanes of Broad Way" in end_task(widening)
    assert summary["cf_beyond"] is None
    assert not audit(widening.folder / "plan.gpkg")


@pytest.mark.parametrize("method", METHODS, ids=by_name)
def test_with_nowhere_to_end_nothing_is_claimed(endless, method):
    summary = endless.plan(**method)
    outlet_vph = endless["outlets"].cap_vph.item()
    assert (summary["rev_km"], summary["clear_min"]) == (0, minutes(outlet_vph))
    assert 0.97 * summary["clear_min"] < summary["cf_bound"] <= summary["clear_min"]
    going_on_vph = outlet_vph + REVERSED * capacity_vph(endless, "Hill Road")
    assert summary["clear_min"] - summary["cf_beyond"] == minutes(going_on_vph)
    assert says(endless, "--contraflow-beyond")


@pytest.mark.parametrize("method", METHODS, ids=by_name)
def test_the_saving_past_the_outlet_is_claimed_only_when_asked(endless, audit, method):
    summary = endless.plan(**method, contraflow_beyond=True)
    outlet = endless["outlets"].iloc[0]
    assert outlet.rev_vph == pytest.approx(REVERSED * capacity_vph(endless, "Hill Road"))
    assert summary["base_min"] == minutes(outlet.cap_vph - outlet.rev_vph)
    assert summary["clear_min"] == minutes(outlet.cap_vph)
    assert endless["corridors"].ending.tolist() == ["beyond"]
    assert says(endless, "Hill Road are carried on past the outlets")
    assert not audit(endless.folder / "plan.gpkg")


def test_it_ends_at_a_fork(camp, audit):
    camp.road((0, 0), (2500, 0), name="Hill Road", lanes=2)
    camp.road((2500, 0), (11_000, 4000), name="North Fork", lanes=4)
    camp.road((2500, 0), (11_000, -4000), name="South Fork", lanes=2)
    summary = camp.plan(junctions="none")
    assert summary["clear_min"] == minutes(capacity_vph(camp, "Hill Road") * (1 + REVERSED))
    assert camp["corridors"].ending.tolist() == ["fork"]
    assert "North Fork" in end_task(camp)
    assert "South Fork" in end_task(camp)
    assert not audit(camp.folder / "plan.gpkg")


@pytest.mark.parametrize("method", METHODS, ids=by_name)
def test_a_freeway_crosses_back_where_its_outbound_side_widens(camp, audit, method):
    summary = divided(camp, outbound_lanes_far=4).plan(**method)
    assert summary["clear_min"] == minutes(capacity_vph(camp, "Coast Freeway") * (1 + REVERSED))
    corridor = camp["corridors"].iloc[0]
    assert (corridor.ending, corridor.past_km) == ("crossover", pytest.approx(2, abs=0.02))
    assert camp["links"].query("highway == 'crossover' and onward == 1").centroid.x.tolist() == [
        pytest.approx(3500, abs=1)
    ]
    assert not audit(camp.folder / "plan.gpkg")


def test_a_freeway_that_never_widens_needs_an_outlet_for_its_reversed_side(camp, audit):
    assert divided(camp, outbound_lanes_far=2).plan()["rev_km"] == 0
    summary = camp.plan(contraflow_beyond=True)
    assert summary["clear_min"] == minutes(capacity_vph(camp, "Coast Freeway") * (1 + REVERSED))
    outlets = camp["outlets"].query("vehicles > 0")
    assert sorted(outlets.geometry.y.round()) == [-15, 15]
    assert not audit(camp.folder / "plan.gpkg")


def test_a_freeway_ends_on_a_wide_road(camp, audit):
    camp.road((0, 0), (100, 15), (2900, 15), (3000, 0), highway="motorway", lanes=2, name="Coast Freeway")
    camp.road((3000, 0), (2900, -15), (100, -15), (0, 0), highway="motorway", lanes=2, name="Coast Freeway")
    camp.road((3000, 0), (12_000, 0), name="Broad Way", lanes=14)
    summary = camp.plan(junctions="none")
    assert summary["clear_min"] == minutes(capacity_vph(camp, "Coast Freeway") * (1 + REVERSED))
    assert not audit(camp.folder / "plan.gpkg")


@pytest.mark.parametrize(("to_x", "gain"), [(1490, 0), (2990, REVERSED)])
def test_a_planners_own_contraflow_pays_only_if_drawn_to_its_end(widening, audit, to_x, gain):
    widening.layer("force_reverse", [shapely.LineString([(0, 0), (to_x, 0)])])
    summary = widening.plan(contraflow="none")
    assert summary["clear_min"] == minutes(capacity_vph(widening, "Hill Road") * (1 + gain))
    assert not audit(widening.folder / "plan.gpkg")


def test_responders_keep_a_way_in_from_the_outlet(camp):
    camp.road((0, 0), (1000, 0), (2000, 0), name="Hill Road", lanes=4)
    camp.road((2000, 0), (3000, 0), name="Narrow Bridge", lanes=2).road((3000, 0), (12_000, 0), lanes=8)
    assert camp.plan()["rev_km"] > 0
    assert camp.plan(inbound="keep")["rev_km"] == 0


def test_responders_come_in_by_one_road_and_the_other_is_reversed(widening):
    widening.road((0, 0), (0, 9000), name="North Road", lanes=2)
    widening.plan(inbound="keep")
    links, reversals = widening["links"], widening["contraflow"]
    assert set(reversals.name) == {"Hill Road"}
    left = links[~links.link_id.isin(reversals.link_id)]
    roads = nx.DiGraph(zip(left.from_node, left.to_node, strict=True))
    assert any(nx.has_path(roads, outlet, widening["origins"].node.item()) for outlet in widening["outlets"].node)
