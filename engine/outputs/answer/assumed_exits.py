"""The lines on what happens if the assumed exits do not lead to safety."""

from __future__ import annotations

from collections.abc import Iterator

from ...core.notes import Note, caution
from ...core.summary import AssumedExits, Summary
from ...core.words import duration, listed, vehicles
from ..findings import WithoutAssumed
from .simulated import outcome

_PLACES_NAMED = 3


def of_assumed_exits(summary: Summary, without: WithoutAssumed | None) -> Iterator[Note]:
    """Nothing where no traffic takes them."""
    if without is None:
        return
    figures = without.figures
    if not figures.known:
        yield caution("Assumed exits", "all the exits are assumed, so every time here rests on them.")
        return
    taken = f"the plan sends {vehicles(figures.assumed)} by them" if figures.assumed else "unmanaged traffic takes them"
    yield caution("Assumed exits", f"{taken}. Check that they lead to safety.")
    yield caution("Without them", " ".join(_without_them(summary, without)))


def _without_them(summary: Summary, without: WithoutAssumed) -> Iterator[str]:
    figures = without.figures
    if figures.known_lb is None:
        yield "nobody has a way out."
        return
    if without.unmanaged:
        verb = "runs into" if without.unmanaged.clear_min is None else "takes"
        yield f"unmanaged traffic {verb} {outcome(without.unmanaged)}."
        yield f"A {_least_for_plan(summary, figures)}"
    else:
        yield f"a {_least_for_plan(summary, figures)}"
    if figures.known_lost:
        places = f"; most at {listed(without.cut_off[:_PLACES_NAMED])}" if without.cut_off else ""
        yield f"That leaves out {vehicles(figures.known_lost)} with NO way out{places}."
    else:
        yield "Everyone still has a road out."
    if summary.unmanaged and not without.unmanaged:
        yield "For the estimate, strike them out and plan again."


def _least_for_plan(summary: Summary, figures: AssumedExits) -> str:
    is_reversing = summary.contraflow is not None and bool(summary.contraflow.corridors)
    plan = "plan with no contraflow" if is_reversing else "plan"
    return f"{plan} needs at least {duration(figures.known_lb or 0)}."
