"""Keeps each finished run, so that an interrupted batch goes on where it stopped."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from ...core.version import __version__
from ...files.drafts import drafting
from .parcels import digest, inputs
from .pools import Pool
from .table import Case
from .work import Record


@dataclass
class Store:
    """A run is used again only if its options, its files and Clearway's version are the same. Failures never are."""

    folder: Path
    pool: Pool
    reused: int = 0
    _digests: dict[tuple[str, Path], str] = field(default_factory=dict)

    def results(self, cases: list[Case], report: Callable[[float], None], *, keep: bool = False) -> list[Record]:
        """A record for each case, in order. With `keep`, each one's plan is NAME.gpkg."""
        records: dict[int, Record] = {id(case): {"error": case.error} for case in cases if case.error}
        for case in cases:
            if not case.error and (record := self._earlier(case, keep)):
                records[id(case)] = record
                self.reused = self.reused + 1
        for case, done in self.pool([case for case in cases if id(case) not in records], keep):
            records[id(case)] = done.record
            plan = self.folder / f"{case.name}.gpkg"
            if "error" not in done.record:
                kept = {"key": self._key(case), "size": len(done.plan), **done.record}
                with drafting() as drafts:
                    if keep:
                        drafts.file(plan).write_bytes(done.plan)
                        drafts.remove(plan.with_name(plan.name + end) for end in ("-wal", "-shm", "-journal"))
                    drafts.file(self._path(case, keep)).write_text(json.dumps(kept), encoding="utf-8")
            report(len(records) / len(cases))
        return [records[id(case)] for case in cases]

    def _earlier(self, case: Case, keep: bool) -> Record | None:
        try:
            record: Record = json.loads(self._path(case, keep).read_bytes())
            whole = not keep or (self.folder / f"{case.name}.gpkg").stat().st_size >= record["size"]
            return record if whole and record["key"] == self._key(case) else None
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def _path(self, case: Case, keep: bool) -> Path:
        return self.folder / ".runs" / f"{hashlib.sha256(repr((case.name, keep)).encode()).hexdigest()[:20]}.json"

    def _key(self, case: Case) -> str:
        values = dict(case.values)
        for option, path, details in inputs(case.values):
            if (option, path) not in self._digests:
                self._digests[option, path] = digest(option, path)
            values[option] = self._digests[option, path] + details
        return hashlib.sha256(json.dumps([__version__, values], sort_keys=True).encode()).hexdigest()
