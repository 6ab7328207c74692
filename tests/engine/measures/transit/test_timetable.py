"""Timetables from files to the plan file, checked from its tables alone."""

import shlex
from itertools import pairwise

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from cases import write_gmns

import clearway
from clearway.engine.app import cli

KINDS = {"bus": 0, "van": 1, "ambulance": 2}


def check_timetable(plan, table, load_min=None):
    """Seats, centres, drive times, lanes and closures hold, and every rider is moved or counted as left."""
    summary = table(plan, "summary").iloc[0]
    pickups, stops, trips = (table(plan, name) for name in ("pickups", "bus_stops", "bus_routes"))
    links = table(plan, "links").set_index("link_id")
    drive_min = (links.time_s + links.get("delay_s", 0)) / 60
    lead_min = links.lead_min.astype(float)
    names = set(table(plan, "gpkg_contents").table_name)
    closures = table(plan, "closures").query("factor == 0") if "closures" in names else None
    reversed_ = table(plan, "contraflow").set_index("link_id") if "contraflow" in names else None
    kinds = trips.groupby("bus_id").kind.first().map(KINDS)

    for bus_id, calls in stops.groupby("bus_id"):
        aboard = calls.board.cumsum()
        assert ((aboard >= 0) & (aboard <= calls.seats)).all() and (aboard[calls.stop_id.isna()] == 0).all()
        assert calls.board.iloc[-1] < 0
        assert kinds[bus_id] >= max(calls.wheelchair.any(), 2 * calls.bedridden.any())
        assert (calls.start_min.to_numpy()[1:] >= calls.leave_min.to_numpy()[:-1] - 1e-6).all()
        assert (calls.leave_min - calls.arrive_min >= (load_min or 0) - 1e-6).all()
        node = None
        for call in calls.itertuples():
            minute = call.start_min
            for link in map(int, filter(None, call.links.split(","))):
                ends = links.loc[abs(link), ["from_node", "to_node"]].tolist()[:: np.sign(link)]
                assert node in (None, ends[0])
                if reversed_ is not None and abs(link) in reversed_.index:
                    assert reversed_.loc[abs(link), "kept_vph" if link > 0 else "rev_vph"] > 0
                else:
                    assert link > 0
                node, minute = ends[1], minute + drive_min[abs(link)]
                if closures is not None:
                    assert minute <= closures.start_min[closures.link_id == abs(link)].to_numpy().min(initial=np.inf)
                if not call.lastresort:
                    assert not minute > lead_min[abs(link)] + 1e-3
            assert node in (None, call.node) and call.arrive_min >= minute - 1e-6
            node = call.node

    boarded = stops.groupby("stop_id").board.sum().reindex(pickups.stop_id, fill_value=0).to_numpy()
    assert (boarded + pickups.left.fillna(0) == pickups.people.fillna(0)).all()
    assert ((pickups.why != "") == ((pickups.left > 0) | pickups.people.isna())).all()
    assert (summary.riders, summary.bus_left) == (pickups.people.sum(), pickups.left.sum())
    assert summary.bus_caught == pickups.caught.sum() == stops.caught.sum()
    late = (
        stops.merge(pickups[["stop_id", "lead_min"]].astype(float))
        .dropna(subset="lead_min")
        .query("leave_min > lead_min + 1e-3")
    )
    assert (late.caught > 0).all()
    centres = table(plan, "reception")
    assert centres.people.sum() == boarded.sum() and not (centres.people > centres.capacity.astype(float)).any()
    if len(stops):
        assert summary.bus_lb <= summary.bus_min == stops.arrive_min.max()
        assert not (pickups.bound_min.astype(float) > pickups.safe_min.astype(float) + 1e-6).any()


def answer(town):
    return "\n".join(town["notes"].text)


@pytest.fixture
def school(village):
    """100 pupils at the end of First Street. East Road leaves the hazard at x = 1000, and the depot is at its end."""
    village.on_plain_links().layer("facilities", [(0, 400)], name=["Hill School"], kind=["School"], people=[100])
    village.options["people"] = 1000
    return village.layer("fleet", [(5000, 0)], kind=["bus"], count=[1], seats=[50], ready_min=[30])


