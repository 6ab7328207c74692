"""Fills the report's template."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

import jinja2

from ...core.errors import InputError
from ...core.notes import ANSWER, ASSUMPTION, WARNING, Note
from ...core.resources import RESOURCES
from ...core.summary import Summary
from ...core.version import __version__
from ...files.stored import rows_of
from ...inputs.riders.kinds import STREET
from . import charts, maps, riders, tables
from .columns import Table
from .headline import CREDIT, count_tiles, other_time_tiles, rider_tiles, time_tiles
from .pictures import Layers, Picture
from .units import Units

_TEMPLATES = RESOURCES / "report"


class Section(NamedTuple):
    """A heading, what the reader should know, a table and pictures."""

    title: str
    text: str
    table: Table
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
    about = {"name": "" if plan.stem == "OUTPUT" else plan.stem, "today": date.today(), "version": __version__}
    return templates.get_template("report.html").render(credit=CREDIT, **about, **content)


def _content(layers: Layers, units: Units) -> dict[str, Any]:
    summary = Summary.of_row(rows_of(layers["summary"])[0])
    reversed_km = summary.contraflow.rev_km if summary.contraflow else 0.0
    notes = [units.note(Note.of_row(row), reversed_km) for row in rows_of(layers["notes"])]
    return {
        "planned": summary.plan is not None,
        "method": summary.method,
        "roadside": summary.with_orders is not None,
        "has_riders": summary.riders is not None,
        "simulated": "curves" in layers,
        "tiles": [list(tiles(summary)) for tiles in (time_tiles, count_tiles, other_time_tiles, rider_tiles)],
        "notes": {kind: [note for note in notes if note.kind == kind] for kind in (ANSWER, WARNING, ASSUMPTION)},
        "pictures": [charts.evacuation_curve(layers, summary), maps.overview_map(layers, units)],
        "sections": list(_sections(layers, summary, units)),
        "open_road": "junctions" in layers,
        "defaults": tables.defaults_table(layers, units),
    }


def _sections(layers: Layers, summary: Summary, units: Units) -> Iterator[Section]:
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
    yield from _rider_sections(layers, units, has)
    if has("bottlenecks"):
        text = "Together these are the tightest way out. The widest are numbered on the first map."
        yield Section("Bottlenecks", text, tables.bottleneck_table(layers["bottlenecks"]))
    if has("corridors"):
        pictures = maps.contraflow_map(layers, units), charts.contraflow_curve(layers["corridors"], units)
        text = "The inbound lanes to reverse, in the order in which to set them up."
        yield Section("Contraflow", text, tables.corridor_table(layers["corridors"], units), pictures)
    if has("setup"):
        text = "From the far end back, so that the lanes are empty when they open. Check any crossover on the ground."
        yield Section("Setting up the contraflow", text, tables.setup_table(layers["setup"], units))
    yield from _order_sections(layers, units, has)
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
    if has("accounts"):
        yield Section(
            "What was read", "Each input, and why any part is left out.", tables.account_table(layers["accounts"])
        )
    if has("exits"):
        exits = layers["exits"]
        idle = (exits.vehicles == 0) & (exits.shelter != 1) & bool(summary.plan and summary.plan.evacuated)
        further = "It then drives on to an outlet." if has("outlets") else "Traffic further on is not modelled."
        text = f"A vehicle counts as safe here. {further}"
        if idle.any():
            text += f" The plan uses {(~idle).sum():,} of the {len(exits):,} exits."
        yield Section("Exits", text, tables.exit_table(exits[~idle]))
    if has("outlets") and len(outlets := tables.outlets_shown(layers)):
        text = "Routes end at these roads. One that is full backs traffic up towards the exits."
        yield Section("Outlets", text, tables.outlet_table(outlets))


def _rider_sections(layers: Layers, units: Units, has: Callable[[str], bool]) -> Iterator[Section]:
    if has("facilities"):
        yield Section("Facilities to fill in", "", riders.blank_table(layers["facilities"]))
    if not has("pickups"):
        return
    pickups = layers["pickups"]
    is_at_home = pickups.kind == STREET
    sections = []
    if has("bus_needs"):
        text = (
            "Enough to be ahead of the hazard or, where it is not timed, out with the cars or as soon after as can be."
        )
        sections.append(Section("Vehicles for riders", text, riders.need_table(layers["bus_needs"])))
    if not is_at_home.all():
        text = "A bound holds even if the whole fleet served that facility alone, on empty roads." * has("bus_routes")
        sections.append(Section("Facilities", text, riders.pickup_table(pickups[~is_at_home])))
    if has("bus_routes"):
        text = "The field book has a sheet for each driver, with every stop and turn."
        sections.append(Section("The fleet's work", text, riders.vehicle_table(layers["bus_routes"])))
        sections.append(Section("Where riders get off", "", riders.reception_table(layers["reception"])))
    if is_at_home.any():
        text = "For households with no car and no lift. The counts are expected ones, and not a list of names."
        sections.append(
            Section("Pick-up points", text, riders.pickup_table(pickups[is_at_home], layers.get("bus_stops")))
        )
    yield sections[0]._replace(pictures=(maps.rider_map(layers, units),))
    yield from sections[1:]


def _order_sections(layers: Layers, units: Units, has: Callable[[str], bool]) -> Iterator[Section]:
    """The first of them has the map."""
    if not has("waves"):
        return
    is_staggered = bool(layers["waves"].wave.max() > 1)
    sections = []
    if has("measures") and len(layers["measures"]) > 1:
        text = "Each row adds to those above it, or replaces one of its own kind. Stop where the gain levels off."
        sections.append(Section("What each measure adds", text, tables.measure_table(layers["measures"])))
    if has("posts"):
        sections.append(Section("Officers' posts", "The busiest first.", tables.post_table(layers["posts"])))
    if has("meters"):
        sections.append(Section("Meters", "At other times they run free.", tables.meter_table(layers["meters"])))
    if has("greens"):
        sections.append(Section("Signals held on green", "", tables.green_table(layers["greens"])))
    title = "Waves" if is_staggered else "Routes for each zone"
    sections.append(Section(title, "", tables.wave_table(layers["waves"], units)))
    if is_staggered or len(sections) > 1:
        sections[0] = sections[0]._replace(pictures=(maps.field_map(layers, units),))
    yield from sections
