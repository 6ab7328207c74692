"""The `batch` command."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from ...core.errors import InputError
from ...core.options import ORDERS, Options
from ...core.progress import Progress
from ...core.summary import FIGURES
from ..checks import check_folder_can_be_made
from ..reply import Reply
from .answer import study_answer
from .downloads import WithDownloads
from .parcels import inputs
from .pools import locally, on_cluster
from .report import TABLES, write_study
from .sampling import influence_table, range_table, samples_of
from .store import Store
from .table import COLUMNS, STUDIES, Case, read_cases
from .work import Record

Tables = dict[str, pd.DataFrame]
_RUNNING_PERCENT = 95  # of the progress bar; the rest is for writing
_ORDER_OPTIONS = (*ORDERS, "wave_zones")  # slow to search, and of no use in ranking closures


class _Closure(NamedTuple):
    """A scenario with one of its main roads closed."""

    case: Case
    before: Mapping[str, Any]  # the summary with the road open
    road: str
    link_id: int
    vehicles: float  # that used the link


def batch(options: Options, progress: Progress) -> Reply:
    """Run every row, its samples and its closures, and write the tables and the report."""
    if options.out is None or bool(options.scenarios) == (options.study != "none"):
        raise InputError("Give a folder for the results (--out), and either a table of scenarios or --study.")
    check_folder_can_be_made(options.out)
    with progress.listening():
        cases = read_cases(options.scenarios or STUDIES / f"{options.study}.csv", _common_values(options))
    _check_inputs_spared(cases, options.scenarios, options.out)
    pool = on_cluster(options.scheduler) if options.scheduler else locally
    store = Store(options.out, WithDownloads(pool, progress))
    try:
        tables, records = _tables(cases, store, options, progress)
        for case, record in zip(cases, records, strict=True):
            if "error" in record:
                progress.warn(f"The scenario '{case.name}' failed. {record['error']}")
        answer = list(study_answer(tables, store.reused))
        write_study(options.out, cases, records, tables, answer)
    except OSError as error:
        raise InputError(
            f"The results could not be written to {options.out} ({error}). Close them in other programs, or free some "
            "disk space, and run the batch again: it goes on where it stopped."
        ) from None
    failures = sum(int((table.error != "").sum()) for table in tables.values() if "error" in table)
    return Reply({"scenarios": len(cases), "failed": failures}, answer, failures=failures)


def _common_values(options: Options) -> dict[str, Any]:
    """The options that were given for all rows, as plain values."""
    values = {}
    for name, option in COLUMNS.items():
        value = getattr(options, name)
        if value != option.default:
            values[name] = str(value) if isinstance(value, Path) else value
    return values


def _check_inputs_spared(cases: list[Case], table: Path | None, folder: Path) -> None:
    plans = [f"{case.name}.gpkg" for case in cases if not case.error]
    written = {name.casefold() for name in (*plans, *(f"{name}.csv" for name in TABLES))}
    read = {path for case in cases for _, path, _ in inputs(case.values)}
    for path in (read | {table}) if table else read:
        if path.name.casefold() in written and path.parent.resolve() == folder.resolve():
            raise InputError(f"The results would overwrite your input {path}. Give them another folder.")


def _tables(cases: list[Case], store: Store, options: Options, progress: Progress) -> tuple[Tables, list[Record]]:
    """The study's tables, and the record of each row of scenarios."""
    rounds = 1 + any(case.ranges for case in cases) + bool(options.close_roads)

    def results(some: list[Case], text: str, *, keep: bool = False) -> list[Record]:
        start = progress.percent
        progress.step(start, text)
        return store.results(
            some, lambda done: progress.step(start + _RUNNING_PERCENT / rounds * done, text), keep=keep
        )

    records = results(cases, "Planning the scenarios", keep=True)
    tables = {"results": _with_figures(pd.DataFrame({"name": [case.name for case in cases]}), records)}
    planned = [(case, record) for case, record in zip(cases, records, strict=True) if "error" not in record]

    draws = [(case, draw) for case, _ in planned for draw in samples_of(case, options.samples, options.seed)]
    if draws:
        drawn = [
            {"name": case.name} | {f"in_{name}": draw.values[name] for name in case.ranges} for case, draw in draws
        ]
        runs = results([draw for _, draw in draws], "Sampling the uncertain inputs")
        samples = _with_figures(pd.DataFrame(drawn), runs)
        tables |= {"samples": samples, "ranges": range_table(samples), "influence": influence_table(samples, cases)}

    closures = [
        _Closure(case, record["summary"], *road)
        for case, record in planned
        for road in record["roads"][: options.close_roads or 0]
    ]
    if closures:
        runs = results([_case_of(closure) for closure in closures], "Closing each main road in turn")
        tables["closures"] = _closure_table(closures, runs)
    return tables, records


def _with_figures(rows: pd.DataFrame, records: list[Record]) -> pd.DataFrame:
    summaries = pd.DataFrame([record.get("summary", {}) for record in records], columns=["format", "method", *FIGURES])
    errors = [record.get("error", "") for record in records]
    return rows.join(summaries.astype({"format": "Int64"})).assign(error=errors)


def _case_of(closure: _Closure) -> Case:
    case = closure.case
    closed = ",".join(filter(None, (case.values.get("close_links"), str(closure.link_id))))
    values = {name: value for name, value in case.values.items() if name not in _ORDER_OPTIONS}
    return Case(f"{case.name} without link {closure.link_id}", values | {"close_links": closed, "no_simulate": True})


def _closure_table(closures: list[_Closure], runs: list[Record]) -> pd.DataFrame:
    """A closure that strands people can shorten the time of the rest, so those come first."""
    rows = [
        (closure.case.name, closure.road, closure.link_id, closure.vehicles, *_harm(closure.before, run))
        for closure, run in zip(closures, runs, strict=True)
    ]
    table = pd.DataFrame(rows, columns=["name", "road", "link_id", "vehicles", "lost_min", "stranded", "error"])
    table = table.astype({"lost_min": float, "stranded": float}).round({"lost_min": 2, "stranded": 1})
    case_number, _ = pd.factorize(table.name)
    ranked = table.assign(case=case_number).sort_values(
        ["case", "stranded", "lost_min"], ascending=[True, False, False]
    )
    return table.loc[ranked.index]


def _harm(before: Mapping[str, Any], run: Record) -> tuple[float | None, float | None, str]:
    """The minutes lost, the vehicles newly stranded, and any error."""
    if run.get("nobody_leaves"):
        return None, before["vehicles"] - before["stranded"], ""
    if "error" in run:
        return None, None, run["error"]
    after = run["summary"]
    return after["clear_min"] - before["clear_min"], after["stranded"] - before["stranded"], ""
