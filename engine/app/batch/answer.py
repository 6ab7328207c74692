"""A study's answer in words."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import pandas as pd

from ...core.notes import Note, alarm, caution
from ...core.words import counted, duration, listed, vehicles

_SCENARIOS_NAMED = 8
_LEFT_IN_DANGER = {
    "stranded": "Stranded",
    "caught": "Caught",
    "late": "Late",
    "off_net": "Beyond the road data",
    "bus_left": "Riders left",
    "bus_caught": "Riders caught",
    "uncounted": "No head count",
}


def study_answer(tables: Mapping[str, pd.DataFrame], reused: int) -> Iterator[Note]:
    """How many scenarios were planned, what they come to, and what failed."""
    results = tables["results"]
    planned = results[results.error == ""]
    failed = results.name[results.error != ""]
    yield Note("", f"Planned {len(planned):,} of {counted(len(results), 'scenario', 'scenarios')}.")
    if len(failed):
        yield alarm("FAILED", f"{listed(failed, _SCENARIOS_NAMED)}.")
    if reused:
        runs = counted(reused, "run was", "runs were")
        yield Note("Not repeated", f"{runs} unchanged since an earlier batch.")
    if len(planned):
        yield from _estimates(planned)
        yield Note("With a plan", f"{_span(planned, 'clear_min')}.")
    for figure, label in _LEFT_IN_DANGER.items():
        names = _with_any(planned, figure)
        if len(names):
            yield alarm(label, f"some people in {listed(names, _SCENARIOS_NAMED)}.")
    if len(tables.get("influence", ())):
        yield _main_input(tables["influence"])
    if "closures" in tables:
        yield _worst_road(tables["closures"])
    for name in ("samples", "closures"):
        failures = int((tables[name].error != "").sum()) if name in tables else 0
        if failures:
            yield alarm("FAILED", f"{counted(failures, 'run', 'runs')} of {name}.csv, left out of the figures above.")


def _estimates(planned: pd.DataFrame) -> Iterator[Note]:
    """What happens if the order is all that is given."""
    if planned.unman_min.notna().any():
        yield Note("Time estimate", f"{_span(planned, 'unman_min')}, if the order is all that is given.")
    is_simulated = planned.unman_held.notna()
    not_clearing = planned.name[is_simulated & planned.unman_min.isna()]
    if len(not_clearing):
        yield alarm("Does NOT clear", f"{listed(not_clearing, _SCENARIOS_NAMED)}, if the order is all that is given.")
    with_caught = _with_any(planned, "unm_caught")
    if len(with_caught):
        yield alarm("Caught unmanaged", f"some people in {listed(with_caught, _SCENARIOS_NAMED)}.")
    if not is_simulated.all():
        names = listed(planned.name[~is_simulated], _SCENARIOS_NAMED)
        yield caution("No estimate", f"traffic was not simulated in {names}. A plan's time is an ideal.")


def _with_any(planned: pd.DataFrame, figure: str) -> pd.Series:
    """The names of the scenarios in which a count is not nought."""
    return planned.name[planned[figure].astype(float) >= 0.5]


def _span(planned: pd.DataFrame, figure: str) -> str:
    """'from 1 h 00 min (dry) to 2 h 00 min (snow)', over the scenarios that have the time."""
    minutes = planned.set_index("name")[figure].astype(float).dropna()
    quickest = f"{duration(minutes.min())} ({minutes.idxmin()})"
    slowest = f"{duration(minutes.max())} ({minutes.idxmax()})"
    return f"from {quickest} to {slowest}" if len(minutes) > 1 else quickest


def _main_input(influence: pd.DataFrame) -> Note:
    top = influence.loc[influence.swing_min.abs().idxmax()]
    return Note("Matters most", f"{top['input']}, whose range is worth {duration(abs(top.swing_min))}.")


def _worst_road(closures: pd.DataFrame) -> Note:
    worst = closures.sort_values(["stranded", "lost_min"], ascending=False).iloc[0]
    if worst.stranded >= 0.5:
        harm = f"strands {vehicles(worst.stranded)} more"
    else:
        harm = f"costs {duration(max(0, worst.lost_min))}"
    return Note("Worst road to lose", f"{worst.road}. In {worst['name']}, that {harm}.")
