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

    Each request takes the next of `faults`: an HTTP status, "partial", "html", "cut", "blank", "dropped", "silent", or
    None. A name in `places` may have a list of matches, best first, each a shape and its kind. With `tls`, an SSL
    context, it speaks HTTPS.
    """

    def __init__(self, elements, places=None, faults=(), tls=None):
        self.elements, self.places, self.faults = elements, places or {}, list(faults)
        self.requests = []
        self.busy = threading.Lock()  # a request that finds it taken is marked as parallel
        self.delay_s = 0
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.standin = self
        if tls:
            self._server.socket = tls.wrap_socket(self._server.socket, server_side=True)
        self.nominatim_url = f"{'https' if tls else 'http'}://127.0.0.1:{self._server.server_port}/"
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

    def search(self, name, limit):
        """Nominatim's list of matches."""
        found = self.places.get(name, [])
        matches = []
        for rank, (shape, kind) in enumerate(found if isinstance(found, list) else [(found, "town")], 1):
            west, south, east, north = shape.bounds
            match = {"display_name": f"{name}, Testland", "addresstype": kind, "importance": 1 / rank}
            match |= {"lat": south, "lon": west, "boundingbox": [south, north, west, east]}
            matches.append({**match, "geojson": shape.__geo_interface__})
        return matches[:limit]


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        query = parse_qs(urlparse(self.path).query)
        self._answer("/search", lambda: self.server.standin.search(query["q"][0], int(query["limit"][0])))

    def do_POST(self):
        form = parse_qs(self.rfile.read(int(self.headers["Content-Length"])).decode())
        self._answer("/api/interpreter", lambda: self.server.standin.roads(form["data"][0]), form["data"][0])

    def _answer(self, served_path, make_reply, query=""):
        standin, path = self.server.standin, urlparse(self.path).path
        is_alone = standin.busy.acquire(blocking=False)
        standin.requests.append({"path": path, "agent": self.headers["User-Agent"], "query": query, "alone": is_alone})
        if is_alone:
            threading.Event().wait(standin.delay_s)
            standin.busy.release()
        fault = standin.faults.pop(0) if standin.faults else None
        if path != served_path or isinstance(fault, int):
            self.send_error(fault or 404)
            return
        if fault == "silent":
            self.rfile.read(1)  # until the client gives up
        if fault in ("dropped", "silent"):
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
