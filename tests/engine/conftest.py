import runpy
import shutil
import sqlite3
from contextlib import closing

import geopandas as gpd
import pandas as pd
import pytest
import shapely
from cases import PLAIN

import clearway
from clearway.engine.files.reuse import forget

WEST, SOUTH = 500_000, 4_000_000
CRS = "EPSG:32617"


class Town:
    """Streets, zones and people drawn in metres, and saved as a planner would have them."""

    def __init__(self, folder):
        self.folder, self.ways, self.options, self.signs = folder, [], {}, {}

    def road(self, *points, **tags):
        self.ways.append((points, {"highway": "primary", **tags}))
        return self

    def street(self, *points, **tags):
        return self.road(*points, highway="residential", **tags)

    def sign(self, point, **tags):
        self.signs[point] = "".join(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items())
        return self

    def layer(self, name, shapes, /, **fields):
        shapes = [
            shapely.affinity.translate(shapely.Point(s) if isinstance(s, tuple) else s, WEST, SOUTH) for s in shapes
        ]
        self.options[name] = self.folder / f"{name}.gpkg"
        gpd.GeoDataFrame(fields, geometry=shapes, crs=CRS).to_file(self.options[name])
        return self

    def on_plain_links(self):
        """Only the links limit the traffic, at the capacity of their class, so that times can be worked out by hand."""
        self.options |= PLAIN
        return self

    def save(self):
        ids = {point: k for k, point in enumerate(sorted({point for points, _ in self.ways for point in points}), 1)}
        places = gpd.GeoSeries(shapely.points(list(ids)), crs=CRS).translate(WEST, SOUTH).to_crs(4326)
        xml = [
            f'<node id="{k}" lon="{place.x:.7f}" lat="{place.y:.7f}">{self.signs.get(point, "")}</node>'
            for (point, k), place in zip(ids.items(), places, strict=True)
        ]
        for k, (points, tags) in enumerate(self.ways, 1):
            xml += [f'<way id="{k}">', *(f'<nd ref="{ids[point]}"/>' for point in points)]
            xml += [*(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items()), "</way>"]
        (self.folder / "roads.osm").write_text(f'<osm version="0.6">{"".join(xml)}</osm>')
        return self.options | {"roads": self.folder / "roads.osm", "out": self.folder / "plan.gpkg"}

    def plan(self, **options):
        return clearway.plan(**{"departure": "now", "no_simulate": True} | self.save() | options)

    def edit(self, name, change):
        """Change a layer of the plan, as a planner would in QGIS, and save the whole as edited.gpkg."""
        edited = shutil.copyfile(self.folder / "plan.gpkg", self.folder / "edited.gpkg")
        change(gpd.read_file(edited, layer=name)).to_file(edited, layer=name)
        return edited

    def __getitem__(self, name):
        """A layer of the plan, in the town's own metres."""
        layer = gpd.read_file(self.folder / "plan.gpkg", layer=name)
        return layer.set_geometry(layer.translate(-WEST, -SOUTH)) if "geometry" in layer else layer


@pytest.fixture(autouse=True)
def cold_engine():
    forget()


@pytest.fixture
def monkeypatch(monkeypatch):
    """Patched code is no setting, so the engine would hand back what it worked out before the patch."""
    patch = monkeypatch.setattr

    def setattr(*arguments, **options):
        forget()
        patch(*arguments, **options)

    monkeypatch.setattr = setattr
    return monkeypatch


@pytest.fixture
def town(tmp_path):
    return Town(tmp_path)


@pytest.fixture
def village(town):
    """Two streets in a square hazard, and a main road east that leaves it at x = 1000."""
    town.road((0, 0), (500, 0), (5000, 0), name="East Road", lanes=2)
    town.street((0, 0), (0, 400), name="First Street").street((500, 0), (500, 400), name="Second Street")
    return town.layer("hazard", [shapely.box(-500, -500, 1000, 500)])


@pytest.fixture
def table():
    """Reads a table of a plan file with no map library."""

    def read(path, name):
        with closing(sqlite3.connect(path)) as database:
            return pd.read_sql(f"select * from {name}", database)

    return read


@pytest.fixture(scope="session")
def audit(shared):
    """The faults that the independent audit finds in a plan file."""
    check = runpy.run_path(str(shared / "tools" / "audit_plan.py"))["audit"]
    return lambda path, gap=None: check(path, gap)[0]
