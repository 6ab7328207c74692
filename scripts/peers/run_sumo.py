"""Times SUMO's mesoscopic mode, with no output and to the last arrival, less a run that only loads the files.

python -m peers.run_sumo FOLDER
"""

from __future__ import annotations

import json
import os
import resource
import subprocess  # nosec B404
import sys
import time
from bisect import bisect_left
from importlib import import_module, metadata
from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, iterparse, parse  # nosec B405

_COUNT_S = 6  # between counts of those who have arrived


def run(program: str, *arguments: object) -> tuple[float, float]:
    """The wall and CPU seconds of one of SUMO's programs."""
    command = [str(Path(import_module("sumo").SUMO_HOME, "bin", program)), *map(str, arguments)]
    wall, cpu = time.perf_counter(), sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    done = subprocess.run(command, capture_output=True, text=True, check=False)  # nosec B603
    if done.returncode:
        sys.exit(f"{program} failed: {done.stderr[-1000:]}")
    return time.perf_counter() - wall, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - cpu


def values(file: str, tag: str, attribute: str) -> list[float]:
    """An attribute of each element of a kind. The file is not kept in memory, which would count as SUMO's."""
    found = []
    for _, element in iterparse(file):  # nosec B314
        if element.tag == tag:
            found.append(float(element.attrib[attribute]))
        element.clear()
    return found


def main(folder: Path) -> None:
    os.chdir(folder)
    run("netconvert", "-c", "plan.netccfg")
    # A record of each trip would make SUMO several times slower.
    settings, quiet = parse("plan.sumocfg").getroot(), Element("configuration")  # nosec B314
    quiet.extend(item for item in settings if not item.tag.startswith(("tripinfo", "duration-log")))
    ElementTree(quiet).write("quiet.sumocfg")
    options = ("-c", "quiet.sumocfg", "--route-steps", 0, "--no-warnings", "--xml-validation", "never")

    run("sumo", *options, "--summary-output", "summary.xml", "--summary-output.period", _COUNT_S)
    if any(values("summary.xml", "step", "teleports")):
        sys.exit("SUMO teleported vehicles, so its arrivals do not count.")
    vehicles = len(values("plan.rou.xml", "vehicle", "depart"))
    times_s, arrived = (values("summary.xml", "step", name) for name in ("time", "arrived"))

    loading, whole = (
        run("sumo", *options, "--end", end_s) for end_s in (0, times_s[bisect_left(arrived, arrived[-1])])
    )
    figures = {
        "name": f"SUMO {metadata.version('eclipse-sumo')}, mesoscopic",
        "wall_s": whole[0] - loading[0],
        "cpu_s": whole[1] - loading[1],
        "vehicles": vehicles,
        "arrived": arrived[-1],
    }
    for name, count in (("p90_min", 0.9 * vehicles), ("clear_min", vehicles)):
        figures[name] = times_s[bisect_left(arrived, count)] / 60 if arrived[-1] >= count else None
    print(json.dumps(figures))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
