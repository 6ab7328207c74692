"""The lines of the answer on the orders."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ...core.notes import Note, caution
from ...core.words import duration, listed, vehicles
from ...measures.traffic_control.orders import FieldOrders
from ...measures.traffic_control.search import Budget, Step
from ...simulation import Traffic
from ..layers.measures import KINDS, in_words
from .simulated import case_note, outcome

_LONGER_ON_AVERAGE = 1.05  # times the mean time to safety: orders that pass this make many wait for the sake of a few


def with_orders(orders: FieldOrders) -> Iterator[Note]:
    """What the orders achieve against giving none, what each measure adds, and which add nothing."""
    if orders.budget == Budget():
        return
    if orders.less_obeyed is None:
        yield Note("Orders", "none were found that do better than no orders, so none are recommended.")
        return
    ordered = orders.trial.traffic
    unordered = orders.unordered.traffic
    last_of_kind = {step.measure: step for step in orders.steps[1:]}
    yield case_note(f"With {listed(map(in_words, last_of_kind.values()), len(KINDS))}", f"{outcome(ordered)}.", ordered)
    fewer = orders.less_obeyed
    is_worse = fewer.last_safe_min > orders.unordered.last_safe_min or fewer.traffic.harmed > unordered.harmed + 1
    text = f"{outcome(fewer.traffic)}." + " That is WORSE than no orders." * is_worse
    yield (caution if is_worse else Note)(f"If only {fewer.orders.compliance:.0%} comply", text)
    yield Note("With no orders", f"{outcome(unordered)}.")
    if len(orders.steps) > 2:
        gains = "; ".join(f"{in_words(step)}, {_gain(before, step)}" for before, step in pairwise(orders.steps))
        yield Note("Step by step", f"{gains}.")
    offered = [kind for kind in KINDS if getattr(orders.budget, kind) > getattr(Budget(), kind)]
    if idle := [KINDS[kind] for kind in offered if kind not in last_of_kind]:
        yield Note("Left out", f"{listed(idle, len(KINDS))} gained nothing in the search, so these orders have none.")
    if "tree" in last_of_kind:
        yield caution("Routes", "these figures need each street to be sent by its own ramp and branch of the tree.")
    yield from _cost(ordered, unordered)


def _gain(before: Step, step: Step) -> str:
    """Against the step before, as in '12 min sooner and 300 vehicles fewer caught'."""
    saved_min = before.trial.last_safe_min - step.trial.last_safe_min
    parts = [f"{duration(abs(saved_min))} {'sooner' if saved_min >= 0 else 'later'}"]
    for name in ("caught", "stuck"):
        fewer = (getattr(before.trial.traffic, name) or 0) - (getattr(step.trial.traffic, name) or 0)
        if round(fewer):
            parts.append(f"{vehicles(abs(fewer))} {'fewer' if fewer > 0 else 'more'} {name}")
    return " and ".join(parts)


def _cost(ordered: Traffic, unordered: Traffic) -> Iterator[Note]:
    if ordered.clear_min is None or unordered.clear_min is None:
        return
    mean_min = _mean_safe_min(ordered)
    unordered_mean_min = _mean_safe_min(unordered)
    if mean_min > _LONGER_ON_AVERAGE * unordered_mean_min:
        yield caution(
            "Cost of the orders",
            f"on average, people are safe {duration(mean_min - unordered_mean_min)} later. Use them only if those "
            "who wait are in no danger meanwhile.",
        )


def _mean_safe_min(traffic: Traffic) -> float:
    """The mean time to safety, which is the area above the curve of arrivals."""
    share_not_safe = 1 - traffic.zones.arrived.sum(axis=0) / traffic.vehicles
    return float(np.trapezoid(share_not_safe, traffic.zones.minute))