def test_goerigks_example_from_files(tmp_path, table):
    """Only the first of its eight nodes has a car, and the last is the cars' exit."""
    out = {1: (6, 7, 8), 2: (10, 9, 2), 3: (6, 3, 7)}
    links = [(0, stop, minutes, 30) for stop, minutes in zip(out, (7, 4, 9), strict=True)] + [(0, 7, 1, 30)]
    for stop, row in out.items():
        links += [(*way, minutes, 30) for k, minutes in enumerate(row, 4) for way in ((stop, k), (k, stop))]
    roads = write_gmns(tmp_path / "roads", links, {0: 1}, [7])
    nodes = pd.read_csv(roads / "node.csv").rename(columns={"x_coord": "x", "y_coord": "y"})[["x", "y"]]
    nodes[1:4].assign(people=[30, 90, 90]).to_csv(tmp_path / "facilities.csv", index=False)
    nodes[4:7].assign(capacity=[120, 120, 30]).to_csv(tmp_path / "reception.csv", index=False)
    nodes[:1].assign(kind="bus", count=3, seats=30, ready_min=0).to_csv(tmp_path / "fleet.csv", index=False)
    files = {name: tmp_path / f"{name}.csv" for name in ("facilities", "reception", "fleet")}
    summary = clearway.plan(roads=roads, **files, crs="EPSG:32617", load_min=0, out=tmp_path / "plan.gpkg")
    assert (summary["bus_min"], summary["bus_left"]) == (pytest.approx(23), 0)
    check_timetable(tmp_path / "plan.gpkg", table)


def test_two_trips_take_the_time_that_a_planner_would_work_out(school, table):
    summary = school.plan()
    # The school is 5.8 min from the depot and 1.8 from the exit, at 30 km/h on its street and 60 on the road.
    assert summary["bus_min"] == pytest.approx(30 + 5.8 + 15 + 1.8 + 5 + 1.8 + 15 + 1.8, abs=0.01)
    assert summary["bus_lb"] == pytest.approx(summary["bus_min"], abs=0.01)
    assert school["bus_stops"].board.tolist() == [50, -50, 50, -50]
    check_timetable(school.folder / "plan.gpkg", table)


def test_enough_buses_to_be_ahead_of_the_hazard(school, table):
    school.layer("hazard", [shapely.box(-500, -500, 1000, 500)], lead=[60])
    summary = school.plan(lead_field="lead")
    assert (summary["bus_caught"], summary["bus_need"], summary["need_lost"]) == (50, 2, 0)
    assert "The fleet lacks 1 bus" in answer(school) and "NOT advice" in answer(school)
    check_timetable(school.folder / "plan.gpkg", table)
    school.layer("fleet", [(5000, 0)], kind=["bus"], count=[2], seats=[50], ready_min=[30])
    assert school.plan(lead_field="lead")["bus_caught"] == 0


def test_with_no_fleet_everyone_is_left_and_the_need_is_given(school):
    summary = school.plan(fleet=None, report=school.folder / "report.html")
    assert (summary["bus_left"], summary["bus_min"], summary["bus_need"]) == (100, None, 1)
    assert "as no fleet is given: at Hill School" in answer(school)
    assert "Everyone is taken to have a car" not in (school.folder / "report.html").read_text()


def test_those_who_cannot_be_fetched_are_named(school, table):
    school.layer("hazard", [shapely.box(-3000, -500, 1000, 500)])
    fields = {"name": ["Blank", "Remote", "Ward", "<b>Empty"], "people": [None, 7, 3, 0], "bedridden": [None, 0, 2, 0]}
    school.layer("facilities", [(0, 400), (-2500, 0), (500, 400), (0, 0)], **fields)
    summary = school.plan(report=school.folder / "report.html", shapefiles=school.folder / "shp")
    assert (summary["riders"], summary["bus_left"], summary["uncounted"], summary["amb_need"]) == (12, 9, 1, 1)
    for words in (
        "No head count: Blank",
        "7 people, with no road",
        "at Remote",
        "can carry them: at Ward",
        "3 of them",
    ):
        assert words in answer(school)
    page = (school.folder / "report.html").read_text()
    assert "&lt;b&gt;Empty" in page and "Still to find" in page
    assert len(gpd.read_file(school.folder / "shp" / "bus_routes.shp")) == 1
    assert "Take on 3 people" in (school.folder / "shp" / "bus_stops.csv").read_text()
    check_timetable(school.folder / "plan.gpkg", table)


def test_centres_fill_and_one_beyond_the_roads_is_a_marked_guess(school, table):
    school.layer("reception", [(5000, 0), (15_000, 0)], name=["Hall", "College"], capacity=[30, 50])
    summary = school.plan()
    assert summary["bus_left"] == 20 and school["reception"].people.tolist() == [30, 50]
    assert "no room" in answer(school) and "is a GUESS: 16 min" in answer(school)
    check_timetable(school.folder / "plan.gpkg", table)


def test_a_closure_ends_the_trips(school, table):
    school.layer("closures", [shapely.box(700, -50, 800, 50)], start_min=[60], factor=[0])
    assert school.plan()["bus_left"] == 50
    assert "no vehicle can get in and out" in answer(school)
    check_timetable(school.folder / "plan.gpkg", table)


def test_a_bus_waits_for_a_road_to_open(school):
    school.layer("closures", [shapely.box(2000, -50, 2100, 50)], start_min=[20], end_min=[100], factor=[0])
    assert school.plan()["bus_left"] == 0
    assert 100 < school["bus_stops"].arrive_min[0] < 110


