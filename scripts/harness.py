"""What the benchmarks share. It imports no library, because a child's peak memory starts from its parent's."""

from __future__ import annotations

import json
import os
import runpy
import subprocess  # nosec B404
import sys
import tempfile
import time
from importlib import import_module
from pathlib import Path
from typing import Any

LAUNCH = Path(__file__).resolve().parents[1] / "engine" / "launch.py"


def package(module: str) -> Any:
    """A module of Clearway, from a checkout of any name."""
    if "clearway" not in sys.modules:
        runpy.run_path(str(LAUNCH))["register_package"]()
    return import_module(f"clearway.{module}")


def engine(module: str) -> Any:
    """A module of the engine."""
    return package(f"engine.{module}")


def scenario_file(data: Path, name: str) -> Path:
    """It lists a reference scenario's options, with paths relative to `data`."""
    return Path(data, "scenarios", f"{name}.args")


def scenario_options(data: Path, name: str) -> list[str]:
    return scenario_file(data, name).read_text(encoding="utf-8").split()


def timed_run(
    command: str, options: list[str], data: Path, out: Path, *, now: bool = True, launch: Path = LAUNCH
) -> dict[str, Any]:
    """The summary, time and peak memory of a run with no saved network. With `now`, all are ready at once."""
    words = [sys.executable, str(launch), command, *["--departure=now"] * now, *options, f"--out={out}", "--json"]
    with tempfile.TemporaryDirectory() as cache, tempfile.TemporaryFile("w+") as messages:
        start, environment = time.perf_counter(), os.environ | {"XDG_CACHE_HOME": cache}
        with subprocess.Popen(words, cwd=data, env=environment, stdout=subprocess.PIPE, stderr=messages) as child:  # nosec B603
            printed = child.stdout.read() if child.stdout else b""
            _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        if status:
            messages.seek(0)
            raise SystemExit(f"{' '.join(words)} failed:\n{messages.read()}")
    cost = {"seconds": seconds, "CPU seconds": usage.ru_utime + usage.ru_stime, "GB": usage.ru_maxrss / 2**20}
    return {**json.loads(printed), **cost}


def cells(found: dict[str, Any], names: tuple[str, ...]) -> list[str]:
    """Some figures of a run, for a table. One that the run does not give is a dash."""
    return [f"{round(found[name], 1):,}" if found[name] else "-" for name in names]
