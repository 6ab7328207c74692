"""The lines on what limits any plan: the floor, and the roads, junctions and outlets that set it."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from ...core.notes import Note, caution
from ...core.summary import NOBODY, Bounds, PlanFigures, Summary, clearly_longer
from ...core.words import duration, listed


def floor(summary: Summary) -> Iterator[Note]:
    """The bounds, with what they assume. One that unmanaged traffic beats is not called unbeatable."""
    plan, bounds = summary.plan, summary.bounds
    if plan is None or bounds is None or not plan.evacuated:
        return
    text = f"{duration(bounds.bound_min)} (90% in {duration(bounds.p90_lb or 0)}) for as many vehicles on these roads"
    text += f", {bounds.proviso}." if bounds.proviso else "."
    if bounds.lower_free_min is not None:
        text += f" With nothing assumed, the floor is {duration(bounds.lower_free_min)}."
    if plan.caught is not None and plan.caught > NOBODY and round(bounds.caught_lb or 0):
        text += f" No plan has under {bounds.caught_lb:,.0f} stranded or caught."
    if summary.why_sooner:
        yield Note("Floor", text)
        yield caution("", summary.why_sooner)
    else:
        yield Note("No plan beats", text)
    if summary.method != "best" and clearly_longer(plan.clear_min, bounds.bound_min):
        yield Note("To try", "the method 'best' may come closer to that.")


def cause(plan: PlanFigures, bounds: Bounds) -> Iterator[Note]:
    """Whether readiness or the roads set the time."""
    if not plan.ready_min:
        return
    ready = duration(plan.ready_min)
    if plan.ready_min > bounds.roads_min:
        roads = duration(bounds.roads_min)
        yield Note("Time set by", f"readiness. The last are ready after {ready}; the roads need at least {roads}.")
    else:
        yield Note("Time set by", f"the roads. Everyone is ready after {ready}.")


def bottlenecks(cut: pd.DataFrame) -> Iterator[Note]:
    """The minimum cut, and how much of it is a guess."""
    if not len(cut):
        return
    widest_first = cut.groupby("name").cap_vph.sum().sort_values(ascending=False).index
    named_first = sorted(widest_first, key=lambda name: not name)
    cap_vph = cut.cap_vph.sum()
    yield Note("Tightest roads", f"{listed(named_first)}; {cap_vph:,.0f} vehicles an hour in all.")
    guessed_share = cut.cap_vph[cut.guessed == 1].sum() / cap_vph
    if guessed_share:
        yield caution("Guessed", f"{guessed_share:.0%} of that capacity comes from guessed lane counts. Check them.")
