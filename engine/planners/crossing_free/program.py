"""The exact routes on a small network, by the integer program of Zhang (2014, section 3.3)."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from ...core.arrays import IntArray
from .problem import Outcome, Problem

# The solver counts in whole numbers: hundredths of a vehicle, and ticks of a hundredth of a second. Coarser units
# blur the difference between near-equal routes. Finer ones bring the products nearer to overflowing 64 bits.
_UNITS_PER_VEHICLE = 100
_TICKS_PER_MIN = 6000
_TICK_TOLERANCE = 1e-6  # rounding error must not add a whole tick to a limit

_Choices = dict[int, Any]  # for each resource, the variable that says whether a group takes it


class Program:
    """A binary variable for whether each group takes each resource, and one for whether each turn is open."""

    def __init__(self, problem: Problem, max_serve_min: float) -> None:
        """Build the model. `max_serve_min` is an upper bound on the serving time."""
        self.problem = problem
        self.model = cp_model.CpModel()
        exits = problem.first_node + problem.scenario.exits
        self.resources = list(range(problem.first_node)) + exits.tolist()
        self.takes = [{resource: self.model.new_bool_var("") for resource in self.resources} for _ in problem.origin]
        for start, takes in zip(problem.start.tolist(), self.takes, strict=True):
            self._add_path(start, takes)
        self._forbid_crossings()

        max_ticks = int(np.ceil(max_serve_min * _TICKS_PER_MIN)) + 1
        self.serve_ticks = self.model.new_int_var(0, max_ticks, "")
        sizes = np.rint(problem.vehicles * _UNITS_PER_VEHICLE).astype(int).tolist()
        self._add_capacities(sizes)
        self.travel = self._total_travel(sizes)

    def least_serving(self, hint: Outcome, limit_s: float) -> tuple[Outcome, bool]:
        """The paths with the least serving time that `limit_s` seconds find, and whether it is proven the least."""
        return self._solve(self.serve_ticks, np.inf, hint, limit_s)

    def least_travel(self, limit_min: float, hint: Outcome, limit_s: float) -> tuple[Outcome, bool]:
        """The paths with the least total travel within a serving time, and whether it is proven the least."""
        return self._solve(self.travel, limit_min, hint, limit_s)

    def _add_path(self, start: int, takes: _Choices) -> None:
        """Make a group's choices one path from its start to an exit, which passes no node twice (eqs. 1 to 3)."""
        problem = self.problem
        model = self.model
        net = problem.scenario.network
        turns_onto = defaultdict(list)
        turns_off = defaultdict(list)
        for turn, (before, after) in enumerate(zip(problem.turns.before, problem.turns.after, strict=True)):
            turns_off[before].append(takes[net.arc_count + turn])
            turns_onto[after].append(takes[net.arc_count + turn])
        for arc in range(net.arc_count):
            if net.tail[arc] != start:
                model.add(takes[arc] == sum(turns_onto[arc]))
            model.add(takes[arc] >= sum(turns_off[arc]))
        for node in range(net.node_count):
            entering = sum(takes[arc] for arc in np.flatnonzero(net.head == node).tolist())
            leaving = sum(takes[arc] for arc in np.flatnonzero(net.tail == node).tolist())
            starts_here = node == start
            ends_here = takes.get(problem.first_node + node, 0)
            model.add(entering + starts_here == leaving + ends_here)
            model.add(entering + starts_here <= 1)

    def _forbid_crossings(self) -> None:
        """Of two turns that cross, at most one is open (eqs. 5 to 7). Groups take only open turns (eq. 9)."""
        model = self.model
        turns = self.problem.turns
        arc_count = self.problem.scenario.network.arc_count
        is_open = [model.new_bool_var("") for _ in range(len(turns))]
        ones, others = turns.crossings(np.arange(len(turns)))
        for one, other in zip(ones, others, strict=True):
            if one < other:
                model.add_bool_or([~is_open[one], ~is_open[other]])
        for takes in self.takes:
            for turn, allowed in enumerate(is_open):
                model.add_implication(takes[arc_count + turn], allowed)

    def _add_capacities(self, sizes: list[int]) -> None:
        """No arc or turn is busy for longer than the serving time (eq. 11), and no shelter is overfilled (eq. 4)."""
        hourly_limits = self.problem.limits(60)
        for resource in self.resources:
            if not np.isfinite(hourly_limits[resource]):
                continue
            load = cp_model.LinearExpr.weighted_sum([takes[resource] for takes in self.takes], sizes)
            capacity = round(hourly_limits[resource] * _UNITS_PER_VEHICLE)
            if resource < self.problem.first_node:
                self.model.add(load * 60 * _TICKS_PER_MIN <= capacity * self.serve_ticks)
            else:
                self.model.add(load <= capacity)

    def _total_travel(self, sizes: list[int]) -> Any:
        """The expression for all groups' driving time, in the solver's units."""
        ticks = np.rint(self.problem.time_min * _TICKS_PER_MIN).astype(int).tolist()
        return sum(
            size * ticks[resource] * choice
            for size, takes in zip(sizes, self.takes, strict=True)
            for resource, choice in takes.items()
        )

    def _solve(self, objective: Any, limit_min: float, hint: Outcome, limit_s: float) -> tuple[Outcome, bool]:
        """The best paths found, and whether they are proven optimal.

        Args:
            objective: The expression to minimise.
            limit_min: The longest serving time allowed. It may be infinite.
            hint: The paths to start from. They are the result if the solver finds none.
            limit_s: The time that the solver may take.
        """
        problem = self.problem
        model = self.model.clone()
        if np.isfinite(limit_min):
            limit_ticks = int(np.ceil(limit_min * _TICKS_PER_MIN - _TICK_TOLERANCE))
            model.add(self.serve_ticks <= limit_ticks)
        model.minimize(objective)
        for group, takes in enumerate(self.takes):
            hinted = set(problem.resources(group, hint.paths[group]).tolist())
            for resource, choice in takes.items():
                model.add_hint(choice, resource in hinted)

        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds = max(limit_s, 0.0)
        solver.parameters.num_workers = 1
        solver.parameters.linearization_level = 2
        solver.parameters.catch_sigint_signal = False
        status = solver.solve(model)
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return hint, False
        used = [problem.resources(group, self._solved_path(solver, group)) for group in range(len(self.takes))]
        return problem.outcome(used), status == cp_model.OPTIMAL

    def _solved_path(self, solver: cp_model.CpSolver, group: int) -> IntArray:
        """The arcs that a group takes in the solution, in driving order."""
        net = self.problem.scenario.network
        takes = self.takes[group]
        leaves_by = {net.tail[arc]: arc for arc in range(net.arc_count) if solver.value(takes[arc])}
        node = self.problem.start[group]
        arcs = []
        while node in leaves_by:
            arc = leaves_by[node]
            arcs.append(arc)
            node = net.head[arc]
        return np.array(arcs, np.int64)
