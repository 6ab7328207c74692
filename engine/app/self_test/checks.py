"""The checks. Each takes a folder to work in and the Overpass server, and says what it found or else raises."""

from __future__ import annotations

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd
import shapely

from ...core.diagnostic import NETWORK, PLAN, host_of
from ...core.errors import InputError
from ...core.options import Options
from ...core.progress import Progress
from ...inputs.roads.osm.servers import fetch_elements, queries_for
from ...inputs.roads.settings import DownloadSettings
from ..settings import settings_of

# One road of 4 km leads east from a village in mid-ocean, whose zone covers its first kilometre.
_ROADS = """<osm version="0.6">
<node id="1" lon="-45" lat="30"/><node id="2" lon="-44.995" lat="30"/><node id="3" lon="-44.96" lat="30"/>
<way id="1"><nd ref="1"/><nd ref="2"/><nd ref="3"/><tag k="highway" v="primary"/><tag k="name" v="São Road"/></way>
</osm>"""
_ZONE = shapely.box(-45.002, 29.998, -44.99, 30.002)
_PEOPLE = 2000
_AGREEMENT = 0.05  # the share by which figures that should be the same may differ


def _village(folder: Path) -> dict[str, Any]:
    """Write its files, and give the options of its plan."""
    (folder / "roads.osm").write_text(_ROADS, encoding="utf-8")
    feature = {"type": "Feature", "properties": {}, "geometry": shapely.geometry.mapping(_ZONE)}
    (folder / "zone.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": [feature]}))
    return {"roads": folder / "roads.osm", "hazard": folder / "zone.geojson", "departure": "now"}


def _run(command: str, values: dict[str, Any]) -> dict[str, Any]:
    from ..commands import run  # here, so that a broken library fails only the checks that need it

    return run(command, Options.checked(values), Progress()).summary


def _planned(folder: Path, **outputs: Path) -> dict[str, Any]:
    values = _village(folder) | {"people": _PEOPLE, "out": folder / "plan.gpkg", **outputs}
    return _run("plan", values)


def _plan(folder: Path, _: str) -> str:
    from ..warm import compile_kernels

    compile_kernels(Progress())
    summary = _planned(folder, shapefiles=folder / "shapefiles")
    figures = f"The plan takes {summary['clear_min']:.1f} min, its bound {summary['bound_min']:.1f}"
    figures += f", and its simulation {summary['sim_min']:.1f}."
    _need(
        _agree(summary["clear_min"], summary["bound_min"]) and _agree(summary["clear_min"], summary["sim_min"]), figures
    )
    _need(any(folder.glob("shapefiles/*.shp")), "No shapefile was written.")
    return figures


def _integer_program(*_: object) -> str:
    """The most of 5x + 4y with 6x + 4y <= 24 and x + 2y <= 6 is 21 in fractions, and 20 in whole numbers."""
    from ortools.linear_solver.pywraplp import Solver
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    x, y = (model.new_int_var(0, 9, name) for name in "xy")
    model.add(6 * x + 4 * y <= 24)
    model.add(x + 2 * y <= 6)
    model.maximize(5 * x + 4 * y)
    cp_sat = cp_model.CpSolver()
    cp_sat.solve(model)

    scip = Solver.CreateSolver("SCIP")
    u, v = (scip.IntVar(0, 9, name) for name in "uv")
    scip.Add(6 * u + 4 * v <= 24)
    scip.Add(u + 2 * v <= 6)
    scip.Maximize(5 * u + 4 * v)
    scip.Solve()
    found = (cp_sat.objective_value, scip.Objective().Value())
    _need(all(abs(value - 20) < 1e-6 for value in found), f"The solvers give {found}, and the answer is 20.")
    return "Both solvers find the optimum."


def _batch(folder: Path, _: str) -> str:
    table = folder / "cases.csv"
    table.write_text(f"name,people\nsingle,{_PEOPLE}\ndouble,{2 * _PEOPLE}\n")
    _run("batch", _village(folder) | {"scenarios": table, "out": folder / "study"})
    results = pd.read_csv(folder / "study" / "results.csv", encoding="utf-8-sig")
    _need(results.error.isna().all(), " ".join(results.error.dropna().unique()))
    single_min, double_min = results.clear_min
    figures = f"Twice the people take {double_min:.1f} min, against {single_min:.1f}."
    _need(_agree(double_min, 2 * single_min), figures)
    return figures


def _report(folder: Path, _: str) -> str:
    page = folder / "report.html"
    _planned(folder, report=page)
    text = page.read_text(encoding="utf-8")
    _need("São Road" in text and "data:image/" in text, "The report lacks its pictures, or the name of the road.")
    return "It has its pictures and names."


def _network(_: Path, overpass_url: str) -> str:
    settings = settings_of(DownloadSettings, Options(overpass_url=overpass_url))
    (query,) = queries_for(_ZONE, '["highway"~"^motorway$"]')
    fetch_elements(query, settings, Progress(), tries=1)
    return f"{host_of(overpass_url)} answers."


def _agree(first: float, second: float) -> bool:
    return abs(first - second) <= _AGREEMENT * second


def _need(holds: object, fault: str) -> None:
    if not holds:
        raise InputError(fault)


CHECKS: dict[str, Callable[[Path, str], str]] = {
    PLAN: _plan,
    "integer_program": _integer_program,
    "batch": _batch,
    "report": _report,
    NETWORK: _network,
}
