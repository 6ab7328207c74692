"""The answer of a step that prepares the inputs."""

from __future__ import annotations

from collections.abc import Iterator

from ...core.notes import Note, caution
from ...core.summary import Summary
from ...core.words import counted, listed, vehicles
from ..findings import Layers
from .people import left_out
from .riders import of_riders

_EXITS_NAMED = 6


def area_answer(layers: Layers, summary: Summary) -> list[Note]:
    """The last thing that the step worked out, and then all that it rests on."""
    found = list(_findings(layers, summary))
    return [_headline(layers, summary), *found, *left_out(layers, summary), *of_riders(layers, summary)]


def _headline(layers: Layers, summary: Summary) -> Note:
    if "tree" in layers:
        tree = layers["tree"]
        is_last_link = ~tree.link_id.isin(tree.parent_id)
        delivered = vehicles(tree.tcap_vph[is_last_link].sum()) if len(tree) else "no vehicles"
        return Note("", f"The evacuation tree can deliver {delivered} an hour to safety.")
    if summary.people is not None:
        return Note("", f"{vehicles(summary.people.vehicles)} must leave.")
    if "exits" in layers:
        return Note("", f"The area has {counted(len(layers['exits']), 'exit', 'exits')}.")
    return Note("", "The roads are ready to check.")


def _findings(layers: Layers, summary: Summary) -> Iterator[Note]:
    links = layers["links"]
    size = counted(len(links), "one-way link", "one-way links")
    yield Note("Roads", f"{size}, {links.guessed.mean():.0%} with a guessed lane count.")
    if "exits" in layers:
        exits = layers["exits"]
        names = listed(exits.name, _EXITS_NAMED)
        yield caution("Exits", f"{names}. Check on the map that each ({len(exits):,} in all) leads to safety.")
    if summary.people is not None:
        places = counted(len(layers["origins"]), "place", "places")
        yield Note("Origins", f"{vehicles(summary.people.vehicles)} at {places}.")
    if "tree" in layers:
        yield Note("Tree", f"{counted(len(layers['tree']), 'link', 'links')}.")
