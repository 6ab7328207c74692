"""Compares a town's unmanaged case with SUMO's microscopic mode, and prints a Markdown table.

    python scripts/benchmark_micro.py DATA SUMO_BIN [SCENARIO] [--departure now]

SUMO_BIN is the folder of `netconvert` and `sumo`. netconvert builds its own network from the scenario's OpenStreetMap
file, with its own lanes, signals and right of way. Only the vehicles and the places of safety come from Clearway.
"""

from __future__ import annotations

import argparse
import json
import subprocess  # nosec B404
import tempfile
from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, SubElement, iterparse, parse  # nosec B405

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from harness import scenario_options, timed_run

# SUMO's advice for OpenStreetMap. Its signals respond to traffic, as Clearway's do.
_NETCONVERT = (
    *("--geometry.remove", "--ramps.guess", "--junctions.join", "--tls.guess-signals", "--tls.discard-simple"),
    *(
        "--tls.join",
        "--tls.default-type=actuated",
        "--keep-edges.by-vclass=passenger",
        "--offset.disable-normalization",
    ),
)
# Every driver knows the present travel times, and looks again each minute. SUMO's other settings are its defaults.
_SUMO = (
    *("--device.rerouting.probability=1", "--device.rerouting.period=60", "--device.rerouting.with-taz"),
    *("--vehroute-output.exit-times", "--vehroute-output.last-route", "--ignore-route-errors", "--no-warnings"),
)
_BESIDE_M = 20.0  # an edge of SUMO's lies on a road of Clearway's if it is this near


def run(program: Path, folder: Path, *arguments: str) -> None:
    done = subprocess.run([str(program), *arguments], cwd=folder, capture_output=True, text=True, check=False)  # nosec B603
    if done.returncode:
        raise SystemExit(f"{program.name} failed with status {done.returncode}: {done.stderr[-1000:]}")


def write_osm(overpass: Path, out: Path) -> None:
    """The nodes and ways of an Overpass reply as XML, which is what netconvert reads."""
    root = Element("osm", version="0.6")
    elements = json.loads(overpass.read_text(encoding="utf-8"))["elements"]
    for kind in ("node", "way"):
        for item in {item["id"]: item for item in elements if item["type"] == kind}.values():
            element = SubElement(root, kind, {key: str(item[key]) for key in ("id", "lat", "lon") if key in item})
            for node in item.get("nodes", ()):
                SubElement(element, "nd", ref=str(node))
            for key, value in item.get("tags", {}).items():
                SubElement(element, "tag", k=key, v=value)
    ElementTree(root).write(out, encoding="utf-8")


def read_edges(network: Path) -> gpd.GeoSeries:
    """The line of each edge's first lane, by the edge's id."""
    root = parse(network).getroot()  # nosec B314
    lines = {}
    for edge in root.findall("edge"):
        if edge.get("function") != "internal":
            points = [point.split(",")[:2] for point in edge.findall("lane")[0].attrib["shape"].split()]
            lines[edge.attrib["id"]] = shapely.LineString(np.array(points, float))
    return gpd.GeoSeries(lines, crs=root.findall("location")[0].attrib["projParameter"])


