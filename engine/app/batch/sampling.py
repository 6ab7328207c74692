"""Ranges of results from ranges of inputs, and which input matters most."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy.stats import qmc

from .table import Case

FIGURES = ("clear_min", "p90_min", "sim_min", "unman_min", "late", "stranded", "caught")


def samples_of(case: Case, count: int, seed: int) -> list[Case]:
    """A Latin hypercube over the case's ranges. All cases get the same draws, so that they compare fairly."""
    if not case.ranges:
        return []
    low, high = np.array(list(case.ranges.values())).T
    draws = low + (high - low) * qmc.LatinHypercube(len(low), seed=seed).random(count)
    return [
        Case(f"{case.name} #{k}", case.values | dict(zip(case.ranges, row, strict=True)))
        for k, row in enumerate(draws.tolist(), 1)
    ]


def range_table(samples: pd.DataFrame) -> pd.DataFrame:
    """The 5th, 50th and 95th percentile of each figure of each case, over the runs that gave one."""
    rows = [
        (name, figure, len(values), *values.quantile([0.05, 0.5, 0.95]))
        for name, runs in samples.groupby("name", sort=False)
        for figure in FIGURES
        if figure in runs and len(values := runs[figure].dropna().astype(float))
    ]
    return pd.DataFrame(rows, columns=["name", "figure", "runs", "p5", "p50", "p95"])


def influence_table(samples: pd.DataFrame, cases: list[Case]) -> pd.DataFrame:
    """The minutes of clearance that each input's whole range is worth, by a linear fit to all inputs together."""
    rows = []
    for case in cases:
        runs = samples[samples.name == case.name].dropna(subset="clear_min")
        if case.ranges and len(runs) > len(case.ranges) + 1:
            low, high = np.array(list(case.ranges.values())).T
            shares = np.c_[
                (runs[[f"in_{name}" for name in case.ranges]].to_numpy(float) - low) / np.maximum(high - low, 1e-12),
                np.ones(len(runs)),
            ]
            minutes = runs.clear_min.to_numpy(float)
            swing_min = np.linalg.lstsq(shares, minutes, rcond=None)[0]
            fit = 1 - np.var(minutes - shares @ swing_min) / max(np.var(minutes), 1e-12)
            found = [(case.name, *item, fit) for item in zip(case.ranges, low, high, swing_min[:-1], strict=True)]
            rows += sorted(found, key=lambda row: -abs(row[4]))
    return pd.DataFrame(rows, columns=["name", "input", "low", "high", "swing_min", "fit"])
