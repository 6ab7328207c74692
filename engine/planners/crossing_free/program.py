"""The exact routes on a small network, by the integer program of Zhang (2014, section 3.3)."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from .problem import Outcome, Problem

# The solver counts in whole numbers.
_PER_VEHICLE = 100
_PER_MIN = 6000


class Program:
    """A yes or no for each group and resource, and for each turn."""

    def __init__(self, problem: Problem, most_min: float) -> None:
        self.problem = problem
        self.model = cp_model.CpModel()
        model = self.model
        turns = problem.turns
        net = problem.scenario.network
        first_node = len(problem.cap_vph)
        self.items = [*range(first_node), *(first_node + problem.scenario.exits).tolist()]
        self.takes = [{item: model.new_bool_var("") for item in self.items} for _ in problem.origin]
        for start, takes in zip(problem.start.tolist(), self.takes, strict=True):
            self._add_path(start, takes)

        is_open = [model.new_bool_var("") for _ in range(len(turns))]
        for one, other in zip(*turns.crossings(np.arange(len(turns))), strict=True):
            if one < other:
                model.add_bool_or([~is_open[one], ~is_open[other]])  # eqs. 5 to 7
        for takes in self.takes:
            for turn, allowed in enumerate(is_open):
                model.add_implication(takes[net.arc_count + turn], allowed)  # eq. 9

        self.serve = model.new_int_var(0, int(np.ceil(most_min * _PER_MIN)) + 1, "")
        sizes = np.rint(problem.vehicles * _PER_VEHICLE).astype(int).tolist()
        limits = problem.limits(60)
        for item in self.items:
            load = cp_model.LinearExpr.weighted_sum([takes[item] for takes in self.takes], sizes)
            if np.isfinite(limits[item]):
                most = round(limits[item] * _PER_VEHICLE)
                model.add(
                    load * 60 * _PER_MIN <= most * self.serve if item < first_node else load <= most
                )  # eqs. 11, 4
        ticks = np.rint(problem.time_min * _PER_MIN).astype(int).tolist()
        self.travel = sum(
            size * ticks[item] * takes[item] for size, takes in zip(sizes, self.takes, strict=True) for item in takes
        )

    def least_serving(self, hint: Outcome, limit_s: float) -> tuple[Outcome, bool]:
        """The least time for which any link serves, and whether that is proven."""
        return self._solve(self.serve, np.inf, hint, limit_s)

    def least_travel(self, limit_min: float, hint: Outcome, limit_s: float) -> tuple[Outcome, bool]:
        """The least total travel within a serving time."""
        return self._solve(self.travel, limit_min, hint, limit_s)

    def _add_path(self, start: int, takes: dict[int, Any]) -> None:
        """Eqs. 1 to 3. A path passes no node twice."""
        problem = self.problem
        model = self.model
        net = self.problem.scenario.network
        first_node = len(problem.cap_vph)
        onto = defaultdict(list)
        off = defaultdict(list)
        for turn, (before, after) in enumerate(zip(problem.turns.before, problem.turns.after, strict=True)):
            off[before].append(takes[net.arc_count + turn])
            onto[after].append(takes[net.arc_count + turn])
        for arc in range(net.arc_count):
            if net.tail[arc] != start:
                model.add(takes[arc] == sum(onto[arc]))
            model.add(takes[arc] >= sum(off[arc]))
        for node in range(net.node_count):
            entering, leaving = (
                sum(takes[arc] for arc in np.flatnonzero(end == node).tolist()) for end in (net.head, net.tail)
            )
            model.add(entering + (node == start) == leaving + takes.get(first_node + node, 0))
            model.add(entering + (node == start) <= 1)

    def _solve(self, aim: Any, limit_min: float, hint: Outcome, limit_s: float) -> tuple[Outcome, bool]:
        problem = self.problem
        model = self.model.clone()
        solver = cp_model.CpSolver()
        if np.isfinite(limit_min):
            model.add(self.serve <= int(np.ceil(limit_min * _PER_MIN - 1e-6)))
        model.minimize(aim)
        for group, takes in enumerate(self.takes):
            used = set(problem.resources(group, hint.paths[group]).tolist())
            for item, choice in takes.items():
                model.add_hint(choice, item in used)
        solver.parameters.max_time_in_seconds = max(limit_s, 0.0)
        solver.parameters.num_workers = 1
        solver.parameters.linearization_level = 2
        solver.parameters.catch_sigint_signal = False
        if (status := solver.solve(model)) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return hint, False
        net = problem.scenario.network
        used_by = []
        for group, takes in enumerate(self.takes):
            leaves_by = {net.tail[arc]: arc for arc in range(net.arc_count) if solver.value(takes[arc])}
            node = problem.start[group]
            arcs = []
            while node in leaves_by:
                arcs.append(leaves_by[node])
                node = net.head[arcs[-1]]
            used_by.append(problem.resources(group, np.array(arcs, np.int64)))
        return problem.outcome(used_by), status == cp_model.OPTIMAL
