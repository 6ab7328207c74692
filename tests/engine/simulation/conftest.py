import numpy as np
import pytest

from clearway.engine.model.plan import Plan, Trip


@pytest.fixture
def by_hand():
    """A plan from rows of (origin, arcs, start_min, end_min, vehicles)."""

    def plan(case, *rows):
        trips = [
            Trip(origin, np.array(arcs, np.int64), np.array([[start, end, 60 * vehicles / (end - start)]], float))
            for origin, arcs, start, end, vehicles in rows
        ]
        return Plan.of(case, trips)

    return plan
