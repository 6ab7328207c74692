import pytest
import shapely

from clearway import InputError


def places(layer):
    return sorted((round(point.x), round(point.y)) for point in layer.geometry)


def test_the_exit_is_where_a_main_road_leaves_and_is_assumed_at_the_edge_of_the_data(village):
    village.plan(people=100)
    assert places(village["exits"]) == [(1000, 0)]
    assert village["exits"][["name", "assumed", "vehicles"]].to_numpy().tolist() == [
        ["East Road", 1, pytest.approx(60)]
    ]


def test_a_bridge_between_zones_is_not_safe(town):
    town.road((0, 0), (1000, 0)).road((1000, 0), (3000, 0), bridge="yes").road((3000, 0), (9000, 0))
    town.street((0, 0), (0, 300)).layer(
        "hazard", [shapely.box(-500, -500, 1000, 500), shapely.box(3000, -500, 4000, 500)]
    )
    town.plan(people=100)
    assert places(town["exits"]) == [(4000, 0)]


def test_a_dry_pocket_and_a_dead_end_that_pokes_out_are_not_safe(village):
    village.road((0, 0), (-3000, 0)).road((0, 400), (0, 2100)).street((500, 0), (500, -4000))
    village.layer("hazard", [shapely.box(-6000, -2000, 1000, 2000) - shapely.box(-5000, -1000, -1000, 1000)])
    village.plan(people=100)
    assert places(village["exits"]) == [(1000, 0)]


def test_a_local_street_is_followed_until_it_meets_a_main_road(village):
    village.street((500, 400), (3000, 400), (3000, 2000)).road((3000, 2000), (3000, 6000))
    village.plan(people=100)
    assert places(village["exits"]) == [(1000, 0), (3000, 2000)]


def test_the_edge_of_the_data_inside_the_hazard_is_not_safety(village):
    village.layer("hazard", [shapely.box(-9000, -9000, 9000, 9000)])
    with pytest.raises(InputError, match=r"no exit.*--add-exits"):
        village.plan(people=100)
    village.layer("add_exits", [(4990, 20)]).plan(people=100)
    assert places(village["exits"]) == [(5000, 0)]
    assert village["notes"].text.str.contains("beyond the road data").any()


@pytest.mark.parametrize("how", ["heading", "point", "polygon"])
def test_exits_can_be_struck_out(village, how):
    village.road((0, 0), (-5000, 0))
    if how != "heading":
        village.layer("drop_exits", [(1020, 10) if how == "point" else shapely.box(900, -50, 2000, 50)])
    village.plan(people=100, heading="west" if how == "heading" else "any")
    assert places(village["exits"]) == [(-500, 0)]


def test_through_traffic_keeps_off_a_private_road(village):
    village.street((0, 400), (0, 2000), access="private").road((0, 2000), (0, 6000))
    village.layer("population", [(250, 10)], people=[5000], site=[1])
    summary = village.plan(population_field="people", site_field="site")
    assert village["exits"].query("vehicles > 0").name.tolist() == ["East Road"]
    assert summary["clear_min"] > 60 * 3000 / (0.75 * 1700)


def test_a_hazard_away_from_the_roads_is_refused(village):
    with pytest.raises(InputError, match="No road lies in the hazard"):
        village.layer("hazard", [shapely.box(0, 9000, 100, 9100)]).plan(people=10)


def test_people_on_a_road_between_two_exits_still_have_to_drive_out(town):
    town.road((-6000, 0), (6000, 0), lanes=2).layer("hazard", [shapely.box(-500, -500, 500, 500)])
    summary = town.plan(people=5000)
    assert places(town["exits"]) == [(-500, 0), (500, 0)]
    assert places(town["origins"]) == [(0, 0)]
    assert summary["clear_min"] > 60 * summary["vehicles"] / (2 * town["links"].cap_vph.max())
