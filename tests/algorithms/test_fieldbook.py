"""The field book, read back with Poppler."""

import json
import re
import shutil
import sqlite3
import subprocess
import unicodedata
from contextlib import closing
from pathlib import Path

import pytest
from in_qgis import Log, run
from qgis.core import QgsProcessingAlgorithm, QgsProcessingException, QgsVectorLayer

from clearway.plugin import paths
from clearway.plugin.printing import book
from clearway.plugin.printing.typeset import Box

pytestmark = pytest.mark.usefixtures("provider")

NAME = "<b>[% 6*7 %] $x$ Улица & Co"
# A wide side street starves the far place, so an officer helps; and the way out has lanes to reverse.
LINKS = [(1, 2, 600, "Far Road"), (2, 3, 1200, NAME), (3, 2, 300, NAME), (4, 2, 3600, "Side Street")]
NODES = [(1, -1000, 0, 1000, 0), (2, 0, 0, 0, 0), (3, 1000, 0, 0, 1), (4, 0, 1000, 1500, 0)]


def write_case(folder, nodes, links):
    tables = {
        "config": ["long_length,speed", "km,kph"],
        "node": ["node_id,x_coord,y_coord,vehicles,safe", *(",".join(map(str, node)) for node in nodes)],
        "link": [
            "link_id,from_node_id,to_node_id,capacity,name,directed,length,free_speed,lanes",
            *(",".join(map(str, (number, *link, "true", 1, 60, 1))) for number, link in enumerate(links, 1)),
        ],
    }
    for name, lines in tables.items():
        (folder / f"{name}.csv").write_text("\n".join(lines), encoding="utf-8")


@pytest.fixture(scope="module")
def plan(engine_python, tmp_path_factory):
    """A plan with a post and a corridor, on a network with no CRS."""
    folder = tmp_path_factory.mktemp("case")
    write_case(folder, NODES, LINKS)
    options = "--departure now --officers 1 --compliance 1 --contraflow best --inbound none --out plan.gpkg --json"
    command = [engine_python, "-E", paths.LAUNCHER, "plan", "--roads", folder, *options.split()]
    assert json.loads(subprocess.check_output(command, cwd=folder))["corridors"] == 1
    return folder / "plan.gpkg"


def pages_of(pdf):
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext, of poppler-utils, is not installed")
    text = subprocess.check_output(["pdftotext", "-raw", "-enc", "UTF-8", pdf, "-"], encoding="utf-8")
    text = unicodedata.normalize("NFKC", text)  # undoes ligatures
    return [" ".join(page.split()) for page in text.split("\f")[:-1]]


def test_a_meter_and_a_zone_each_have_a_page(plan, engine_python, tmp_path):
    """With no officer to give priority, a side street is metered, or else ordered out later."""

    def book_with(roads, order):
        options = f"--departure now {order} --order-time 14:30 --out plan.gpkg".split()
        subprocess.check_output([engine_python, "-E", paths.LAUNCHER, "plan", "--roads", roads, *options], cwd=tmp_path)
        return pages_of(run("fieldbook", INPUT=str(tmp_path / "plan.gpkg"))["OUTPUT"])

    _, meter, _ = book_with(plan.parent, "--meters 1")
    assert "Meter 1:" in meter and "Stop only the traffic on Side Street from the north" in meter
    assert re.search(r"From 14:30 until 15:\d\d: let \d+ vehicles a minute \(one every [\d.]+ seconds\) through", meter)
    nodes = [(1, -1000, 0, 1100, 0), *NODES[1:3], (4, 0, 1000, 500, 0), (5, 0, -1000, 500, 0)]
    write_case(tmp_path, nodes, [*LINKS[:2], (4, 2, 600, "Side Street"), (5, 2, 600, "Side Street")])
    *_, first, _, second = book_with(tmp_path, "--waves 2")
    assert "Leave as soon as you can." in first
    assert re.search(r"Zone 3 About 500 vehicles.*Leave at 1\d:\d\d\. Do not leave before then", second)


