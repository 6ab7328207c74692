"""A study's answer in words."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import pandas as pd

from ...core.notes import Note, alarm
from ...core.words import counted, duration, listed, vehicles

_SCENARIOS_NAMED = 8
_LEFT_IN_DANGER = {"stranded": "Stranded", "caught": "Caught", "late": "Late", "off_net": "Beyond the road data"}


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
    if len(planned) > 1:
        quickest = _with_name(planned.loc[planned.clear_min.idxmin()])
        slowest = _with_name(planned.loc[planned.clear_min.idxmax()])
        yield Note("Clearance", f"from {quickest} to {slowest}.")
    for figure, label in _LEFT_IN_DANGER.items():
        names = planned.name[planned[figure].astype(float) >= 0.5]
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


def _with_name(result: pd.Series) -> str:
    return f"{duration(result.clear_min)} ({result['name']})"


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
