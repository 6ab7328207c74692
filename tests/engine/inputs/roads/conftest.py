import json
from xml.sax.saxutils import quoteattr

import pytest

from clearway.engine.app.settings import settings_of
from clearway.engine.core.options import Options
from clearway.engine.core.progress import Progress
from clearway.engine.inputs.roads.read import read_roads
from clearway.engine.inputs.roads.settings import RoadSettings


@pytest.fixture
def progress():
    return Progress()


@pytest.fixture
def read(progress):
    """Reads a file's links, with the capacities of their classes unless junctions are asked for."""

    def links_of(path, **options):
        checked = Options.checked({"roads": path, "junctions": "none", **options})
        return read_roads(settings_of(RoadSettings, checked), None, progress).links

    return links_of


@pytest.fixture
def elements():
    """Makes Overpass elements from (nodes, tags) pairs. Node 23 is in row 2 and column 3 of a grid of about 100 m."""

    def make(*ways, node_tags=None, missing=()):
        ids = sorted({node for nodes, _ in ways for node in nodes} - set(missing))
        places = {
            n: {"lon": round(-45 + abs(n) % 10 / 1000, 3), "lat": round(30 + abs(n) // 10 / 1000, 3)} for n in ids
        }
        return [{"type": "node", "id": n, **places[n], "tags": (node_tags or {}).get(n, {})} for n in ids] + [
            {"type": "way", "id": 100 + n, "nodes": nodes, "tags": {"highway": "residential", **tags}}
            for n, (nodes, tags) in enumerate(ways)
        ]

    return make


@pytest.fixture
def save(tmp_path):
    """Writes elements as .json or .osm."""

    def write(items, suffix):
        path = tmp_path / f"roads{suffix}"
        text = json.dumps({"elements": items})
        if suffix == ".osm":
            text = f'<osm version="0.6">{"".join(map(_xml, items))}</osm>'
        path.write_text(text, encoding="utf-8")
        return path

    return write


@pytest.fixture(params=[".osm", ".json"])
def osm(request, elements, save, read):
    """The links of some ways, through each reader of raw OpenStreetMap."""
    return lambda *ways, **details: read(save(elements(*ways, **details), request.param))


def _xml(item):
    place = "".join(f' {key}="{item[key]}"' for key in ("id", "lon", "lat") if key in item)
    nodes = "".join(f'<nd ref="{node}"/>' for node in item.get("nodes", ()))
    tags = "".join(f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in item["tags"].items())
    return f"<{item['type']}{place}>{nodes}{tags}</{item['type']}>"
