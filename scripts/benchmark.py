"""Plans each reference scenario from its files, audits the plan, and prints a Markdown table.

    python scripts/benchmark.py DATA [--scenarios columbus,porto] [--runs best,relief] [--out DIR]

DATA is the folder that holds scenarios/, data/ and tools/audit_plan.py.
"""

from __future__ import annotations

import argparse
import subprocess  # nosec B404
import sys
import tempfile
from pathlib import Path
from typing import Any

from harness import cells, scenario_options, timed_run

_ANY_LANE, _BEST = "--inbound=none", "--contraflow=best"
RUNS = {
    "default": ["--departure=typical"],
    "best": [],
    **{method: [f"--method={method}", "--no-simulate"] for method in ("t-info", "priority", "ccrp")},
    "greedy": ["--contraflow=greedy", _ANY_LANE],
    "at-greedy-km": [_BEST, _ANY_LANE, "--contraflow-km={rev_km}"],
    "relief": ["--contraflow=relief", _ANY_LANE],
    "at-relief-km": [_BEST, _ANY_LANE, "--contraflow-km={rev_km}"],
    "3-corridors": [_BEST, _ANY_LANE, "--corridors=3"],
    "10-corridors": [_BEST, _ANY_LANE, "--corridors=10"],
    "unlimited": [_BEST, _ANY_LANE],
    "way-in": [_BEST],
    **{f"crossing-free-{k}": ["--method=crossing-free", f"--routes-per-source={k}"] for k in (1, 2)},
    "feedback": ["--method=crossing-free", "--routes-per-source=2", "--schedule=feedback"],
    "stages": [],
    "orders": ["--zone-routes=2", "--waves=4", "--officers=30"],
    "meters": ["--method=t-info", "--meters=30"],
}
FIGURES = (
    *("clear_min", "bound_min", "sim_min", "unman_min", "p90_min", "p90_lb", "stranded", "caught", "caught_lb"),
    *("sim_caught", "unm_caught", "field_min", "fld_caught", "cf_bound", "rev_km", "corridors"),
)


def audit(data: Path, plan: Path, run: str) -> list[str]:
    """The plan's faults. In a process of its own, whose memory is then not counted against the next run."""
    command = [sys.executable, str(data / "tools" / "audit_plan.py"), str(plan), *["--gap=3"] * (run == "best")]
    done = subprocess.run(command, capture_output=True, text=True, check=False)  # nosec B603
    return [line for line in done.stdout.splitlines() if "FAULT" in line] or ["the audit failed"] * bool(
        done.returncode
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--scenarios", default="sarasota,paradise,columbus,porto")
    parser.add_argument("--runs", default=",".join(RUNS))
    parser.add_argument("--out", type=Path, help="a folder to keep the plans in")
    options = parser.parse_args()
    columns, failed = (*FIGURES, "seconds", "GB"), False
    print("| scenario | run |", " | ".join(columns), "| audit |\n" + "|---" * (len(columns) + 3) + "|")
    with tempfile.TemporaryDirectory() as scratch:
        for scenario in options.scenarios.split(","):
            found: dict[str, Any] = {}
            for run in options.runs.split(","):
                out = (options.out or Path(scratch)).resolve() / f"{scenario}-{run}.gpkg"
                # A run's options may name figures of the run before it.
                words = [*scenario_options(options.data, scenario), *(word.format(**found) for word in RUNS[run])]
                found = timed_run("stages" if run == "stages" else "plan", words, options.data, out)
                faults = audit(options.data, out, run)
                failed |= bool(faults)
                row = (scenario, run, *cells(found, columns), "; ".join(faults) or "passes")
                print("|", " | ".join(row), "|", flush=True)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
