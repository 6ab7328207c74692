"""The best links to reverse on a small network, by the integer program of Shekhar and Kim (2006, appendix A).

The program has a flow for each arc and step, and a yes or no for each link. It is solved one horizon at a time, by
Benders decomposition: a solver proposes links, a maximum flow on the time-expanded network tests them, and where too
few vehicles get out, the minimum cut becomes a constraint on the next proposal. Unlike the paper, vehicles are
continuous and wait only at their origin, and the two links of a street are chosen independently.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil, inf
from time import monotonic
from typing import NamedTuple

import numpy as np
from ortools.linear_solver.pywraplp import MPSolverParameters, Solver

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...core.errors import InputError
from ...graph.chains import Chains
from ...graph.flows import FlowGraph
from ...model.scenario import Scenario
from ...planners.time_expanded.network import Expansion

MAX_ARC_STEPS = 50_000  # arcs and origins, times steps
_SAME_SHARE = 1e-6  # of all vehicles: flows that differ by less are equal
_ROUGH_SHARE = 1e-3  # of the vehicles needed: a fractional choice that comes this near yields no more cuts
_CUTS_PER_ROUND = 6
_LONGEST_S = 1e9  # stands for no time limit
_SCIP_SETTINGS = """
misc/catchctrlc = FALSE
presolving/maxrestarts = 0
separating/maxrounds = 0
separating/maxroundsroot = 0
"""


class Exact(NamedTuple):
    """The links to reverse, and how far from the best they may be."""

    link_ids: IntArray
    clear_min: float
    least_min: float  # no choice within the budget gets as many vehicles out sooner
    proven: bool  # of all three aims: where only the kilometres are in doubt, the two times are equal


class _Choice(NamedTuple):
    """A mask over the reversible links, the most vehicles that it ever gets out, and the steps that they take."""

    reverse: BoolArray
    vehicles: float
    steps: int


class _Cut(NamedTuple):
    """A constraint on a choice: the weights of its links add up to at least `least`."""

    weights: FloatArray
    least: float


def exact(
    scenario: Scenario, kept_vph: FloatArray, *, step_min: float = 1.0, budget_km: float = inf, limit_s: float = 60
) -> Exact:
    """The reversals within `budget_km` that get the most vehicles out, then soonest, then with the fewest kilometres.

    `scenario` is the either-way network. Reversing link L opens arc -L and cuts arc +L to its `kept_vph`.
    A group is dated by the end of its step. Where drives are not whole steps, the quickest paths of the either-way
    network keep their true time, and the time that a link loses against them is rounded to the nearest step.
    After `limit_s` the best choice so far is returned; the network as it stands is timed however short the limit.
    """
    started_s = monotonic()
    origins = np.flatnonzero((scenario.can_leave > 0) & np.isfinite(scenario.shelter_capacity[scenario.origins.node]))
    if not len(origins):
        return Exact(np.zeros(0, np.int64), 0.0, 0.0, proven=True)
    program = _Program.either_way(scenario, origins, kept_vph, step_min, budget_km)
    best = program.timed(np.zeros(len(program.link_ids), bool))
    ideal = program.timed(None)
    ends_s = started_s + limit_s - (monotonic() - started_s)  # leaves time to check the last choice

    best, most_proven = _most_out(program, best, ideal, ends_s)
    best, least_steps = _soonest(program, best, ends_s)
    best, km_proven = _shortest(program, best, ends_s)
    proven = most_proven and least_steps == best.steps and km_proven
    return Exact(program.link_ids[best.reverse], best.steps * step_min, least_steps * step_min, proven)


def _most_out(program: _Program, best: _Choice, ideal: _Choice, ends_s: float) -> tuple[_Choice, bool]:
    """Close the range between the vehicles that some choice gets out and those that any could, now or later."""
    most = ideal.vehicles
    need = ideal.vehicles - program.same
    steps = ideal.steps
    while best.vehicles + program.same < most:
        reverse, proven = program.copies(steps, or_later=True).solve(need, ends_s)
        if not proven:
            return best, False
        if reverse is None:
            most = need
            need = best.vehicles + program.same
        elif (found := program.timed(reverse)).vehicles >= need - program.same / 2:
            best = found
            need = max((found.vehicles + most) / 2, found.vehicles + program.same)
        else:
            steps = program.longer(steps)  # the horizon was too short to show who is left behind
    return best, True


def _soonest(program: _Program, best: _Choice, ends_s: float) -> tuple[_Choice, int]:
    """Bisect the horizon (eq. 1). Also returns the steps that no choice can beat."""
    need = best.vehicles - program.same
    least = untried = program.fewest_steps(None, need, best.steps)
    if least < best.steps and monotonic() < ends_s:
        guess = program.copies(least).guess()
        steps = program.fewest_steps(guess, need, best.steps)
        if steps < best.steps and program.length_km @ guess <= program.budget_km:
            best = _Choice(guess, best.vehicles, steps)
    while untried < best.steps and (now_s := monotonic()) < ends_s:
        steps = (untried + best.steps - 1) // 2
        # A horizon that half the time left does not decide gives way to longer ones, which are easier to meet.
        until_s = ends_s if steps == best.steps - 1 else (now_s + ends_s) / 2
        reverse, proven = program.copies(steps).solve(need, until_s)
        if reverse is None:
            least = steps + 1 if proven else least
            untried = steps + 1
        else:
            best = _Choice(reverse, best.vehicles, program.fewest_steps(reverse, need, steps))
    return best, least


def _shortest(program: _Program, best: _Choice, ends_s: float) -> tuple[_Choice, bool]:
    """The fewest kilometres that do as well. Idle links are dropped first, in case time runs out."""
    if not best.reverse.any():
        return best, True
    copies = program.copies(best.steps)
    need = best.vehicles - program.same
    lean = best.reverse.copy()
    for link in sorted(np.flatnonzero(lean), key=lambda link: -program.length_km[link]):
        if monotonic() < ends_s:
            lean[link] = False
            lean[link] = copies.out(lean) < need
    reverse, proven = copies.solve(need, ends_s)
    if reverse is not None and program.length_km @ reverse < program.length_km @ lean:
        lean = reverse
    return _Choice(lean, best.vehicles, program.fewest_steps(lean, need, best.steps)), proven


@dataclass(frozen=True)
class _Program(Expansion):
    """Roads whose capacities depend on a choice. The choice None lets every link serve both ways at once."""

    link_ids: IntArray  # the reversible links
    length_km: FloatArray
    link: IntArray  # each road's place among them; -1 where it cannot be reversed
    shares: FloatArray  # of each road's capacity, in two rows: as it stands, and with its link reversed
    budget_km: float

    @classmethod
    def either_way(
        cls, scenario: Scenario, origins: IntArray, kept_vph: FloatArray, step_min: float, budget_km: float
    ) -> _Program:
        """Every arc between an origin and safety is a road of its own, less reversals that alone exceed the budget."""
        net = scenario.network
        reached_min = scenario.from_nodes_min(scenario.origins.node[origins])
        useful = np.isfinite(reached_min[net.tail] + scenario.to_safety_min[net.head]) & (net.cap_vph > 0)
        useful &= (net.link_id > 0) | (net.length_km <= budget_km)
        roads = Chains.of(net.tail, net.head, np.flatnonzero(useful), np.ones(net.node_count, bool))
        ids = net.link_id[roads.arcs]
        own = net.link_id[roads.arcs] > 0
        back = roads.arcs[~own][np.argsort(-ids[~own])]
        link_ids = -net.link_id[back]
        link = np.where(np.isin(abs(ids), link_ids), np.searchsorted(link_ids, abs(ids)), -1)
        shares = np.array([own, np.where(own, kept_vph[roads.arcs] / net.cap_vph[roads.arcs], 1)], float)
        return cls(
            scenario, step_min, roads, origins, reached_min, link_ids, net.length_km[back], link, shares, budget_km
        )

    @property
    def same(self) -> float:
        """The least difference in vehicles that counts."""
        return _SAME_SHARE * float(self.scenario.origins.vehicles[self.origins].sum())

    def copies(self, steps: int, *, or_later: bool = False) -> _Copies:
        """The network over `steps`; with `or_later`, its flow is a limit on how many can ever be safe."""
        if (size := steps * self.arcs_per_step) > MAX_ARC_STEPS:
            raise InputError(
                f"This case is too large for `--contraflow exact`: {self.arcs_per_step:,} links and origins over"
                f" {steps:,} or more steps of {self.step_min:g} min make {size:,}, and the limit is"
                f" {MAX_ARC_STEPS:,}. Use `--contraflow best`, or a longer --step-min."
            )
        graph, capacity, _ = self._graph(steps, or_later)
        others = len(capacity) - (steps + 1) * len(self.roads)  # the roads' copies come first
        link = np.r_[np.tile(self.link, steps + 1), np.full(others, -1)]
        shares = np.c_[np.tile(self.shares, steps + 1), np.ones((2, others))]
        before, after = np.minimum(np.where(link < 0, 1, shares) * capacity, graph.vehicles)
        return _Copies(graph, link, before, after - before, self.length_km, self.budget_km)

    def longer(self, steps: int) -> int:
        """Twice the horizon, with a stop at the longest that the size allows."""
        return max(steps + 1, min(2 * steps, MAX_ARC_STEPS // self.arcs_per_step))

    def timed(self, reverse: BoolArray | None) -> _Choice:
        """Lengthen the horizon until no later time could add a vehicle."""
        steps = 1
        while True:
            vehicles = self.copies(steps).out(reverse)
            if vehicles >= self.copies(steps, or_later=True).out(reverse) - self.same / 4:
                mask = np.ones(len(self.link_ids), bool) if reverse is None else reverse
                return _Choice(mask, vehicles, self.fewest_steps(reverse, vehicles - self.same, steps))
            steps = self.longer(steps)

    def fewest_steps(self, reverse: BoolArray | None, need: float, enough: int) -> int:
        """The first horizon that gets `need` vehicles out, or `enough` if no shorter one does."""
        return bisect_left(range(enough), True, key=lambda steps: self.copies(steps).out(reverse) >= need)


@dataclass(frozen=True)
class _Copies:
    """The program for one horizon. The graph holds the conservation of vehicles (eqs. 3 and 4)."""

    graph: FlowGraph
    link: IntArray  # each arc's reversible link, or -1
    capacity: FloatArray  # with nothing reversed
    gain: FloatArray  # from reversing the link; negative in its own direction
    length_km: FloatArray
    budget_km: float

    def capacity_with(self, reverse: BoolArray | FloatArray | None) -> FloatArray:
        """Each arc's vehicles under a choice, which may be fractional (eq. 8)."""
        switched = self.gain > 0 if reverse is None else np.append(reverse, 0)[self.link]
        return np.asarray(self.capacity + self.gain * switched)

    def out(self, reverse: BoolArray | None) -> float:
        """The most vehicles that reach safety."""
        return self.graph.max_flow(self.capacity_with(reverse)).vehicles

    def guess(self) -> BoolArray:
        """The links driven in reverse by a flow that may use both ways at once, and avoids reversed lanes."""
        reversed_m = 1000 * np.append(self.length_km, 0)[self.link] * (self.gain > 0)
        flow = self.graph.min_cost_flow(self.capacity_with(None), 1 + reversed_m)
        return np.isin(np.arange(len(self.length_km)), self.link[(self.gain > 0) & (flow > 0)])

    def solve(self, need: float, ends_s: float) -> tuple[BoolArray | None, bool]:
        """The fewest kilometres that get `need` vehicles out (eq. 5), or None; and whether that answer is proven.

        Cuts are first gathered from fractional choices, which are quick to find, and then from whole ones (eq. 13).
        """
        cuts = [_Cut(-self.length_km, -self.budget_km)]
        for whole in (False, True):
            solver = Solver.CreateSolver("SCIP" if whole else "GLOP")
            solver.SetSolverSpecificParametersAsString(_SCIP_SETTINGS if whole else "")
            links = [solver.Var(0, 1, whole, "") for _ in self.length_km]
            solver.Minimize(solver.Sum(km * link for km, link in zip(self.length_km.tolist(), links, strict=True)))
            settings = MPSolverParameters()
            settings.SetDoubleParam(settings.RELATIVE_MIP_GAP, 0)
            fresh = cuts.copy()
            while fresh:
                for weights, least in fresh:
                    row = solver.Constraint(least, inf)
                    for link in np.flatnonzero(weights):
                        row.SetCoefficient(links[link], weights[link])
                if (left_s := ends_s - monotonic()) <= 0:
                    return None, False
                solver.SetTimeLimit(ceil(1000 * min(left_s, _LONGEST_S)))
                if (status := solver.Solve(settings)) != Solver.OPTIMAL:
                    if whole:
                        return None, status == Solver.INFEASIBLE
                    break
                choice = np.array([link.solution_value() for link in links])
                choice = choice.round() if whole else choice.clip(0, 1)
                fresh = list(self._cuts(choice, need, 0 if whole else _ROUGH_SHARE * need))
                if whole and fresh:  # the solver's tolerance must not let the same choice come back
                    fresh.append(_Cut(1 - 2 * choice, 1 - choice.sum()))
                cuts += fresh
        return choice > 0.5, True

    def _cuts(self, choice: FloatArray, need: float, slack: float) -> Iterator[_Cut]:
        """The minimum cut that holds a choice back, then the one that would if that were opened, and so on."""
        for _ in range(_CUTS_PER_ROUND):
            vehicles, inside = self.graph.max_flow(self.capacity_with(choice))
            if vehicles >= need - slack:
                return
            arcs = self.graph.across(inside)
            gains = np.bincount(self.link[arcs] + 1, self.gain[arcs], len(choice) + 1)[1:]
            missing = need - self.capacity[arcs].sum()
            # No link counts for more than the cut can lack, which tightens the fractional program.
            yield _Cut(np.minimum(gains, missing - gains[gains < 0].sum()), missing)
            choice = np.where(gains == 0, choice, gains > 0)
