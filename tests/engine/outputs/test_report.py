import html
import re
import subprocess
import sys
from datetime import date
from html.parser import HTMLParser
from pathlib import Path
from unittest import mock

import geopandas as gpd
import numpy as np
import pytest
from cases import write_gmns

import clearway
from clearway.engine.app.cli import main
from clearway.engine.core.notes import Note
from clearway.engine.core.summary import Summary
from clearway.engine.core.words import duration
from clearway.engine.outputs.report import charts, page
from clearway.engine.outputs.report.headline import time_tiles
from clearway.engine.outputs.report.units import Units

NAME = r"<script>1</script> $\frac$ {{ 6*7 }} 中山路 شارع & Co"
STARVED = {"links": [(0, 1, 1, 10), (1, 2, 1, 20), (3, 1, 1, 60)], "vehicles": {0: 1000, 3: 1000}, "safe": [2]}


class Page(HTMLParser):
    """What a browser would make of a report."""

    def __init__(self, path):
        super().__init__()
        self.tags, self.addresses, self.texts = set(), [], []
        self.feed(path.read_text(encoding="utf-8"))
        self.text = " ".join(self.texts)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.addresses += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.texts += [data.strip()] if data.strip() else []


@pytest.mark.filterwarnings("error:Glyph")
def test_a_report_has_the_whole_plan_and_names_stay_text(village, tmp_path, table, monkeypatch):
    monkeypatch.setattr(page, "date", mock.Mock(today=lambda: date(2030, 1, 2)))  # midnight may pass between reports
    village.ways[0][1]["name"] = html.escape(NAME)
    village.layer("hazard", list(gpd.read_file(village.options["hazard"]).translate(-5e5, -4e6)), zone=[NAME])
    options = {"people": 4000, "level_field": "zone", "contraflow": "best", "inbound": "none", "no_simulate": False}
    summary = village.plan(**options, report=tmp_path / "report.html")
    report = Page(tmp_path / "report.html")
    notes = [Note.of_row(row) for row in table(tmp_path / "plan.gpkg", "notes").to_dict("records")]
    assert {part for note in notes for part in (note.label, note.text) if part} < set(report.texts)
    assert set(table(tmp_path / "plan.gpkg", "setup").action) < set(report.texts)
    assert {duration(summary[name]) for name in ("clear_min", "sim_min", "unman_min", "bound_min")} < set(report.texts)
    assert {"Zones", "Bottlenecks", "Contraflow", "Evacuation curve", "Road defaults", NAME} < set(report.texts)
    assert "© OpenStreetMap contributors" in report.text
    assert "curve is left out" not in report.text
    assert "script" not in report.tags
    assert [address[:11] for address in report.addresses] == ["data:image/"] * 5

    again = ["report", "--input", str(tmp_path / "plan.gpkg"), "--report", str(tmp_path / "again.html")]
    assert main(again) == 0
    assert Page(tmp_path / "again.html").texts == report.texts
    assert main([*again, "--units", "miles"]) == 0
    in_miles = Page(tmp_path / "again.html").text
    assert f"reversing {summary['rev_km'] / 1.609344:.2f} miles of road" in in_miles
    assert not re.search(r"\bkm\b", in_miles)


@pytest.mark.parametrize("command", ["roads", "riskcontours", "demand", "tree"])
def test_a_step_with_no_plan_gives_no_time(village, tmp_path, command):
    (defaults := tmp_path / "own.csv").write_text("highway,lane_vph,lanes,speed_kmh,jam_vpkm\nprimary,1234,1,60,133")
    options = village.save() | {"road-defaults": defaults, "report": tmp_path / "report.html"}
    options |= {"people": 2000} if command in ("demand", "tree") else {}
    assert main([command, *(f"--{name}={value}" for name, value in options.items())]) == 0
    report = Page(tmp_path / "report.html")
    assert "gives no clearance time" in report.text
    assert "1,234" in report.texts
    assert "Evacuation curve" not in report.texts


