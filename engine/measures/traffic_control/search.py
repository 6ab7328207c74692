"""One search over every kind of order, which a larger budget can only extend.

The kinds are taken in turn. Each climbs its ladder from every set of orders that is good so far: one that clearly beats
all those which use no more of anything. Whether a set is good thus depends on no trial that a smaller budget lacks. So
a larger budget makes all the trials of a smaller one, and its best is no worse.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import NamedTuple

from ...simulation.orders import Trial
from .ladders import Ladders, Rung, score

# Orders take officers and make people wait, so a small gain does not justify them. With a higher share, more is ordered
# for small gains, and the search climbs more ladders. A judgement.
_WORTHWHILE_SHARE = 0.99
_TOLERANCE_VEHICLES = 1e-3
_THREADS = 2


class Budget(NamedTuple):
    """How much of each measure there is, or how much some orders use. The search takes them in this order."""

    contraflow: int = 0  # 1 with the plan's reversed lanes
    tree: int = 0  # 1 where drivers follow the routes of a T-InFO plan
    routes: int = 0  # for each zone
    waves: int = 1
    meters: int = 0
    greens: int = 0
    officers: int = 0

    def is_within(self, other: Budget) -> bool:
        return all(own <= most for own, most in zip(self, other, strict=True))


@dataclass(frozen=True, eq=False)
class Step:
    """A trial, and how the search came to it."""

    ladders: Ladders
    trial: Trial
    used: Budget
    measure: str = ""  # the field of `Budget` that this step has raised
    start: Step | None = None


_LADDERS: dict[str, Callable[[Ladders, Trial, int], Iterator[Rung]]] = {
    "routes": Ladders.routes,
    "waves": Ladders.waves,
    "meters": Ladders.meters,
    "greens": Ladders.greens,
    "officers": Ladders.officers,
}


def best_steps(roots: Sequence[Step], budget: Budget, report: Callable[[float], None]) -> list[Step]:
    """The steps by which the best orders are built up, from no orders at all.

    Args:
        roots: First the case with no orders. Then any others to start from, each with its `start`.
        budget: The most that may be used.
        report: Is told the share of the search that is done.
    """
    unordered = roots[0]
    tried = list(roots)
    starts = [step for step in roots if step.used.tree or _is_good(step, tried)]  # a tree is no use until it is metered
    wanted = [name for name in _LADDERS if getattr(budget, name) > Budget._field_defaults[name]]
    with ThreadPoolExecutor(_THREADS) as pool:
        for done, name in enumerate(wanted):
            bases = [step for step in starts if not (step.used.tree and name == "routes")]
            climbs = [pool.submit(_climbed, start, name, getattr(budget, name)) for start in bases]
            new = []
            try:
                for number, climb in enumerate(climbs):
                    report((done + number / len(climbs)) / len(wanted))
                    new += climb.result()
            except BaseException:
                pool.shutdown(wait=False, cancel_futures=True)
                raise
            tried += new
            starts += [step for step in new if _is_good(step, tried)]
    good = [step for step in starts if _is_good(step, tried) and _harms_no_more(step.trial, unordered.trial)]
    return _built_up(min(good, key=lambda step: score(step.trial), default=unordered), tried)


def _climbed(start: Step, name: str, most: int) -> list[Step]:
    """The best trial at each rung of a ladder."""
    best: dict[int, Trial] = {}
    for count, trial in _LADDERS[name](start.ladders, start.trial, most):
        best[count] = min(best.get(count, trial), trial, key=score)
    return [
        Step(start.ladders, trial, start.used._replace(**{name: count}), name, start) for count, trial in best.items()
    ]


def _is_good(step: Step, tried: Sequence[Step]) -> bool:
    """Whether a step clearly beats every other that uses no more of anything."""
    return all(_clearly_beats(step, other) for other in tried if other is not step and other.used.is_within(step.used))


def _clearly_beats(step: Step, other: Step) -> bool:
    other_stuck, other_min = score(other.trial)
    return score(step.trial) < (other_stuck, _WORTHWHILE_SHARE * other_min)


def _harms_no_more(trial: Trial, unordered: Trial) -> bool:
    """Orders that let more be caught are never recommended, however quick, unless they get more out."""
    if score(trial)[0] < score(unordered)[0]:
        return True
    return (trial.traffic.caught or 0) <= (unordered.traffic.caught or 0) + _TOLERANCE_VEHICLES


def _built_up(last: Step, tried: Sequence[Step]) -> list[Step]:
    """The steps before the last, with the lower rungs of each ladder at which it clearly gained."""
    if last.start is None:
        return [last]
    steps = _built_up(last.start, tried)
    for step in tried:
        is_lower_rung = step.start is last.start and step.measure == last.measure and step.used < last.used
        if is_lower_rung and _clearly_beats(step, steps[-1]):
            steps.append(step)
    return [*steps, last]
