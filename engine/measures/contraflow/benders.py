"""Solves the contraflow program of Shekhar and Kim (2006, appendix A) for one horizon, by Benders decomposition.

A solver proposes links to reverse (the master problem), and a max flow on the time-expanded network tests them. Where
too few vehicles get out, the minimum cut becomes a constraint on the next proposal.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil, inf
from time import monotonic
from typing import NamedTuple

import numpy as np
from ortools.linear_solver.pywraplp import MPSolverParameters, Solver

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...graph.flows import FlowGraph

# A fractional choice that comes within this share of the target yields no more cuts. A smaller share spends longer on
# the linear relaxation, to leave less to the integer program. A judgement.
_RELAXATION_TOLERANCE_SHARE = 1e-3
# More cuts from each proposal mean fewer runs of the solver, at one max flow each. A judgement.
_CUTS_PER_ROUND = 6
_LONGEST_S = 1e9  # stands for no time limit
# SCIP leaves Ctrl-C to Python, and makes no restarts and no cutting planes of its own.
_SCIP_SETTINGS = """
misc/catchctrlc = FALSE
presolving/maxrestarts = 0
separating/maxrounds = 0
separating/maxroundsroot = 0
"""


class _Constraint(NamedTuple):
    """The weights of the links that a choice reverses must add up to at least `lower_bound`."""

    weights: FloatArray
    lower_bound: float


class _MasterProblem:
    """The fewest kilometres that meet the constraints so far, with whole links or with fractions of them."""

    def __init__(self, length_km: FloatArray, *, integer: bool) -> None:
        solver = Solver.CreateSolver("SCIP" if integer else "GLOP")
        solver.SetSolverSpecificParametersAsString(_SCIP_SETTINGS if integer else "")
        self._solver = solver
        self._integer = integer
        self._reverse = [solver.Var(0, 1, integer, "") for _ in length_km]
        reversed_km = solver.Sum(km * reverse for km, reverse in zip(length_km.tolist(), self._reverse, strict=True))
        solver.Minimize(reversed_km)
        self._parameters = MPSolverParameters()
        self._parameters.SetDoubleParam(self._parameters.RELATIVE_MIP_GAP, 0)

    def add(self, constraints: list[_Constraint]) -> None:
        for weights, lower_bound in constraints:
            row = self._solver.Constraint(lower_bound, inf)
            for link in np.flatnonzero(weights):
                row.SetCoefficient(self._reverse[link], weights[link])

    def solve(self, limit_s: float) -> int:
        """Run the solver, and return its status."""
        self._solver.SetTimeLimit(ceil(1000 * min(limit_s, _LONGEST_S)))
        return int(self._solver.Solve(self._parameters))

    def choice(self) -> FloatArray:
        """How far the last solution reverses each link, from 0 to 1."""
        values = np.array([reverse.solution_value() for reverse in self._reverse])
        return np.asarray(values.round() if self._integer else values.clip(0, 1))


@dataclass(frozen=True)
class HorizonProgram:
    """The program for one horizon. The graph holds the conservation of vehicles (eqs. 3 and 4).

    A choice has a value for each reversible link. The choice None lets every link serve both ways at once.
    """

    graph: FlowGraph  # the time-expanded network
    link: IntArray  # each arc's reversible link, or -1
    capacity: FloatArray  # of each arc, with nothing reversed
    gain: FloatArray  # in each arc's capacity from reversing its link; negative in the link's own direction
    length_km: FloatArray  # of each reversible link
    budget_km: float

    def capacity_with(self, reverse: BoolArray | FloatArray | None) -> FloatArray:
        """Each arc's vehicles under a choice, which may be fractional (eq. 8)."""
        switched = self.gain > 0 if reverse is None else self._on_arcs(reverse)
        return np.asarray(self.capacity + self.gain * switched)

    def evacuated(self, reverse: BoolArray | None) -> float:
        """The most vehicles that reach safety."""
        return self.graph.max_flow(self.capacity_with(reverse)).vehicles

    def guess(self) -> BoolArray:
        """The links driven in reverse by a flow that may use both ways at once, and avoids reversed lanes."""
        is_reverse_arc = self.gain > 0
        reversed_m = 1000 * self._on_arcs(self.length_km) * is_reverse_arc
        flow = self.graph.min_cost_flow(self.capacity_with(None), 1 + reversed_m)
        driven_in_reverse = self.link[is_reverse_arc & (flow > 0)]
        return np.isin(np.arange(len(self.length_km)), driven_in_reverse)

    def solve(self, target: float, deadline_s: float) -> tuple[BoolArray | None, bool]:
        """The fewest kilometres that get `target` vehicles out (eq. 5), or None; and whether that answer is proven.

        Cuts are first gathered from fractional choices, which are quick to find, and then from whole ones (eq. 13).
        """
        within_budget = _Constraint(-self.length_km, -self.budget_km)
        constraints = [within_budget]
        for integer in (False, True):
            master = _MasterProblem(self.length_km, integer=integer)
            tolerance = 0 if integer else _RELAXATION_TOLERANCE_SHARE * target
            new_constraints = constraints.copy()
            while new_constraints:
                master.add(new_constraints)
                left_s = deadline_s - monotonic()
                if left_s <= 0:
                    return None, False
                status = master.solve(left_s)
                if status != Solver.OPTIMAL:
                    if integer:
                        return None, status == Solver.INFEASIBLE
                    break
                choice = master.choice()
                new_constraints = list(self._benders_cuts(choice, target, tolerance))
                if integer and new_constraints:
                    # The solver's tolerance must not let the same choice come back: at least one link has to change.
                    new_constraints.append(_Constraint(1 - 2 * choice, 1 - choice.sum()))
                constraints += new_constraints
        return choice > 0.5, True

    def _benders_cuts(self, choice: FloatArray, target: float, tolerance: float) -> Iterator[_Constraint]:
        """The minimum cut that holds a choice back, then the one that would if that were opened, and so on."""
        for _ in range(_CUTS_PER_ROUND):
            vehicles, inside = self.graph.max_flow(self.capacity_with(choice))
            if vehicles >= target - tolerance:
                return
            cut = self.graph.across(inside)
            # The first bin takes the arcs that have no reversible link.
            link_gain = np.bincount(self.link[cut] + 1, self.gain[cut], len(choice) + 1)[1:]
            shortfall = target - self.capacity[cut].sum()
            # No link counts for more than the cut can lack, which tightens the linear relaxation.
            max_shortfall = shortfall - link_gain[link_gain < 0].sum()
            yield _Constraint(np.minimum(link_gain, max_shortfall), shortfall)
            choice = np.where(link_gain == 0, choice, link_gain > 0)  # the cut is opened as wide as it can be

    def _on_arcs(self, link_values: BoolArray | FloatArray) -> FloatArray:
        """For each arc, the value of its reversible link; 0 if it has none."""
        return np.append(link_values, 0)[self.link]
