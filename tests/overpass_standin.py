"""A loopback server that answers as Overpass and Nominatim do, and fails as they do."""

import json
import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlparse

import osmium
import shapely


def elements_of(path):
    """An .osm file as Overpass elements."""
    elements = []
    for item in osmium.FileProcessor(path, osmium.osm.NODE | osmium.osm.WAY):
        if item.is_node():
            details = {"type": "node", "lon": item.lon, "lat": item.lat}
        else:
            details = {"type": "way", "nodes": [node.ref for node in item.nodes]}
        elements.append({**details, "id": item.id, "tags": dict(item.tags)})
    return elements


class Standin:
    """Serves `elements`, and `places` (name to shape in degrees), within a `with` block.

    Each request takes the next of `faults`: an HTTP status, "partial", "html", "cut", "blank", "dropped", or None.
    """

    def __init__(self, elements, places=None, faults=()):
        self.elements, self.places, self.faults = elements, places or {}, list(faults)
        self.requests = []
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.standin = self
        self.nominatim_url = f"http://127.0.0.1:{self._server.server_port}/"
        self.overpass_url = self.nominatim_url + "api"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *error):
        self._server.shutdown()
        self._server.server_close()

    def roads(self, query):
        """The ways that pass the query's tag filters and touch its polygon, with all their nodes."""
        numbers = [float(number) for number in re.search(r"poly:'([^']*)'", query)[1].split()]
        area = shapely.Polygon(zip(numbers[1::2], numbers[::2], strict=True))
        filters = re.findall(r'\["([^"]+)"(!?)~"([^"]+)"\]', query)
        nodes = {item["id"]: item for item in self.elements if item["type"] == "node"}
        ways = [
            way
            for way in self.elements
            if way["type"] == "way"
            and all(bool(re.search(value, way["tags"].get(key, ""))) != bool(no) for key, no, value in filters)
            and area.intersects(shapely.LineString([(nodes[n]["lon"], nodes[n]["lat"]) for n in way["nodes"]]))
        ]
        return {"elements": [nodes[n] for n in sorted({n for way in ways for n in way["nodes"]})] + ways}

    def search(self, name):
        """Nominatim's list of matches."""
        if name not in self.places:
            return []
        shape = self.places[name]
        west, south, east, north = shape.bounds
        match = {"display_name": f"{name}, Testland", "importance": 0.5, "lat": south, "lon": west}
        return [{**match, "boundingbox": [south, north, west, east], "geojson": shape.__geo_interface__}]


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self._answer("/search", lambda: self.server.standin.search(parse_qs(urlparse(self.path).query)["q"][0]))

    def do_POST(self):
        form = parse_qs(self.rfile.read(int(self.headers["Content-Length"])).decode())
        self._answer("/api/interpreter", lambda: self.server.standin.roads(form["data"][0]))

    def _answer(self, served_path, make_reply):
        standin, path = self.server.standin, urlparse(self.path).path
        standin.requests.append({"path": path, "agent": self.headers["User-Agent"]})
        fault = standin.faults.pop(0) if standin.faults else None
        if path != served_path or isinstance(fault, int):
            self.send_error(fault or 404)
            return
        if fault == "dropped":
            return
        reply = make_reply()
        if fault == "partial":
            reply = {"elements": reply["elements"][:-1], "remark": "runtime error: Query timed out"}
        body = {"html": b"<html>Sign in to this network</html>", "blank": b""}.get(fault, json.dumps(reply).encode())
        self.send_response(200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[: len(body) // 2] if fault == "cut" else body)

    def log_message(self, *details):
        """Keep the test output quiet."""