def test_each_driver_has_a_sheet(engine_python, tmp_path):
    write_case(tmp_path, NODES, [*LINKS, (2, 1, 600, "Far Road")])
    (tmp_path / "config.csv").write_text("long_length,speed,crs\nm,kph,EPSG:32631\n")
    (tmp_path / "school.csv").write_text("name,x,y,people\n[% 1 %] School,-1000,0,60\n")
    (tmp_path / "fleet.csv").write_text("name,x,y,kind,count,seats,ready_min\nYard,0,0,bus,2,30,10\n")
    files = [f"--{name}" for name in ("facilities=school.csv", "fleet=fleet.csv", "crs=EPSG:32631", "order-time=14:30")]
    files.append("--out=plan.gpkg")
    subprocess.check_output([engine_python, "-E", paths.LAUNCHER, "buses", "--roads", ".", *files], cwd=tmp_path)
    *overview, first, second = pages_of(run("fieldbook", INPUT=str(tmp_path / "plan.gpkg"))["OUTPUT"])
    assert "People who need a ride: 60" in " ".join(overview)
    assert "Driver of Bus 1 From Yard, 10 min after the order" in first and "Driver of Bus 2" in second
    assert re.search(r"Be at stop 1, \[% 1 %\] School, by 14:4\d\. Take on 30 people, and leave at 15:1\d", first)


def test_an_overview_then_a_page_for_each_post_and_corridor(plan, project, tmp_path):
    result = run("fieldbook", INPUT=str(plan), OUTPUT=str(tmp_path / "book.pdf"), UNITS="miles")
    overview, post, corridor, zones = pages = pages_of(result["OUTPUT"])
    assert result["PAGES"] == len(pages)
    assert "Vehicles that must leave: 2,500" in overview
    assert "Post 1:" in post
    assert next(QgsVectorLayer(f"{plan}|layername=posts").getFeatures())["duty"] in post
    assert f"Corridor 1: {NAME}, eastbound 0.62 miles reversed" in corridor
    assert "When the lanes are empty" in corridor
    assert "Orders for each zone" in zones
    assert all("© OpenStreetMap contributors" in page and "Position:" not in page for page in pages)
    assert not project.mapLayers()
    assert [file.name for file in tmp_path.iterdir()] == ["book.pdf"]


def test_long_instructions_run_on_and_lose_nothing(plan, tmp_path):
    words = [f"word{number}" for number in range(900)]
    posts = QgsVectorLayer(f"{shutil.copy(plan, tmp_path)}|layername=posts")
    assert posts.dataProvider().changeAttributeValues({1: {posts.fields().indexOf("duty"): " ".join(words)}})
    pages = pages_of(run("fieldbook", INPUT=posts)["OUTPUT"])
    assert [word for word in " ".join(pages).split() if word.startswith("word")] == words
    assert "Sheet 2 of" in pages[2]


def test_a_plan_on_the_map_is_only_read(plan, project, tmp_path, capfd):
    before = (own := Path(shutil.copy(plan, tmp_path))).read_bytes()
    flows = project.addMapLayer(QgsVectorLayer(f"{own}|layername=flows"))
    run("fieldbook", INPUT=flows)
    assert own.read_bytes() == before
    assert "unable to open database" not in capfd.readouterr().err


def test_a_heading_is_cut_to_its_box():
    box = Box(0, 0, 60, 8)
    assert box.shortened("Bay Street") == "Bay Street"
    assert box.shortened("Bay Street " * 30).endswith("…")


def test_it_stays_in_the_main_thread(provider):
    assert provider.algorithm("fieldbook").flags() & QgsProcessingAlgorithm.Flag.FlagNoThreading


def test_cancelling_keeps_the_earlier_book(plan, tmp_path):
    (pdf := tmp_path / "book.pdf").write_text("earlier")
    log = Log()
    log.progressChanged.connect(log.cancel)
    with pytest.raises(book.InputError, match="Cancelled"):
        book.print_book(plan, pdf, book.Units(miles=False), log)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]


def test_bad_input_names_the_cause(plan, tmp_path):
    (other := tmp_path / "notes.gpkg").write_text("no map")
    with closing(sqlite3.connect(later := shutil.copy(plan, tmp_path))) as database, database:
        database.execute("update summary set format = 99")
    for parameters, message in (
        ({"INPUT": str(other)}, "is not a Clearway result"),
        ({"INPUT": later}, "Update Clearway"),
        ({"INPUT": str(plan), "OUTPUT": str(tmp_path / "book.txt")}, "ends in .pdf"),
        ({"INPUT": str(plan), "UNITS": "leagues"}, "Choose one of"),
        ({"PLAN": str(plan)}, "has no parameter PLAN"),
    ):
        with pytest.raises(QgsProcessingException, match=message):
            run("fieldbook", **parameters)


def test_a_missing_field_is_named_and_its_layer_not_left_out(plan, tmp_path):
    with closing(sqlite3.connect(edited := shutil.copy(plan, tmp_path))) as database, database:
        database.execute("alter table flows rename weight to share")
    with pytest.raises(QgsProcessingException, match="the layer 'flows' lacks a field"):
        run("fieldbook", INPUT=edited)
