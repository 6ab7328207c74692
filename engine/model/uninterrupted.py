"""Junctions whose signals and signs a plan sets aside, because none of its routes cross there."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..inputs.junctions.controls import MERGE
from .scenario import Scenario


def uninterrupted(scenario: Scenario) -> Scenario:
    """The scenario in which traffic only merges, up to and at the exits. Junctions past them keep their controls."""
    if scenario.junctions is None or not scenario.has_controls:
        return scenario
    net = scenario.network
    is_set_aside = np.isin(net.head, net.head[~net.onward])
    return replace(scenario, junctions=scenario.junctions.with_control(is_set_aside, MERGE), sharing=None)


def with_usual_controls(scenario: Scenario) -> Scenario:
    """The scenario for drivers who choose their own way, and so do cross."""
    if scenario.junctions is None or scenario.junctions.usual is None:
        return scenario
    return replace(scenario, junctions=scenario.junctions.usual, sharing=None)
