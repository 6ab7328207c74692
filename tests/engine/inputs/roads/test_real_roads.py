import numpy as np
import pytest

from clearway.engine.inputs.roads.layer import from_layer, to_layer


@pytest.mark.parametrize(
    ("name", "epsg", "street"),
    [
        ("paradise_ca_2018.graphml", 32610, "Skyway"),
        ("sarasota_fl.overpass.json", 32617, "Ringling"),
        ("roxborough_co.osm.pbf", 32613, "Rampart Range"),
        ("las_palmas_es.osm.pbf", 32628, "Castillo"),
    ],
)
def test_real_files_give_a_sound_table(shared, read, progress, name, epsg, street):
    links = read(shared / "data" / "osm" / name)
    assert links.crs.to_epsg() == epsg
    assert links.name.str.contains(street).any()
    assert (links.from_node != links.to_node).all()
    np.testing.assert_allclose(links.length_m, links.length)
    assert from_layer(to_layer(links), name, progress).equals(links)
    assert not progress.warnings


@pytest.mark.parametrize("name", ["Lima", "Freeway_Interchange"])
def test_lengths_stated_in_miles_are_really_feet(shared, read, progress, name):
    links = read(shared / "data" / "networks" / "gmns" / name)
    assert links.length_m.sum() == pytest.approx(links.length.sum(), rel=0.15)
    assert "read as feet" in progress.warnings[0]