def write_trips(plan: Path, edges: gpd.GeoSeries, folder: Path) -> int:
    """A trip for each vehicle, from the edge nearest its origin to any outlet. Returns their number."""
    outlets = gpd.read_file(plan, layer="outlets").to_crs(edges.crs)
    zones = Element("additional")
    safety = SubElement(zones, "taz", id="safety")
    for edge in edges.index[edges.dwithin(outlets.union_all(), _BESIDE_M)]:
        SubElement(safety, "tazSink", id=edge, weight="1")

    origins = gpd.read_file(plan, layer="origins").to_crs(edges.crs)
    _, nearest = edges.sindex.nearest(origins.geometry, return_all=False)
    counts = np.diff(np.r_[0, (origins.vehicles - origins.stranded).cumsum()].round()).astype(int)
    homes = edges.index[np.repeat(nearest, counts)]
    for edge in homes.unique():  # SUMO lets drivers change their outlet only on a trip between zones
        SubElement(SubElement(zones, "taz", id=f"home{edge}"), "tazSource", id=edge, weight="1")
    ElementTree(zones).write(folder / "safety.xml")

    curve = gpd.read_file(plan, layer="readiness")
    shares = np.random.default_rng(1).permutation((np.arange(len(homes)) + 0.5) / len(homes))
    trips = pd.DataFrame({"edge": homes, "depart_s": 60 * np.interp(shares, curve.share, curve.minute)})

    routes = Element("routes")
    for number, edge, depart_s in trips.sort_values("depart_s", kind="stable").itertuples():
        places = {"fromTaz": f"home{edge}", "toTaz": "safety", "departLane": "best", "departPos": "random_free"}
        SubElement(routes, "trip", places, id=str(number), depart=f"{depart_s:.0f}")
    ElementTree(routes).write(folder / "trips.xml")
    return len(trips)


def minutes_out(plan: Path, edges: gpd.GeoSeries, driven: Path) -> np.ndarray:
    """When each vehicle passed its exit: when it entered the roads past the exits, or else arrived."""
    onward = gpd.read_file(plan, layer="links").query("onward == 1").to_crs(edges.crs).union_all()
    is_past_exit = edges.dwithin(onward, _BESIDE_M) & edges.interpolate(0.5, normalized=True).dwithin(onward, _BESIDE_M)
    past_exits = set(edges.index[is_past_exit])
    seconds = []
    for _, vehicle in iterparse(driven):  # nosec B314
        if vehicle.tag == "vehicle":
            route = vehicle.findall("route")[0].attrib
            entries_s = [vehicle.attrib["depart"], *route["exitTimes"].split()]
            path = route["edges"].split()
            first_past = next((step for step, edge in enumerate(path) if edge in past_exits), len(path))
            seconds.append(float(entries_s[first_past]))
            vehicle.clear()
    return np.asarray(np.array(seconds) / 60)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("sumo_bin", type=Path)
    parser.add_argument("scenario", nargs="?", default="seaside", help="one whose roads are an Overpass reply")
    parser.add_argument("--departure", default="now")
    given = parser.parse_args()
    words = scenario_options(given.data, given.scenario)
    # SUMO has no shelters that fill, so everyone drives out.
    options = {flag: value for flag, value in zip(words[::2], words[1::2], strict=True) if "shelter" not in flag}
    words = [f"{flag}={value}" for flag, value in (options | {"--departure": given.departure}).items()]

    print("| model | vehicles out | 90%, min | 100%, min | teleported |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        plan = folder / "plan.gpkg"
        for drivers in ("local", "informed"):
            found = timed_run("plan", [*words, f"--drivers={drivers}"], given.data, plan)
            times = f"{found['unman_p90']:.0f} | {found['unman_min']:.0f}"
            print(f"| Clearway, {drivers} drivers | {found['evacuated']:,.0f} | {times} | |", flush=True)

        write_osm(given.data / options["--roads"], folder / "roads.osm")
        programs = given.sumo_bin.absolute()
        run(programs / "netconvert", folder, "--osm-files=roads.osm", "--output-file=net.xml", *_NETCONVERT)
        edges = read_edges(folder / "net.xml")
        sent = write_trips(plan, edges, folder)
        files = ("--net-file=net.xml", "--route-files=trips.xml", "--additional-files=safety.xml")
        run(programs / "sumo", folder, *files, "--vehroute-output=driven.xml", "--statistic-output=totals.xml", *_SUMO)
        out_min = minutes_out(plan, edges, folder / "driven.xml")
        teleported = parse(folder / "totals.xml").findall("teleports")[0].attrib["total"]  # nosec B314
    times = f"{np.quantile(out_min, 0.9):.0f} | {out_min.max():.0f}"
    print(f"| SUMO, microscopic | {len(out_min):,} of {sent:,} | {times} | {teleported} |")


if __name__ == "__main__":
    main()
