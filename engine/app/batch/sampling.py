"""Ranges of results from ranges of inputs, and which input matters most."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.stats import qmc

from ...core.arrays import FloatArray
from .table import Case

FIGURES = ("clear_min", "p90_min", "sim_min", "unman_min", "late", "stranded", "caught", "unman_p90", "unm_caught")
_MIN_DIVISOR = 1e-12  # avoids a division by zero where an input or a result does not vary


class _Influence(NamedTuple):
    """How much one input of a case matters."""

    name: str  # of the case
    input: str
    low: float
    high: float
    swing_min: float  # the change in clearance time from the input's low end to its high end
    fit: float  # the share of the variance in clearance time that all the inputs explain (R squared)


def samples_of(case: Case, count: int, seed: int) -> list[Case]:
    """A Latin hypercube over the case's ranges. All cases get the same draws, so that they compare fairly."""
    if not case.ranges:
        return []
    low, high = _range_ends(case)
    shares = qmc.LatinHypercube(len(low), seed=seed).random(count)
    draws = low + (high - low) * shares
    samples = []
    for number, draw in enumerate(draws.tolist(), 1):
        drawn_values = dict(zip(case.ranges, draw, strict=True))
        samples.append(Case(f"{case.name} #{number}", case.values | drawn_values))
    return samples


def range_table(samples: pd.DataFrame) -> pd.DataFrame:
    """The 5th, 50th and 95th percentile of each figure of each case, over the runs that gave one."""
    rows = []
    for name, runs in samples.groupby("name", sort=False):
        for figure in FIGURES:
            if figure not in runs:
                continue
            values = runs[figure].dropna().astype(float)
            if len(values):
                rows.append((name, figure, len(values), *values.quantile([0.05, 0.5, 0.95])))
    return pd.DataFrame(rows, columns=["name", "figure", "runs", "p5", "p50", "p95"])


def influence_table(samples: pd.DataFrame, cases: list[Case]) -> pd.DataFrame:
    """The minutes of clearance that each input's whole range is worth, by a linear fit to all inputs together."""
    rows = []
    for case in cases:
        runs = samples[samples.name == case.name].dropna(subset="clear_min")
        coefficient_count = len(case.ranges) + 1  # with the intercept
        if case.ranges and len(runs) > coefficient_count:
            rows += _influences(case, runs)
    return pd.DataFrame(rows, columns=list(_Influence._fields))


def _influences(case: Case, runs: pd.DataFrame) -> list[_Influence]:
    """A case's inputs, the most influential first."""
    low, high = _range_ends(case)
    drawn = runs[[f"in_{name}" for name in case.ranges]].to_numpy(float)
    # Each input is scaled to run from 0 to 1, so that its coefficient is the effect of its whole range.
    shares = (drawn - low) / np.maximum(high - low, _MIN_DIVISOR)
    predictors = np.c_[shares, np.ones(len(runs))]  # the last is for the intercept
    clear_min = runs.clear_min.to_numpy(float)
    coefficients = np.linalg.lstsq(predictors, clear_min, rcond=None)[0]
    residual_min = clear_min - predictors @ coefficients
    r_squared = 1 - np.var(residual_min) / max(np.var(clear_min), _MIN_DIVISOR)

    influences = [
        _Influence(case.name, name, low[index], high[index], coefficients[index], r_squared)
        for index, name in enumerate(case.ranges)
    ]
    return sorted(influences, key=lambda influence: -abs(influence.swing_min))


def _range_ends(case: Case) -> tuple[FloatArray, FloatArray]:
    """The low ends of a case's ranges, and the high ends."""
    low, high = np.array(list(case.ranges.values())).T
    return low, high