@pytest.mark.parametrize("people", [{"people": 2000}, {}])
def test_neighbourhoods_with_one_way_out_are_listed_and_mapped(village, tmp_path, people):
    options = village.save() | people | {"report": tmp_path / "report.html"}
    assert main(["singleegress", *(f"--{name}={value}" for name, value in options.items())]) == 0
    report, (worst,) = Page(tmp_path / "report.html"), village["egress"].itertuples()
    assert {"One way out", "Streets with one way out", worst.name} < set(report.texts)
    assert (f"{worst.households:,.0f}" in report.texts) == ("Households" in report.texts) == bool(people)


def test_a_network_with_no_crs_or_risk_bands(tmp_path, table):
    roads, out = write_gmns(tmp_path / "case", **STARVED), tmp_path / "plan.gpkg"
    (roads / "config.csv").write_text("long_length,speed\nkm,kph\n")
    orders = {"officers": 1, "compliance": 1, "time_limit_s": 3600}  # a busy machine must not cut the search short
    clearway.plan(roads=roads, out=out, departure="now", **orders, report=tmp_path / "report.html")
    report = Page(tmp_path / "report.html")
    assert table(out, "posts").duty[0] in report.texts
    assert "the map has no scale" in report.text


@pytest.mark.parametrize("model", [{"junctions": "none", "onward_km": 0}, {"junctions": "auto", "onward_km": 2}])
def test_the_planned_curve_has_the_plans_figures(village, model):
    summary = village.plan(people=4000, departure="urgent", **model)
    layers = {name: village[name] for name in ("paths", "departures", "links")}
    minutes, arrived = charts.planned_arrivals(layers)
    assert (minutes[-1], arrived[-1]) == pytest.approx((summary["clear_min"], summary["evacuated"]))
    assert np.interp(summary["p90_min"], minutes, arrived) == pytest.approx(0.9 * summary["evacuated"], rel=1e-3)
    layers["links"]["time_s"] *= 10
    assert charts.evacuation_curve(layers, Summary.of_row(summary)) is None


def test_gridlock_is_never_shown_as_a_time():
    summary = {"clear_min": 60, "p90_min": 50, "evacuated": 900, "late": None, "unman_min": None, "unman_held": 0.4}
    assert next(time_tiles(Summary.of_row(summary))) == (
        "Evacuation time estimate",
        "Does not clear",
        "If the order is all that is given; 1 vehicle stuck",
        True,
    )


def test_miles_leave_names_alone():
    text = "At a point 100 m from 10 km Road, take 5 m Lane."
    assert Units(miles=True).reworded(text) == "At a point 330 ft from 10 km Road, take 5 m Lane."
    assert Units(miles=True).reworded("5 to 10 km from safety") == "3.1 to 6.2 miles from safety"


def test_the_plan_and_its_report_are_written_together(village, tmp_path, monkeypatch):
    def fail(*_):
        raise OSError("No space left on device")

    (tmp_path / "plan.gpkg").write_text("earlier")
    with pytest.raises(clearway.InputError, match=r"ends in \.html"):
        village.plan(people=100, report=tmp_path / "report.pdf")
    monkeypatch.setattr(page, "report_page", fail)
    with pytest.raises(clearway.InputError, match="No space left"):
        village.plan(people=100, report=tmp_path / "report.html")
    assert (tmp_path / "plan.gpkg").read_text() == "earlier"
    assert not [*tmp_path.glob("report.*"), *tmp_path.glob(".clearway*")]


def test_a_run_with_no_report_loads_no_template_engine(village):
    words = [f"--{name}={value}" for name, value in village.save().items()]
    launcher = Path(clearway.__file__).parent / "engine" / "launch.py"
    done = subprocess.run(
        [sys.executable, "-X", "importtime", launcher, "roads", *words], capture_output=True, text=True
    )
    assert done.returncode == 0
    assert "geopandas" in done.stderr
    assert "jinja2" not in done.stderr
    assert "engine.report" not in done.stderr
