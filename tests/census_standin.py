"""A loopback server that answers as the census services do, and fails as they do."""

import json
from http.server import BaseHTTPRequestHandler
from urllib.parse import parse_qs, urlparse

import shapely
from loopback import serving

BLOCKS = "/arcgis/rest/services/TIGERweb/Tracts_Blocks/MapServer"
TRACTS = "/P3ePLMYs2RVChkJx/arcgis/rest/services/ACS_Vehicle_Availability_Boundaries/FeatureServer/2"
LAYERS = [
    {"id": 2, "name": "Census Block Groups"},
    {"id": 5, "name": "2010 Census Blocks"},
    {"id": 9, "name": "2020 Census Blocks"},
]


def census(blocks=(), tracts=(), tiles=None, page_rows=200):
    """Serves rows of (fields, shape in degrees), and tiles by file name.

    `server.tamper(path, query, reply)` may change any reply: to a status, to bytes, or to an address to redirect to.
    """

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            address = urlparse(self.path)
            query = {name: values[0] for name, values in parse_qs(address.query).items()}
            self.server.asked.append((address.path, query))
            reply = {
                BLOCKS: lambda: {"layers": LAYERS},
                f"{BLOCKS}/9/query": lambda: _page(blocks, query, page_rows),
                TRACTS: lambda: {"description": "Current Vintage: 2019-2023"},
                f"{TRACTS}/query": lambda: _page(tracts, query, page_rows),
                "/missing_key.html": lambda: b"<html>A key is needed</html>",
            }.get(address.path, lambda: (tiles or {}).get(address.path.rpartition("/")[2], 404))()
            reply = getattr(self.server, "tamper", lambda *given: reply)(address.path, query, reply)
            if isinstance(reply, int):
                self.send_error(reply)
                return
            self.send_response(302 if isinstance(reply, str) else 200)
            if isinstance(reply, str):
                self.send_header("Location", reply)
            self.end_headers()
            self.wfile.write(reply if isinstance(reply, bytes) else json.dumps(reply).encode())

        def log_message(self, *details):
            """Keep the test output quiet."""

    return serving(Handler)


def _page(rows, query, page_rows):
    box = shapely.box(*map(float, query["geometry"].split(",")))
    found = sorted((row for row in rows if box.intersects(row[1])), key=lambda row: row[0]["GEOID"])
    if query.get("returnCountOnly") == "true":
        return {"count": len(found)}
    first = int(query["resultOffset"])
    end = first + min(page_rows, int(query["resultRecordCount"]))
    features = []
    for fields, shape in found[first:end]:
        features.append({"attributes": {name: fields[name] for name in query["outFields"].split(",")}})
        if query["returnGeometry"] == "true":
            rings = shapely.get_rings(shapely.get_parts(shape))
            features[-1]["geometry"] = {"rings": [list(ring.coords) for ring in rings]}
    return {"features": features, "exceededTransferLimit": end <= len(found)}


def block_rows(frame):
    """From a layer in degrees with `GEOID` and `POP100`. Positions are text with a sign, as TIGERweb has them."""
    points = shapely.point_on_surface(frame.geometry.to_numpy())
    return [
        ({"GEOID": key, "POP100": int(count), "INTPTLAT": f"{at.y:+011.7f}", "INTPTLON": f"{at.x:+012.7f}"}, shape)
        for key, count, at, shape in zip(frame.GEOID, frame.POP100, points, frame.geometry, strict=True)
    ]
