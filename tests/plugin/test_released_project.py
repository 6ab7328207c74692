"""A QGIS project that a release saved opens whole."""

import gzip
import shutil

import pytest
from in_qgis import wait_for
from qgis.core import QgsGeometry
from released import STORED


@pytest.fixture
def opened(panel, project, tmp_path):
    """Saved by commit 104073f in QGIS 3.22, with a drawing, choices, and the result `format_1.gpkg` beside it."""
    shutil.copy(STORED / "format_1.qgz", tmp_path)
    (tmp_path / "format_1.gpkg").write_bytes(gzip.decompress((STORED / "format_1.gpkg.gz").read_bytes()))
    assert project.read(str(tmp_path / "format_1.qgz"))
    return panel


def test_the_drawing_is_whole(opened):
    items = opened.sketch.items()
    assert [(item.kind, item.name, item.figure) for item in items] == [
        ("hazard", "Zone 1", 30),
        ("hazard", "Zone 2", 90),
        ("drop_exits", "Struck exit 1", None),
        ("add_exits", "Exit 1", None),
        ("shelters", "Shelter 1", 500),
        ("closures", "Closure 1", 45),
    ]
    assert QgsGeometry.fromWkt(items[0].wkt).area() == pytest.approx(0.005)
    assert QgsGeometry.fromWkt(items[-1].wkt).asPoint().x() == pytest.approx(0.04)


def test_the_choices_reach_the_engine(opened, fake_engine):
    opened.plan()
    wait_for(lambda: not opened.jobs.busy, "the job")
    wanted = {"people": 12000, "corridors": 2, "officers": 5, "waves": 3}
    flags = fake_engine.record["flags"]
    assert {name: float(flags[name]) for name in wanted} == wanted
    assert (flags["method"], flags["contraflow"], flags["departure"]) == ("t-info", "best", "urgent")


def test_the_result_is_on_the_map_and_in_the_panel(opened, project):
    assert len(project.mapLayers()) == 8
    assert all(layer.isValid() and layer.featureCount() for layer in project.mapLayers().values())
    opened.answer.refresh()
    assert opened.answer.result.summary.format == 1
    assert "All out in" in opened.answer.headline.text()
    assert "Not safe before the hazard reaches their zone" in opened.answer.alarms.text()
