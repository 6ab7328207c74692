"""The neighbourhoods with one way out, in words."""

from __future__ import annotations

from collections.abc import Iterator

from ...core.notes import Note, alarm, caution
from ...core.words import counted, duration, vehicles
from ...measures.single_egress import SingleEgress


def egress_answer(found: SingleEgress, min_households: float) -> Iterator[Note]:
    """How many there are, the worst, and what the search could not tell."""
    table = found.neighbourhoods
    size = f"of {min_households:g} households or more"
    if not len(table):
        yield Note("", f"No neighbourhood {size} has only one way out.")
    elif table.households.isna().all():
        yield Note("", f"{counted(len(table), 'neighbourhood has', 'neighbourhoods have')} only one way out.")
    else:
        subject = counted(len(table), f"neighbourhood {size} has", f"neighbourhoods {size} have")
        yield Note("", f"{subject} only one way out: {_households(table.households.sum())} in all.")
        worst = table.iloc[0]
        yield Note(
            "The worst",
            f"it leaves by {worst['name']}, with {vehicles(worst.veh_lane)} for each lane, and needs at least "
            f"{duration(worst.least_min)}.",
        )
    at_edge = int(table.at_edge.sum())
    if at_edge:
        subject = counted(at_edge, "of them touches", "of them touch")
        yield caution("In doubt", f"{subject} the edge of the road data, and may have another way beyond it.")
    if found.cut_off_households >= 0.5:
        yield alarm("No way out at all", f"{_households(found.cut_off_households)} more, in this road data.")


def _households(count: float) -> str:
    return counted(max(round(count), 1), "household", "households")
