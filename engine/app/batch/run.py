"""The `batch` command."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from ...core.errors import InputError
from ...core.options import Options
from ...core.progress import Progress
from ...core.words import counted, duration, listed
from ...outputs.layers.result import SUMMARY_FIGURES
from ...outputs.write import check_targets
from .parcels import inputs
from .pools import locally, on_cluster
from .report import TABLES, write_study
from .sampling import influence_table, range_table, samples_of
from .store import Store
from .table import COLUMNS, STUDIES, Case, read_cases
from .work import Record

Tables = dict[str, pd.DataFrame]


def batch(options: Options, progress: Progress) -> tuple[dict[str, Any], list[str]]:
    """Run every row, its samples and its closures, and write the tables and the report."""
    if options.out is None or bool(options.scenarios) == (options.study != "none"):
        raise InputError("Give a folder for the results (--out), and either a table of scenarios or --study.")
    check_targets(None, options.out)
    common = {name: value for name in COLUMNS if (value := getattr(options, name)) != COLUMNS[name].default}
    common = {name: str(value) if isinstance(value, Path) else value for name, value in common.items()}
    with progress.listening():
        cases = read_cases(options.scenarios or STUDIES / f"{options.study}.csv", common)
    _check_inputs_spared(cases, options.scenarios, options.out)
    store = Store(options.out, on_cluster(options.scheduler) if options.scheduler else locally)
    try:
        tables, records = _tables(cases, store, options, progress)
        for case, record in zip(cases, records, strict=True):
            if "error" in record:
                progress.warn(f"The scenario '{case.name}' failed. {record['error']}")
        sentences = list(_answer(tables, store.reused))
        write_study(options.out, cases, records, tables, sentences)
    except OSError as error:
        raise InputError(
            f"The results could not be written to {options.out} ({error}). Close them in other programs, or free some "
            "disk space, and run the batch again: it goes on where it stopped."
        ) from None
    failed = sum(int((table.error != "").sum()) for table in tables.values() if "error" in table)
    return {"scenarios": len(cases), "failed": failed}, sentences


def _check_inputs_spared(cases: list[Case], table: Path | None, folder: Path) -> None:
    names = (*(f"{case.name}.gpkg" for case in cases if not case.error), *(f"{name}.csv" for name in TABLES))
    written = {name.casefold() for name in names}
    for path in filter(None, {table, *(path for case in cases for _, path, _ in inputs(case.values))}):
        if path.name.casefold() in written and path.parent.resolve() == folder.resolve():
            raise InputError(f"The results would overwrite your input {path}. Give them another folder.")


def _tables(cases: list[Case], store: Store, options: Options, progress: Progress) -> tuple[Tables, list[Record]]:
    share = 95 / (1 + any(case.ranges for case in cases) + bool(options.close_roads))

    def results(some: list[Case], text: str, *, keep: bool = False) -> list[Record]:
        progress.step(start := progress.percent, text)
        return store.results(some, lambda done: progress.step(start + share * done, text), keep=keep)

    records = results(cases, "Planning the scenarios", keep=True)
    tables = {"results": _figures(pd.DataFrame({"name": [case.name for case in cases]}), records)}
    good = [(case, record) for case, record in zip(cases, records, strict=True) if "error" not in record]
    if draws := [(case, draw) for case, _ in good for draw in samples_of(case, options.samples, options.seed)]:
        inputs = [
            {"name": case.name} | {f"in_{name}": draw.values[name] for name in case.ranges} for case, draw in draws
        ]
        samples = _figures(pd.DataFrame(inputs), results([draw for _, draw in draws], "Sampling the uncertain inputs"))
        tables |= {"samples": samples, "ranges": range_table(samples), "influence": influence_table(samples, cases)}
    if shut := [(case, record, road) for case, record in good for road in record["roads"][: options.close_roads or 0]]:
        runs = results([_closing(case, road[1]) for case, _, road in shut], "Closing each main road in turn")
        tables["closures"] = _closure_table(shut, runs)
    return tables, records


def _figures(rows: pd.DataFrame, records: list[Record]) -> pd.DataFrame:
    summaries = pd.DataFrame(
        [record.get("summary", {}) for record in records], columns=["format", "method", *SUMMARY_FIGURES]
    )
    return rows.join(summaries.astype({"format": "Int64"})).assign(
        error=[record.get("error", "") for record in records]
    )


def _closing(case: Case, link_id: int) -> Case:
    closed = ",".join(filter(None, (case.values.get("close_links"), str(link_id))))
    values = {name: value for name, value in case.values.items() if name not in ("officers", "waves", "wave_zones")}
    return Case(f"{case.name} without link {link_id}", values | {"close_links": closed, "no_simulate": True})


def _closure_table(shut: list[tuple[Case, Record, Any]], runs: list[Record]) -> pd.DataFrame:
    """A closure that strands people can shorten the time of the rest, so those come first."""
    rows = []
    for (case, base, road), run in zip(shut, runs, strict=True):
        before, after = base["summary"], run.get("summary")
        if after is None and run["error"].startswith("Nobody"):
            after = {"clear_min": float("nan"), "stranded": before["vehicles"]}
            run = {}
        change = [after[name] - before[name] for name in ("clear_min", "stranded")] if after else [None, None]
        rows.append((case.name, *road, *change, run.get("error", "")))
    table = pd.DataFrame(rows, columns=["name", "road", "link_id", "vehicles", "lost_min", "stranded", "error"])
    table = table.astype({"lost_min": float, "stranded": float}).round({"lost_min": 2, "stranded": 1})
    order = table.assign(case=pd.factorize(table.name)[0]).sort_values(
        ["case", "stranded", "lost_min"], ascending=[True, False, False]
    )
    return table.loc[order.index]


def _answer(tables: Tables, reused: int) -> Iterator[str]:
    results = tables["results"]
    good = results[results.error == ""]
    failed = results.name[results.error != ""]
    yield f"{len(good):,} of {counted(len(results), 'scenario', 'scenarios')} were planned."
    if len(failed):
        yield f"FAILED: {listed(failed, 8)}."
    if reused:
        yield f"{counted(reused, 'run was', 'runs were')} unchanged since an earlier batch, and not repeated."
    if len(good) > 1:
        low, high = (good.loc[row] for row in (good.clear_min.idxmin(), good.clear_min.idxmax()))
        least, most = (f"{duration(row.clear_min)} ({row['name']})" for row in (low, high))
        yield f"Clearance takes from {least} to {most}."
    for figure in ("stranded", "caught", "late", "off_net"):
        words = "beyond the road data" if figure == "off_net" else figure
        if figure in good and len(names := good.name[good[figure].astype(float) >= 0.5]):
            yield f"Some people are {words} in: {listed(names, 8)}."
    if len(influence := tables.get("influence", pd.DataFrame())):
        top = influence.loc[influence.swing_min.abs().idxmax()]
        yield f"The input that matters most is {top['input']}: its range is worth {duration(abs(top.swing_min))}."
    if "closures" in tables:
        worst = tables["closures"].sort_values(["stranded", "lost_min"], ascending=False).iloc[0]
        harm = (
            f"strands {worst.stranded:,.0f} more vehicles"
            if worst.stranded >= 0.5
            else f"costs {duration(max(0, worst.lost_min))}"
        )
        yield f"The worst road to lose is {worst.road}: in {worst['name']}, that {harm}."
    for name in ("samples", "closures"):
        if name in tables and (count := int((tables[name].error != "").sum())):
            yield f"{counted(count, 'run', 'runs')} of {name}.csv FAILED, and are left out of the figures above."
