"""Speaks the engine's protocol, records what it was given, and fails as FAKE_ENGINE_MODE says."""

import json
import os
import runpy
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

FOLDER, MODE = Path(os.environ["FAKE_ENGINE_FOLDER"]), os.environ.get("FAKE_ENGINE_MODE", "")
LAYERS = ["risk", "links", "catchments", "flows", "exits", *os.environ.get("FAKE_ENGINE_LAYER", "").split()]


def say(kind, **fields):
    print(json.dumps({"type": kind, **fields}), flush=True)


def rows_of(source):
    from osgeo import ogr

    file, _, name = source.partition("|layername=")
    dataset = ogr.Open(file)
    return [feature.items() for feature in dataset.GetLayer(name or 0)] if dataset else None


def write_result(file, marker):
    from osgeo import ogr, osr

    crs = osr.SpatialReference()
    crs.ImportFromEPSG(32617)
    Path(file).unlink(missing_ok=True)
    dataset = ogr.GetDriverByName("GPKG").CreateDataSource(file)
    for name in LAYERS:
        wkt = {"risk": "POLYGON((0 0,9 0,9 9,0 0))", "exits": "POINT(0 0)"}.get(name, "LINESTRING(0 0,9 9)")
        shape = ogr.CreateGeometryFromWkt(wkt)
        layer = dataset.CreateLayer(name, crs, shape.GetGeometryType())
        layer.CreateField(ogr.FieldDefn("name"))
        feature = ogr.Feature(layer.GetLayerDefn())
        feature["name"] = marker
        feature.SetGeometry(shape)
        layer.CreateFeature(feature)


def hang():
    def tidy(*_):
        (FOLDER / "tidied").touch()
        sys.exit(1)

    runpy.run_path(str(Path(__file__).parents[2] / "engine" / "launch.py"))["register_package"]()
    from clearway.engine.files.drafts import drafting

    half_written = drafting()
    half_written.__enter__().file(FOLDER / "results" / "plan.gpkg").touch()
    (FOLDER / "temporary").write_text(tempfile.mkdtemp())
    signal.signal(signal.SIGTERM, signal.SIG_IGN if MODE == "stubborn" else tidy)
    helper = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(3600)"])
    (FOLDER / "pids.new").write_text(f"{os.getpid()} {helper.pid}")
    (FOLDER / "pids.new").rename(FOLDER / "pids")
    time.sleep(3600)


command, *words = sys.argv[1:]
if command == "serve":
    sys.exit(1)
flags = {word[2:].partition("=")[0]: word.partition("=")[2] for word in words}
if command == "selftest":
    Path(flags["out"]).write_text("diagnostic")
    say("result", summary={"plan": "", MODE: MODE and f"{MODE} FAILED"}, answer=[f"tested {sorted(flags)}"])
    sys.exit(0)
rows = {name: rows_of(flags[name]) for name in ("hazard", "population", "roads") if name in flags}
record = {"command": command, "flags": flags, "rows": rows, "environment": sorted(os.environ)}
(FOLDER / "record.json").write_text(json.dumps(record))
say("progress", percent=40, text="Reading the roads")
print("a library's own chatter")
if MODE in ("hang", "stubborn"):
    hang()
if MODE == "refuse":
    say("error", text=f"{flags.get('hazard')} has no field 'zone'.")
    sys.exit(2)
if MODE == "no census":
    say("error", text="Use the estimate from buildings (--from-buildings).")
    sys.exit(2)
if MODE == "crash":
    raise ZeroDivisionError("deep inside")
if MODE == "killed":
    os.kill(os.getpid(), signal.SIGKILL)
if MODE == "silent":
    sys.exit(0)
print("noise " * 50_000, file=sys.stderr)
say("warning", text="Half of the lanes are guessed.")
say("assumption", text="2.5 people to a household.")
write_result(flags["out"], flags.get("levels", ""))
summary = {"clear_min": 72.5, "base_min": None, "method": "best"}
say(
    "result",
    summary=summary,
    answer=["Everyone is out by 1:13.", "São João is last."],
    severities=["info", "info"],
    layers=LAYERS,
)
sys.exit(3 if MODE == "late failure" else 0)
