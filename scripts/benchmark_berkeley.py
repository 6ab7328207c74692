"""Compares the evacuation time estimate with KLD's study of Berkeley, and prints a Markdown table.

    python scripts/benchmark_berkeley.py DATA [--variants given,own-exits]

DATA is the folder that holds validation/berkeley.
"""

from __future__ import annotations

import argparse
import csv
import shlex
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path
from statistics import mean

from harness import timed_run

# The options that each variant adds. `own-exits` also leaves out the exits that come with the case.
VARIANTS = {"given": [], "own-exits": [], "informed": ["--drivers=informed"], "main-roads": ["--drivers=main-roads"]}


def p90_min(case: dict[str, str], variant: str, folder: Path, out: Path) -> float:
    """When 90% of the ordered zone, which is the most threatened, are out with no management."""
    words = shlex.split(case["args"])
    if variant == "own-exits":
        position = words.index("--add-exits")
        del words[position : position + 2]
    timed_run("plan", [*words, *VARIANTS[variant]], folder, out)
    with closing(sqlite3.connect(out)) as plan:
        return float(plan.execute("select unman_p90 from zones order by level desc").fetchone()[0])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--variants", default=",".join(VARIANTS))
    given = parser.parse_args()
    folder = given.data / "validation" / "berkeley"
    cases = list(csv.DictReader((folder / "cases.csv").read_text(encoding="utf-8").splitlines()))
    kld_min = [float(case["kld_p90_min"]) for case in cases]

    print("| |", " | ".join(case["name"] for case in cases), "| mean |\n" + "|---" * (len(cases) + 2) + "|")
    print("| KLD |", " | ".join(f"{minutes:.0f}" for minutes in kld_min), "| |")
    with tempfile.TemporaryDirectory() as scratch:
        for variant in given.variants.split(","):
            found_min = [p90_min(case, variant, folder, Path(scratch, "plan.gpkg")) for case in cases]
            errors = [found / kld - 1 for found, kld in zip(found_min, kld_min, strict=True)]
            cells = [f"{found:.0f} ({error:+.0%})" for found, error in zip(found_min, errors, strict=True)]
            print(f"| {variant} |", " | ".join(cells), f"| {mean(errors):+.0%} |", flush=True)


if __name__ == "__main__":
    main()