@pytest.mark.parametrize(("inbound", "left"), [("keep", 0), ("none", 100)])
def test_buses_go_in_only_by_the_lanes_that_contraflow_leaves(school, table, inbound, left):
    summary = school.plan(people=20_000, contraflow="best", inbound=inbound)
    assert summary["bus_left"] == left
    check_timetable(school.folder / "plan.gpkg", table)


def test_unmanaged_queues_hold_the_buses_up(school):
    summary = school.plan(people=6000, no_simulate=False)
    assert summary["bus_unman"] > summary["bus_min"] + 5


def test_the_last_call_waits_for_the_slowest(school):
    summary = school.plan(carless=0.1, departure="typical", facilities=None)
    assert summary["bus_min"] > summary["bus_lb"] - 1e-6 > 180


def test_shelters_take_riders_only_into_the_room_that_cars_leave(school):
    school.layer("shelters", [(5000, 0)], holds=[1060])
    assert school.plan(shelter_field="holds")["bus_left"] == 40


def test_steps_chain_and_a_simulation_keeps_the_timetable(school, table, capsys):
    whole = school.plan(carless=0.1)
    first, second, third = (str(school.folder / f"{name}.gpkg") for name in ("first", "second", "third"))
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in school.save().items() if name != "fleet"]
    assert cli.main(["demand", *flags, "--carless=0.1", f"--out={first}"]) == 0
    rest = [f"--fleet={school.options['fleet']}", "--departure=now", "--no-simulate", "--junctions=none"]
    assert cli.main(["buses", f"--input={first}", *rest, f"--out={second}"]) == 0
    assert cli.main(["simulate", second, f"--out={third}"]) == 0
    again = table(third, "summary").iloc[0]
    for name in ("riders", "by_car", "by_lift", "bus_min", "vehicles"):
        assert again[name] == pytest.approx(whole[name])
    assert "stands as it was planned" in capsys.readouterr().err


@pytest.mark.parametrize("seed", range(8))
def test_any_town_gets_a_timetable_that_can_be_driven(town, table, seed):
    rng = np.random.default_rng(seed)
    steps = range(0, 3001, 600)
    for across in steps:
        add = town.road if across % 1200 == 0 else town.street
        add(*((across, along) for along in steps), lanes=2, oneway=rng.choice(["no", "no", "no", "yes"]))
        add(*((along, across) for along in steps), lanes=2)
    town.road((3000, 1200), (9000, 1200), lanes=4).road((0, 2400), (-6000, 2400), lanes=2)
    bands = [shapely.box(west, -100, east, 3100) for west, east in pairwise((-100, 1000, 2000, 3100))]
    town.layer("hazard", bands, lead=rng.choice([40, 90, 150, 400], 3))
    places = [tuple(xy) for xy in rng.uniform(0, 3000, (4, 2))]
    counts = {name: rng.integers(0, most, 4) for name, most in (("people", 90), ("wheelchair", 6), ("bedridden", 3))}
    town.layer("facilities", places, kind=["school", "hospital", "care home", ""], **counts)
    fleet = {"kind": ["bus", *KINDS], "count": rng.integers(0, 4, 4), "seats": [None, 12, 4, 2]}
    town.layer("fleet", [(9000, 1200), places[0], (-6000, 2400), (9000, 1200)], **fleet, ready_min=[20, 0, 45, 10])
    town.layer("closures", [shapely.Point(places[1]).buffer(400)], start_min=[rng.uniform(0, 120)], factor=[0])
    if seed % 2:
        town.layer("reception", [(9000, 1200), (-6000, 2400)], capacity=rng.integers(20, 250, 2))
    load_min = (None, None, 4)[seed % 3]
    traffic = {"departure": ("urgent", "typical")[seed // 4], "no_simulate": seed % 4 > 0, "method": "nearest"}
    summary = town.plan(lead_field="lead", people=3000, carless=0.1, load_min=load_min, **traffic)
    check_timetable(town.folder / "plan.gpkg", table, load_min)
    assert summary["by_car"] + summary["by_lift"] + summary["riders"] == pytest.approx(3000, abs=1)


def test_paradise_is_within_a_tenth_of_its_bound(shared, tmp_path, table, monkeypatch):
    monkeypatch.chdir(shared)
    flags = shlex.split((shared / "scenarios" / "paradise_buses.args").read_text())
    quick = ["--method=nearest", "--no-simulate", "--departure=now"]
    assert cli.main(["plan", *flags, *quick, f"--out={tmp_path / 'plan.gpkg'}"]) == 0
    summary = table(tmp_path / "plan.gpkg", "summary").iloc[0]
    assert summary.bus_min <= 1.1 * summary.bus_lb
    assert table(tmp_path / "plan.gpkg", "pickups").query("left > 0").name.tolist() == ["School 8"]  # beyond the roads
    check_timetable(tmp_path / "plan.gpkg", table)
