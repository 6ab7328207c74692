"""Fills the report's template."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

import jinja2

from .... import __version__
from ...core.errors import InputError
from ...core.resources import RESOURCES
from . import charts, maps, tables
from .headline import CREDIT, count_tiles, is_alarming, time_tiles
from .pictures import Layers, Picture
from .units import Units

_TEMPLATES = RESOURCES / "report"


class Section(NamedTuple):
    """A heading, what the reader should know, a table and pictures."""

    title: str
    text: str
    table: tables.Table
    pictures: tuple[Picture | None, ...] = ()


def report_page(layers: Layers, plan: Path, units_name: str | None) -> str:
    """The whole report of the result `plan`, with nothing to fetch."""
    try:
        content = _content(layers, Units(units_name == "miles"))
    except (KeyError, AttributeError) as error:
        raise InputError(
            f"{plan} lacks a layer or field that the report needs ({error}). Run the step that wrote it again."
        ) from error
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.tests["alarming"] = is_alarming
    about = {"name": "" if plan.stem == "OUTPUT" else plan.stem, "today": date.today(), "version": __version__}
    return templates.get_template("report.html").render(credit=CREDIT, **about, **content)


def _content(layers: Layers, units: Units) -> dict[str, Any]:
    row = layers["summary"].iloc[:1].astype(object)
    summary = dict(row.where(row.notna(), None).iloc[0])
    notes = layers["notes"].dropna()
    return {
        "planned": summary["clear_min"] is not None,
        "method": summary["method"],
        "roadside": summary["field_min"] is not None,
        "simulated": "curves" in layers,
        "tiles": [list(time_tiles(summary)), list(count_tiles(summary))],
        "notes": {
            kind: [units.reworded(text, summary["rev_km"] or 0) for text in notes.text[notes.kind == kind]]
            for kind in ("answer", "warning", "assumption")
        },
        "pictures": [charts.evacuation_curve(layers, summary), maps.overview_map(layers, units)],
        "sections": list(_sections(layers, summary, units)),
        "defaults": tables.defaults_table(layers, units),
    }


def _sections(layers: Layers, summary: Mapping[str, Any], units: Units) -> Iterator[Section]:
    def has(name: str) -> bool:
        return len(layers.get(name, ())) > 0

    people = (maps.people_map(layers, units),)
    if has("zones"):
        text = (
            "Times run from the order. A vehicle is late if it is not safe when the hazard reaches its zone. "
            "It is caught if it is at home, or on any road, after the hazard gets there."
        )
        yield Section("Zones", text, tables.zone_table(layers["zones"], units), people)
    elif has("origins"):
        yield Section("People", "", [], people)
    if has("bottlenecks"):
        text = "Together these roads are the tightest way out. The widest are numbered on the first map."
        yield Section("Bottlenecks", text, tables.bottleneck_table(layers["bottlenecks"]))
    if has("corridors"):
        pictures = maps.contraflow_map(layers, units), charts.contraflow_curve(layers["corridors"], units)
        text = "The inbound lanes to reverse, in the order in which to set them up."
        yield Section("Contraflow", text, tables.corridor_table(layers["corridors"], units), pictures)
    if has("setup"):
        text = "From the far end back, so that the lanes are empty when they open. Check any crossover on the ground."
        yield Section("Setting up the contraflow", text, tables.setup_table(layers["setup"], units))
    field = (maps.field_map(layers, units),) if has("waves") and (has("posts") or _staggered(layers)) else ()
    if has("posts"):
        yield Section("Officers' posts", "The busiest first.", tables.post_table(layers["posts"]), field)
    if has("waves"):
        title = "Waves" if _staggered(layers) else "Routes for each zone"
        yield Section(title, "", tables.wave_table(layers["waves"], units), () if has("posts") else field)
    if has("stages"):
        yield Section("Stages", "", tables.stage_table(layers["stages"]))
    if has("egress"):
        text = "Every way out of each passes one junction. The worst come first."
        yield Section(
            "One way out", text, tables.egress_table(layers["egress"], units), (maps.egress_map(layers, units),)
        )
    if has("checks"):
        yield Section(
            "Data to check", "A fault in these could change the answer.", tables.check_table(layers["checks"])
        )
    if has("exits"):
        exits = layers["exits"]
        idle = (exits.vehicles == 0) & (exits.shelter != 1) & bool(summary["evacuated"])
        text = "A vehicle counts as safe here. Traffic further on is not modelled."
        text += f" The plan uses {(~idle).sum():,} of the {len(exits):,} exits." * bool(idle.any())
        yield Section("Exits", text, tables.exit_table(exits[~idle]))


def _staggered(layers: Layers) -> bool:
    return bool(layers["waves"].wave.max() > 1)
