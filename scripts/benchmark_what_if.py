"""Times cold runs and what-ifs with default options, and watches the memory of the warm engine. Needs Linux.

    python scripts/benchmark_what_if.py DATA [EARLIER_CHECKOUT]

A what-if goes to the resident engine as QGIS sends it, and is timed to the estimate and to the written result.
"""

from __future__ import annotations

import os
import sqlite3
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from harness import LAUNCH, package, scenario_options, timed_run

_SCENARIOS = ("sarasota", "paradise", "columbus")
_COLD_ONLY = ("porto",)
_WHAT_IFS = 100


class Desk:
    """A resident engine, with one scenario."""

    def __init__(self, options: list[str], out: Path) -> None:
        resident = package("plugin.resident")
        self.launch = resident.Launch([sys.executable, str(LAUNCH)], dict(os.environ))
        self.engine = resident.Resident()
        self.engine.start(self.launch)
        self.arguments = ["plan", *options, f"--out={out}", "--events"]

    def timed(self, *changes: str) -> str:
        """The seconds until the estimate, if it is worked out, and until the result."""
        start = time.perf_counter()
        seconds = []

        def hear(line: str) -> None:
            if line.startswith(('{"type": "estimate"', '{"type": "result"')):
                seconds.append(f"{time.perf_counter() - start:.1f}")

        end = self.engine.run(self.launch, [*self.arguments, *changes], {}, hear, lambda: False)
        if end.status:
            raise SystemExit(f"{self.arguments} with {changes} failed:\n{end.errors}")
        return " / ".join(seconds)

    @property
    def megabytes(self) -> float:
        pages = int(Path(f"/proc/{self.engine.pid}/statm").read_text().split()[1])
        return pages * os.sysconf("SC_PAGE_SIZE") / 2**20


@contextmanager
def desk_for(data: Path, name: str, out: Path) -> Iterator[Desk]:
    desk = Desk(scenario_options(data, name), out)
    try:
        yield desk
    finally:
        desk.engine.stop()


def what_ifs(data: Path, name: str, out: Path) -> list[str]:
    """Each is one change from the plan before. The closure is of the second busiest bottleneck."""
    with desk_for(data, name, out) as desk:
        desk.timed()
        with closing(sqlite3.connect(out)) as plan:
            (link_id,) = plan.execute("select link_id from bottlenecks order by cap_vph desc limit 1, 1").fetchone()
        changes = [f"--close-links={link_id}", "--population-factor=1.2", "--departure=urgent", "--units=miles"]
        return [desk.timed(*changes[:count]) for count in range(1, len(changes) + 1)]


def cold(data: Path, name: str, out: Path, launch: Path) -> str:
    found: dict[str, Any] = timed_run("plan", scenario_options(data, name), data, out, now=False, launch=launch)
    return f"{found['seconds']:.1f} ({found['GB']:.1f} GB)"


def main(data: Path, *checkouts: Path) -> None:
    os.chdir(data)
    launchers = [*(checkout / "engine" / "launch.py" for checkout in checkouts), LAUNCH]
    columns = [*(f"cold, {checkout.name}" for checkout in checkouts), "cold", "closure", "factor", "curve", "no change"]
    print("| scenario |", " | ".join(columns), "|\n" + "|---" * (len(columns) + 1) + "|")
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch, "plan.gpkg")
        for name in (*_SCENARIOS, *_COLD_ONLY):
            cells = [cold(data, name, out, launch) for launch in launchers]
            cells += what_ifs(data, name, out) if name in _SCENARIOS else []
            print(f"| {name} |", " | ".join(cells), "|", flush=True)
        with desk_for(data, "seaside", out) as desk:
            for turn in range(1, _WHAT_IFS + 1):
                desk.timed("--method=nearest", f"--population-factor={1 + turn / 1000}")
                if turn % 10 == 0:
                    print(f"After {turn} what-ifs in Seaside: {desk.megabytes:.0f} MB", flush=True)


if __name__ == "__main__":
    main(*(Path(argument).resolve() for argument in sys.argv[1:]))
