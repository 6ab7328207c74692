import numpy as np
import pytest

from clearway.engine.app.settings import settings_of
from clearway.engine.core.errors import InputError
from clearway.engine.core.options import Options
from clearway.engine.inputs.roads.layer import from_layer, to_layer
from clearway.engine.inputs.roads.read import read_roads
from clearway.engine.inputs.roads.settings import RoadSettings

HEADINGS = "link_id,from_node_id,to_node_id,directed,length,free_speed,lanes,capacity\n"
FILES = {
    "config": "long_length,speed,crs\nkm,kph,32623\n",
    "node": "node_id,x_coord,y_coord\n0,500000,3300000\n7,501000,3300000\n9,501000,3302000\n",
    "link": HEADINGS + "5,0,7,1,1,60,2,700\n3,7,9,0,2,30,1,450\n",
}
CASE = "node_id,x_coord,y_coord,vehicles,safe,lead_min\n0,0,0,40,0,12\n7,1,0,,0,\n9,1,2,0,1,\n"


@pytest.fixture
def gmns(tmp_path, progress):
    def read(**files):
        for name, text in (FILES | files).items():
            (tmp_path / f"{name}.csv").write_text(text)
        return read_roads(settings_of(RoadSettings, Options(roads=tmp_path)), None, progress)

    return read


def test_ids_and_figures_are_used_as_given(gmns, read, tmp_path, progress):
    roads = gmns()
    columns = ["link_id", "from_node", "to_node", "length_m", "time_s", "cap_vph"]
    expected = [[5, 0, 7, 1000, 60, 1400], [3, 7, 9, 2000, 240, 450], [6, 9, 7, 2000, 240, 450]]
    assert roads.links[columns].to_numpy().tolist() == expected
    assert set(roads.links.highway) == {"primary"}
    assert roads.case is None
    assert not progress.warnings
    assert read(tmp_path / "link.csv").equals(roads.links)


@pytest.mark.parametrize("crs", ["", "32623"])
def test_a_case_is_a_diagram_with_its_own_demand(gmns, progress, crs):
    links = HEADINGS + "1,0,7,1,0,60,1,60\n2,7,9,1,2,60,1,60\n"
    roads = gmns(config=f"long_length,speed,crs\nmile,mph,{crs}\n", node=CASE, link=links)
    assert list(roads.links.time_s) == pytest.approx([0, 120])
    np.testing.assert_array_equal(roads.case, [[0, 40, 0, 12], [7, 0, 0, np.nan], [9, 0, 1, np.nan]])
    assert from_layer(to_layer(roads.links), "plan", progress).equals(roads.links)


def test_only_ids_that_are_not_numbers_are_made(gmns):
    links = gmns(link=HEADINGS + "0 7,0,7,,1,60,1,700\n4,7,9,,2,60,1,700\n").links
    assert list(links.link_id) == [5, 4]


def test_lengths_in_another_unit_than_stated_are_caught(gmns, progress):
    links = gmns(link=HEADINGS + "1,0,7,1,3281,60,1,700\n2,7,9,1,6562,60,1,700\n").links
    assert list(links.length_m) == pytest.approx([1000, 2000], abs=0.1)
    assert "read as feet" in progress.warnings[0]


def test_lengths_that_fit_no_unit_are_kept_with_a_warning(gmns, progress):
    assert list(gmns(link=HEADINGS + "1,0,7,1,40,60,1,700\n").links.length_m) == [40_000]
    assert "40 times as long" in progress.warnings[0]


def test_missing_figures_come_from_the_map_and_the_defaults(gmns):
    links = gmns(
        link="link_id,from_node_id,to_node_id,facility_type,allowed_uses,geometry\n"
        '1,0,7,Freeway,auto,"LINESTRING (501000 3300000, 500500 3301200, 500000 3300000)"\n2,7,9,,"walk, bike",\n'
    ).links
    assert links[["length_m", "cap_vph", "guessed"]].to_numpy().tolist() == [[2600, 3800, 1]]
    assert links.geometry[0].coords[0] == (500000, 3300000)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"link": HEADINGS + "1,0,8,1,1,60,1,700"}, "line 2: to_node_id is '8'"),
        ({"link": HEADINGS + "1,0,7,1,1,60,1,700\n1,7,9,1,2,60,1,700"}, "line 3: link_id"),
        ({"link": HEADINGS + "1,0,7,1,1,60,1,-700"}, "0 or more"),
        ({"link": HEADINGS + "1,0,7,1,1,0,1,700"}, "speed above 0"),
        ({"link": HEADINGS + "1,0,7,1,1,fast,1,700"}, "free_speed is 'fast'"),
        ({"link": HEADINGS + "1,7,9,1,1,60,1,700", "node": CASE}, "vehicles but no road"),
        ({"node": CASE.replace("0,1,\n", "0,0,\n")}, "No node .* is safe"),
        ({"config": "long_length,speed,crs\nfurlong,kph,32623"}, "long_length is 'furlong'"),
        ({"config": "long_length,speed,crs\nkm,kph,"}, "gives no crs"),
        ({"config": "long_length,speed,crs\nkm,kph,4326"}, "do not fit its coordinate system"),
    ],
)
def test_bad_networks_are_refused(gmns, files, message):
    with pytest.raises(InputError, match=message):
        gmns(**files)
