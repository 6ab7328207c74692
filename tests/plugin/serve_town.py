"""Serves an .osm file and some houses on loopback, until its input closes. It needs the engine's Python."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from overpass_standin import Standin, elements_of


def houses():
    """Twenty rows of ten, in the middle of the demo town."""
    for house in range(200):
        lon, lat, first = -44.992 + house % 10 * 4e-4, 30.0 + house // 10 * 3e-4, 10**7 + 3 * house
        for corner, (east, north) in enumerate(((0, 0), (1e-4, 0), (0, 1e-4))):
            yield {"type": "node", "id": first + corner, "lon": lon + east, "lat": lat + north, "tags": {}}
        yield {"type": "way", "id": first, "nodes": [first, first + 1, first + 2, first], "tags": {"building": "house"}}


with Standin([*elements_of(sys.argv[1]), *houses()]) as standin:
    print(standin.overpass_url, flush=True)
    sys.stdin.read()
