"""The lines on contraflow."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from ...core.notes import Note, caution
from ...core.summary import ContraflowFigures, PlanFigures, Summary, clearly_longer
from ...core.words import counted, duration
from ...measures.contraflow.endings import Kind
from ..findings import Layers

_LEAST_KM = 0.05  # a shorter length would be written as none


def of_contraflow(layers: Layers, summary: Summary, plan: PlanFigures) -> Iterator[Note]:
    """What is reversed, what that saves, and the most that any contraflow could. Nothing if none was asked for."""
    figures = summary.contraflow
    if figures is None or figures.cf_bound is None:
        return
    if figures.corridors:
        yield from _saving(summary, plan, figures)
        yield from _past_exits(layers["corridors"])
        yield from _first_corridor(layers["corridors"])
    else:
        yield Note("Contraflow", "chosen this way and within these limits, it does not help, so no lane is reversed.")
    if figures.cf_beyond is not None:
        yield Note(
            "If carried farther",
            f"past the outlets, contraflow could save about {duration(figures.cf_beyond)} more. That is not counted, "
            "as the roads in this plan give it nowhere to end. If you know of a place, plan with --contraflow-beyond.",
        )

    bound = f"{duration(figures.cf_bound)}."
    if figures.cf_limit is not None and clearly_longer(figures.cf_limit, figures.cf_bound):
        bound += f" Lanes kept for responders, or by your limits, raise that to {duration(figures.cf_limit)}."
    yield Note("No contraflow beats", bound)
    if summary.bounds and summary.bounds.overload is not None:
        overload = duration(summary.bounds.overload)
        yield Note("Overload degree", f"{overload}, the time needed if every way out were always full.")


def _saving(summary: Summary, plan: PlanFigures, figures: ContraflowFigures) -> Iterator[Note]:
    corridors = counted(figures.corridors, "corridor", "corridors")
    yield Note(
        "Contraflow",
        f"reversing {figures.rev_km:,.1f} km of road, in {corridors}, changes the time from "
        f"{duration(figures.base_min)} to {duration(plan.clear_min)}.",
    )
    most_are_sooner = clearly_longer(figures.base_p90 or 0, plan.p90_min or 0)
    if most_are_sooner:
        yield Note("Without it", f"90% are safe only after {duration(figures.base_p90 or 0)}.")
    is_anyone_lost = bool(plan.caught) or bool(summary.people and summary.people.stranded)
    if plan.clear_min >= figures.base_min and not most_are_sooner and not is_anyone_lost:
        yield caution("No gain", "that contraflow does not help.")


def _past_exits(corridors: pd.DataFrame) -> Iterator[Note]:
    if "past_km" not in corridors:
        return
    past_km = corridors.past_km.sum()
    if past_km >= _LEAST_KM:
        yield Note("Past the exits", f"the reversed lanes run on for {past_km:,.1f} km.")
    unfinished = corridors[corridors.ending == Kind.BEYOND.value]
    if len(unfinished):
        yield caution(
            "No end in this plan",
            f"the saving holds only if the reversed lanes go on past the outlets: {'; '.join(unfinished['name'])}.",
        )


def _first_corridor(corridors: pd.DataFrame) -> Iterator[Note]:
    first = corridors.iloc[0]
    if len(corridors) > 1 and first.saved_min > 0:
        saved = duration(first.saved_min)
        yield Note("Set up first", f"{first['name']}, which alone saves about {saved} of what the roads need.")
