"""Times the simulation of a scenario's best plan on plain links, and of ten times its vehicles and capacity.

python scripts/benchmark_simulation.py DATA [SCENARIO]
"""

from __future__ import annotations

import os
import sys
import timeit
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from harness import engine, scenario_options


def scaled(plan: Any, times: float) -> Any:
    """The same plan with more vehicles on wider roads."""
    scenario, net = plan.scenario, plan.scenario.network
    net = replace(net, cap_vph=net.cap_vph * times, jam_vpkm=net.jam_vpkm * times)
    origins = replace(scenario.origins, vehicles=scenario.origins.vehicles * times)
    return replace(plan, scenario=replace(scenario, network=net, origins=origins), rate_vph=plan.rate_vph * times)


def main(data: str, name: str = "columbus") -> None:
    words = scenario_options(Path(data), name)
    os.chdir(data)
    values = {flag[2:].replace("-", "_"): value for flag, value in zip(words[::2], words[1::2], strict=True)}
    options, progress = (
        engine("core.options").Options.checked(values | {"departure": "now", "junctions": "none", "onward_km": 0}),
        engine("core.progress").Progress(),
    )
    inputs = engine("inputs.area")
    area = inputs.prepare(engine("app.settings").settings_of(inputs.AreaSettings, options), progress)
    plan = engine("app.study").study(area, options, progress).plan
    simulation = engine("simulation")
    cases = (plan, scaled(plan, 10))
    runs = []
    for case in cases:
        runs += [partial(simulation.simulate, case), partial(simulation.unmanaged, case.scenario)]
    # They take turns, since a shared machine's speed drifts.
    rounds = [[timeit.timeit(run, number=1) for run in runs] for _ in range(9)]
    seconds = (min(turns) for turns in zip(*rounds, strict=True))
    print("| vehicles | plan, s | unmanaged, s |\n|---|---|---|")
    for case in cases:
        print(f"| {case.evacuated.sum():,.0f} | {next(seconds):.2f} | {next(seconds):.2f} |")


if __name__ == "__main__":
    main(*sys.argv[1:])
