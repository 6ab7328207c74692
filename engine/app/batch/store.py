"""Keeps each finished run, so that an interrupted batch goes on where it stopped."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from ...core.version import __version__
from ...files.digests import digest
from ...files.drafts import drafting
from .parcels import inputs
from .pools import Pool
from .table import Case
from .work import Done, Record

# SQLite's files beside a GeoPackage. Those of an earlier plan must not be applied to a new one.
_JOURNAL_ENDINGS = ("-wal", "-shm", "-journal")
_NAME_DIGITS = 20  # of the hash that names a record's file: short for a path, and too long for two to clash


@dataclass
class Store:
    """Runs cases, and keeps their records in a folder.

    A run is used again only if its options, its files and Clearway's version are the same. Failures never are.
    """

    folder: Path
    pool: Pool
    reused: int = 0  # the runs so far that were taken from an earlier batch
    _digests: dict[tuple[str, Path], str] = field(default_factory=dict)  # by option and path

    def results(self, cases: list[Case], report: Callable[[float], None], *, keep: bool = False) -> list[Record]:
        """A record for each case, in order.

        Args:
            cases: The cases to run, unless they have an error or an earlier run.
            report: Is told the share of the cases that are done.
            keep: Whether to write each case's plan, as NAME.gpkg.
        """
        records: dict[int, Record] = {}  # by `id`, as a case is not hashable
        to_run = []
        for case in cases:
            if case.error:
                records[id(case)] = {"error": case.error}
                continue
            earlier = self._earlier_record(case, keep)
            if earlier:
                records[id(case)] = earlier
                self.reused += 1
            else:
                to_run.append(case)

        for case, done in self.pool(to_run, keep):
            records[id(case)] = done.record
            if "error" not in done.record:
                self._save(case, done, keep)
            report(len(records) / len(cases))
        return [records[id(case)] for case in cases]

    def _save(self, case: Case, done: Done, keep: bool) -> None:
        """Write a run's record, and its plan if that is to be kept."""
        record = {"key": self._key(case), "size": len(done.plan), **done.record}
        with drafting() as drafts:
            if keep:
                plan = self._plan_path(case)
                drafts.file(plan).write_bytes(done.plan)
                drafts.remove(plan.with_name(plan.name + ending) for ending in _JOURNAL_ENDINGS)
            drafts.file(self._record_path(case, keep)).write_text(json.dumps(record), encoding="utf-8")

    def _earlier_record(self, case: Case, keep: bool) -> Record | None:
        """The record of an earlier run; None if it is missing, damaged or out of date, or its plan is cut short."""
        try:
            record: Record = json.loads(self._record_path(case, keep).read_bytes())
            is_whole = not keep or self._plan_path(case).stat().st_size >= record["size"]
            return record if is_whole and record["key"] == self._key(case) else None
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def _plan_path(self, case: Case) -> Path:
        return self.folder / f"{case.name}.gpkg"

    def _record_path(self, case: Case, keep: bool) -> Path:
        name_hash = hashlib.sha256(repr((case.name, keep)).encode()).hexdigest()
        return self.folder / ".runs" / f"{name_hash[:_NAME_DIGITS]}.json"

    def _key(self, case: Case) -> str:
        """A hash of Clearway's version and the case's options, with each file's contents in place of its path."""
        values = dict(case.values)
        for option, path, details in inputs(case.values):
            if (option, path) not in self._digests:
                self._digests[option, path] = digest(option, path)
            values[option] = self._digests[option, path] + details
        return hashlib.sha256(json.dumps([__version__, values], sort_keys=True).encode()).hexdigest()
