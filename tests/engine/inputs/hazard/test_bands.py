import pytest
import shapely

from clearway import InputError

WEST, WHOLE = shapely.box(-500, -500, 250, 500), shapely.box(-500, -500, 1000, 500)


@pytest.mark.parametrize(
    "options", [{"lead_field": "lead"}, {"level_field": "zone"}, {"level_field": "ZONE", "levels": "a, b"}]
)
def test_the_worst_polygon_wins_and_links_are_cut_at_its_contour(village, options):
    village.layer("hazard", [WHOLE, WEST], zone=["B", "A"], lead=[90, 30]).plan(people=100, **options)
    assert village["risk"].area.tolist() == pytest.approx([750_000, 750_000])
    east = village["links"].query("name == 'East Road'")
    assert east.groupby("level").length_m.sum().tolist() == pytest.approx([8000, 1500, 500], rel=0.002)
    assert east.time_s.sum() == pytest.approx(600, rel=0.002)
    assert set(zip(east.from_node, east.to_node, strict=True)) == set(zip(east.to_node, east.from_node, strict=True))
    assert village["links"].link_id.is_unique
    assert village["origins"].lead_min.notna().all() == ("lead_field" in options)


def test_zones_that_are_not_listed_stay(village):
    village.layer("hazard", [WHOLE, WEST], zone=[2, 1]).plan(people=100, level_field="zone", levels="1")
    assert round(village["exits"].geometry.x.min()) == 250


def test_depth_is_measured_by_road_so_a_shore_is_not_near_safety(town):
    town.road(*[(x, 0) for x in (*range(0, 5000, 500), 9000)]).layer("hazard", [shapely.box(-100, -100, 5000, 100)])
    for x in range(0, 5000, 500):
        town.street((x, 0), (x, 90))
    town.plan(people=100)
    bands = town["risk"]
    assert len(bands) >= 4
    assert bands.centroid.x.is_monotonic_decreasing
    assert bands.area.sum() == pytest.approx(5100 * 200)


def test_a_self_crossing_polygon_is_mended(village):
    bow_tie = shapely.Polygon([(-500, -500), (1000, 600), (1000, -500), (-500, 600)])
    assert village.layer("hazard", [bow_tie]).plan(people=100)["evacuated"] == pytest.approx(60)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"level_field": "name"}, "no field 'name'. Its fields are: zone, lead"),
        ({"level_field": "zone", "levels": "A,X"}, "no zone 'X'"),
        ({"level_field": "zone"}, "1 polygons have no value"),
        ({"levels": "A"}, "--level-field"),
        ({"lead_field": "lead"}, "'lead' is 'soon' in row 2"),
    ],
)
def test_bad_zones_are_named(village, options, message):
    with pytest.raises(InputError, match=message):
        village.layer("hazard", [WHOLE, WEST], zone=[None, "A"], lead=["90", "soon"]).plan(people=100, **options)
