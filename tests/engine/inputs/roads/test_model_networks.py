"""The units and missing values of TNTP and GMNS networks, and GMNS's movements."""

import pandas as pd
import pytest

import clearway
from clearway import InputError
from clearway.engine.app.cli import main

NODES = "node_id,x_coord,y_coord,vehicles,safe\n1,500000,4000000,100,0\n2,501000,4000000,0,0\n3,502000,4000000,0,1\n"
NODES += "4,501000,4001000,0,1\n"


@pytest.fixture
def gmns(tmp_path):
    """From node 1, link 2 leads straight on to safety, and the slower link 3 to the left."""

    def write(figures="1,60,900,130", *, movement=None, case=False):
        folder = tmp_path / "net"
        folder.mkdir(exist_ok=True)
        (folder / "config.csv").write_text("long_length,speed,crs\nkm,kph,32617\n")
        (folder / "node.csv").write_text(NODES if case else NODES.replace("vehicles,safe", "a,b"))
        rows = [f"{ends},{figures}" for ends in ("1,1,2", "2,2,3")] + [f"3,2,4,{figures.replace('60', '20')}"]
        heading = "link_id,from_node_id,to_node_id,lanes,free_speed,capacity,jam_density"
        (folder / "link.csv").write_text("\n".join([heading, *rows]))
        if movement:
            (folder / "movement.csv").write_text(f"mvmt_id,node_id,ib_link_id,ob_link_id,allowed_uses\n{movement}")
        return folder

    return write


@pytest.mark.parametrize(("time", "said"), [(1, None), (1 / 60, "hours"), (60, "seconds")])
def test_a_tntp_files_unit_of_time_is_checked_against_the_map(tmp_path, read, progress, time, said):
    (tmp_path / "a_net.tntp").write_text(f"<END OF METADATA>\n1 2 1800 1 {time} ;\n2 1 1800 1 {time} ;\n")
    (tmp_path / "a_node.tntp").write_text("1 500000 4000000 ;\n2 501000 4000000 ;\n")
    assert read(f"{tmp_path}|crs=EPSG:32617").speed_kmh.tolist() == pytest.approx([60, 60])
    assert [f"read as {said}" in text for text in progress.warnings] == [True] * bool(said)


@pytest.mark.parametrize(
    ("figures", "fault"),
    [
        ("1,1000,900,130", "a speed"),
        ("1,60,24000,130", "a capacity"),
        ("1,60,30,130", "a capacity"),
        ("1,60,900,0.13", "a jam"),
    ],
)
def test_figures_in_the_wrong_unit_are_refused(gmns, read, figures, fault):
    with pytest.raises(InputError, match=f"3 links {fault}"):
        read(gmns(figures))


@pytest.mark.parametrize("missing", ["NaN", "nan", "NULL", "NA", "#N/A"])
def test_a_missing_value_takes_the_default(gmns, read, missing):
    links = read(gmns(f"{missing},60,{missing},{missing}"))
    assert links[["cap_vph", "jam_vpkm", "guessed"]].to_numpy().tolist() == [[1000, 133, 1]] * 3


@pytest.mark.parametrize(
    ("movement", "banned"), [("1,2,1,3,auto", "2"), ("1,2,1,3,\n2,2,1,2,bus", "2"), ("1,2,1,2,\n2,2,1,3,", "")]
)
def test_a_turn_with_no_movement_for_cars_is_banned(gmns, read, movement, banned):
    assert read(gmns(movement=movement)).no_turn.tolist() == [banned, "", ""]


@pytest.mark.parametrize("movement", ["1,2,1,9,", "1,2,2,1,", "1,3,1,2,"])
def test_a_movement_that_does_not_fit_is_refused(gmns, read, movement):
    with pytest.raises(InputError, match=r"movement\.csv, line 2"):
        read(gmns(movement=movement))


def test_movements_are_written_and_read_back(gmns, tmp_path):
    options = {"departure": "now", "no_simulate": True}
    first = clearway.plan(roads=gmns(movement="1,2,1,3,", case=True), out=tmp_path / "a.gpkg", **options)
    assert main(["export", str(tmp_path / "a.gpkg"), f"--gmns={tmp_path / 'out'}"]) == 0
    movements = pd.read_csv(tmp_path / "out" / "movement.csv")
    assert movements[["type", "allowed_uses"]].to_numpy().tolist() == [["thru", "none"], ["left", "auto"]]
    again = clearway.plan(roads=tmp_path / "out", out=tmp_path / "b.gpkg", **options)
    assert again["clear_min"] == pytest.approx(first["clear_min"]) == pytest.approx(60 * 100 / 900 + 1 + 3, abs=0.1)
