"""Gives one plan to Clearway's simulator, SUMO and UXsim, and prints time, memory and clearance side by side.

Needs Linux.
"""

from __future__ import annotations

import argparse
import json
import os
import shutil
import signal
import subprocess  # nosec B404
import sys
import tempfile
import threading
import venv
from pathlib import Path
from typing import Any

from harness import scenario_file, scenario_options, timed_run

SCRIPTS = Path(__file__).resolve().parent
Figures = dict[str, Any]


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", type=Path, help="the folder of real data, or a plan's GeoPackage")
    parser.add_argument("scenario", nargs="?", default="columbus", help="a name in the data's scenarios folder")
    parser.add_argument("--peers", type=Path, help="a Python that has the peers; left out, they are installed afresh")
    parser.add_argument("--repeats", type=int, default=3, help="timed runs of each, of which the quickest counts")
    parser.add_argument("--platoon", type=int, default=5, help="the vehicles that UXsim moves as one")
    parser.add_argument("--limit-s", type=float, default=900, help="the time that each simulator gets for one run")
    given = parser.parse_args()
    if min(given.repeats, given.platoon, given.limit_s) < 1:
        parser.error("--repeats, --platoon and --limit-s must be 1 or more.")
    for needed in (
        given.peers,
        given.source if given.source.is_file() else scenario_file(given.source, given.scenario),
    ):
        if needed and not needed.is_file():
            parser.error(f"{needed} is missing.")
    return given


def whole_run(given: argparse.Namespace, plan: Path) -> Figures:
    """Plan the scenario from its files, with both simulations, on the plain links that the exports hold."""
    options = [*scenario_options(given.source, given.scenario), "--junctions=none", "--onward-km=0"]
    return dict(timed_run("plan", options, given.source, plan))


def install_peers(folder: Path) -> Path:
    """The Python of a new environment that has the peers."""
    venv.create(folder, with_pip=True)
    python = folder / "bin" / "python"
    command = [str(python), "-m", "pip", "install", "--quiet", "-r", str(SCRIPTS / "requirements-peers.txt")]
    if subprocess.run(command, stdout=sys.stderr, check=False).returncode:  # nosec B603
        sys.exit("The peers could not be installed. Give a Python that has them with --peers.")
    return python


def measure(python: Path | str, script: str, limit_s: float, *arguments: object) -> Figures:
    """What a script prints, with the peak memory of its largest process; or else its `fault`."""
    print(f"Running {script}", file=sys.stderr)
    command = [str(python), "-m", f"peers.{script}", *map(str, arguments)]
    with subprocess.Popen(command, cwd=SCRIPTS, stdout=subprocess.PIPE, text=True, start_new_session=True) as child:  # nosec B603
        timer = threading.Timer(limit_s, os.killpg, (child.pid, signal.SIGKILL))
        timer.start()
        try:
            lines = list(child.stdout or ())
            _, status, usage = os.wait4(child.pid, 0)
        except KeyboardInterrupt:
            os.killpg(child.pid, signal.SIGKILL)
            raise
        finally:
            timer.cancel()
    if status:
        killed = os.WIFSIGNALED(status) and os.WTERMSIG(status) == signal.SIGKILL
        return {"name": script, "fault": f"out of memory, or of its {limit_s:g} s" if killed else "failed"}
    return dict(json.loads(lines[-1]), peak_mb=usage.ru_maxrss / 1024)


def table(runs: list[Figures]) -> str:
    """Markdown, with each run's CPU time as a multiple of the first's."""
    rows = [
        "| simulator | wall, s | CPU, s | CPU ÷ Clearway's | peak memory, MB | arrived | 90% safe, min | clear, min |",
        "|---" * 8 + "|",
    ]
    for run in runs:
        if "fault" in run:
            cells = [run["fault"], *[""] * 6]
        else:
            cells = [f"{run['wall_s']:.2f}", f"{run['cpu_s']:.2f}"]
            cells += [f"{run['cpu_s'] / runs[0]['cpu_s']:.1f}" if "cpu_s" in runs[0] else "", f"{run['peak_mb']:,.0f}"]
            cells += [f"{run['arrived']:,.0f} of {run['vehicles']:,.0f}"]
            cells += ["not reached" if run[name] is None else f"{run[name]:.1f}" for name in ("p90_min", "clear_min")]
        rows.append(f"| {' | '.join([run['name'], *cells])} |")
    return "\n".join(rows)


def main() -> int:
    given = arguments()
    with tempfile.TemporaryDirectory(prefix="clearway-peers-") as scratch:
        folder = Path(scratch)
        if given.source.is_file():
            shutil.copyfile(given.source, folder / "plan.gpkg")
        else:
            whole_run(given, folder / "plan.gpkg")
        if "fault" in (case := measure(sys.executable, "prepare", given.limit_s, folder, given.platoon)):
            sys.exit(f"The plan could not be written for the peers: {case['fault']}.")
        peers = given.peers.absolute() if given.peers else install_peers(folder / "peers")
        scripts = {"run_clearway": sys.executable, "run_sumo": peers, "run_uxsim": peers}
        # They take turns, since a shared machine's speed drifts.
        rounds, whole_s = [], []
        for _ in range(given.repeats):
            rounds.append([measure(python, script, given.limit_s, folder) for script, python in scripts.items()])
            if given.source.is_dir():
                whole_s.append(whole_run(given, folder / "again.gpkg")["seconds"])
    runs = [min(turns, key=lambda run: run.get("cpu_s", -1)) for turns in zip(*rounds, strict=True)]
    print(case["about"], table(runs), sep="\n\n")
    if whole_s:
        print(f"\nFrom files to a written plan, with both simulations, Clearway takes {min(whole_s):.2f} s.")
    return int(any("fault" in run for run in runs))


if __name__ == "__main__":
    sys.exit(main())
