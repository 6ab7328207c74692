"""Compares the simulation of a plan with that of the unmanaged case."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from ..core.words import duration
from .findings import Simulations

# A difference counts if it passes this share of the unmanaged figure, which is about what the size of packets can
# change it by, and also half a vehicle or a minute.
_NOISE = 0.02
_HALF_A_VEHICLE = 0.5
_NOISE_MIN = 1.0


class Difference(NamedTuple):
    """A headline figure in which the two cases differ."""

    words: str  # such as '20 are caught, against 300'
    is_worse: bool  # for the plan


def differences(cases: Simulations) -> list[Difference]:
    """Those that are beyond the simulation's own noise: counts first, then times."""
    return [*_in_counts(cases), *_in_times(cases)]


def is_worse(cases: Simulations) -> bool:
    """Whether by some headline figure the plan does worse than no management."""
    return any(difference.is_worse for difference in differences(cases))


def _in_counts(cases: Simulations) -> Iterator[Difference]:
    managed, unmanaged = cases.managed, cases.unmanaged
    # Each case simulates only those who set out, so the plan's stranded are the difference.
    everyone = max(managed.vehicles, unmanaged.vehicles)
    at_home = everyone - managed.vehicles
    at_home_unmanaged = everyone - unmanaged.vehicles
    lost = at_home + managed.stuck
    lost_unmanaged = at_home_unmanaged + unmanaged.stuck

    counts = [("stranded or stuck", lost, lost_unmanaged)]
    if managed.caught is not None:
        is_any_lost = max(lost, lost_unmanaged) >= _HALF_A_VEHICLE
        fate = "caught, stranded or stuck" if is_any_lost else "caught"
        counts.append((fate, at_home + managed.harmed, at_home_unmanaged + unmanaged.harmed))
    for fate, count, other in counts:
        if abs(count - other) > _HALF_A_VEHICLE + _NOISE * other:
            verb = "is" if round(count) == 1 else "are"
            yield Difference(f"{count:,.0f} {verb} {fate}, against {other:,.0f}", count > other)


def _in_times(cases: Simulations) -> Iterator[Difference]:
    managed, unmanaged = cases.managed, cases.unmanaged
    if abs(managed.vehicles - unmanaged.vehicles) >= 1:  # times for different numbers of vehicles do not compare
        return
    times = [("all", managed.clear_min, unmanaged.clear_min), ("90%", managed.p90_min, unmanaged.p90_min)]
    for who, minutes, other_min in times:
        if minutes is None or other_min is None:
            continue
        if abs(minutes - other_min) > _NOISE_MIN + _NOISE * other_min:
            words = f"{who} are safe in {duration(minutes)}, against {duration(other_min)}"
            yield Difference(words, minutes > other_min)
