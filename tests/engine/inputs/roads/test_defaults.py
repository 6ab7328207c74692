import pytest

from clearway.engine.core.errors import InputError
from clearway.engine.inputs.roads.defaults import read_defaults

HEADINGS = "highway,lane_vph,lanes,speed_kmh,jam_vpkm\n"


def test_own_figures_replace_the_built_in_ones(elements, save, read, tmp_path):
    (tmp_path / "own.csv").write_text(HEADINGS + "residential,400,2,25,120\n")
    roads = save(elements(([1, 2], {}), ([2, 3], {"highway": "primary"})), ".osm")
    links = read(roads, road_defaults=tmp_path / "own.csv").drop_duplicates("highway")
    assert links[["cap_vph", "speed_kmh", "jam_vpkm"]].to_numpy().tolist() == [[800, 25, 120], [1000, 60, 133]]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_table_saved_by_a_european_spreadsheet(tmp_path, encoding):
    text = "Our roads\r\n" + HEADINGS.upper().replace(",", ";") + ";;;;\r\n Primary ;950;1;52,5;133\r\n"
    (tmp_path / "own.csv").write_bytes(text.encode(encoding))
    assert list(read_defaults(tmp_path / "own.csv").loc["primary"]) == [950, 1, 52.5, 133, 0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADINGS + "primery,900,1,50,133", "line 2: highway is 'primery'"),
        (HEADINGS + "primary,1.900,1,50,133", "thousands or a decimal"),
        (HEADINGS + "primary,1,900,1,50,133", "more values than headings"),
        (HEADINGS + "primary,900,1.5,50,133", "whole number"),
        (HEADINGS + "primary,900,1,,133", "speed_kmh is empty"),
        (HEADINGS.replace(",", ";") + "primary;1.900;1;50;133", "thousands separator"),
        ("highway,lanes,speed_kmh,jam_vpkm\nprimary,1,50,133", "no column lane_vph"),
    ],
)
def test_slips_are_refused(tmp_path, text, message):
    (tmp_path / "own.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_defaults(tmp_path / "own.csv")
