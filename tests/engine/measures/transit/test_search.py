"""The search and its bound, on cases that are small enough to try every timetable."""

from functools import cache
from itertools import product

import numpy as np
import pytest

from clearway.engine.measures.transit.bound import Reach, lower_bound_min
from clearway.engine.measures.transit.problem import GROUP, SITE, VEHICLE, Legs, Problem, records
from clearway.engine.measures.transit.search import earliest_schedule


def problem_of(drive, groups, vehicles, sites, unload_min=0.0):
    minutes = np.stack([drive, np.full(drive.shape, np.inf)], axis=-1)[:, :, None].astype(np.float32)
    return Problem(groups, vehicles, sites, Legs(minutes, np.zeros(1), 1), unload_min)


def bound_of(problem, moved):
    drive = problem.legs.minutes[:, :, 0, 0].astype(float)
    sites = problem.sites["place"]
    reach = Reach(drive[:, sites].min(axis=1), drive[sites].min(axis=0), dict(enumerate(drive)))
    return lower_bound_min(problem, reach, moved)


def moved_by(problem, schedule):
    calls = [call for own in schedule for call in own if call.group >= 0]
    return np.bincount([c.group for c in calls], [c.people for c in calls], len(problem.groups)).astype(int)


def test_goerigks_example_gives_23():
    drive = np.full((7, 7), np.inf)
    drive[0, 1:4] = 7, 4, 9
    drive[1:4, 4:] = (6, 7, 8), (10, 9, 2), (6, 3, 7)
    drive[4:, 1:4] = drive[1:4, 4:].T
    np.fill_diagonal(drive, 0)
    problem = problem_of(
        drive,
        records(GROUP, place=[1, 2, 3], people=[1, 3, 3], lead_min=np.inf, due_min=np.inf),
        records(VEHICLE, place=[0, 0, 0], seats=1, pupil_seats=1),
        records(SITE, place=[4, 5, 6], capacity=[4, 4, 1]),
    )
    found = earliest_schedule(problem)
    assert (found.left, found.caught, found.end_min) == (0, 0, 23)
    assert 14.99 <= bound_of(problem, problem.groups["people"]) <= 23


def small_case(seed):
    """Up to six riders at three places, with a hazard, readiness, loading and small centres in some cases."""
    rng = np.random.default_rng(seed)
    xy = rng.integers(0, 12, (7, 2))
    drive = np.abs(xy[:, None] - xy).sum(axis=2).astype(float)
    groups = records(
        GROUP,
        pickup=[0, 1, 2],
        place=[0, 1, 2],
        people=rng.permutation([1, 2, rng.integers(1, 4)]),
        need=rng.choice([0, 0, 0, 1], 3),
        ready_min=rng.choice([0, 0, 20], 3),
        lead_min=rng.choice([np.inf, np.inf, 15, 35], 3),
        due_min=np.inf,
        call_min=rng.choice([0, 2]),
        each_min=rng.choice([0, 1, 5], 3),
    )
    count = rng.integers(1, 4)
    seats = rng.integers(1, 4, count)
    vehicles = records(
        VEHICLE,
        row=np.arange(count),
        place=rng.choice([3, 4], count),
        kind=rng.choice([0, 1, 1], count),
        seats=seats,
        pupil_seats=seats,
        ready_min=rng.choice([0, 5], count),
    )
    sites = records(SITE, place=[5, 6], capacity=rng.choice([1, 3, np.inf], 2))
    return problem_of(drive, groups, vehicles, sites, float(rng.choice([0, 3])))


def exhaustive(problem):
    """The least of (left, caught, finish) over every sequence of calls of every vehicle."""
    drive = problem.legs.minutes[:, :, 0, 0].tolist()
    groups = [dict(zip(GROUP.names, row, strict=True)) for row in problem.groups.tolist()]

    @cache
    def best(number, place, now, waiting, room, aboard, unharmed=0):
        vehicle = problem.vehicles[number]
        outcomes = []
        if aboard:
            for site, there in enumerate(problem.sites["place"]):
                if room[site] >= aboard:
                    arrive = now + drive[place][there]
                    rest = (*room[:site], room[site] - aboard, *room[site + 1 :])
                    left, caught, end = best(number, there, arrive + problem.unload_min, waiting, rest, 0)
                    outcomes.append((left, caught, max(end, arrive)))
        elif number + 1 < len(problem.vehicles):
            following = problem.vehicles[number + 1]
            outcomes.append(best(number + 1, following["place"], following["ready_min"], waiting, room, 0))
        else:
            outcomes.append((sum(waiting), 0, 0))
        for (k, group), people in product(enumerate(groups), range(1, vehicle["seats"] - aboard + 1)):
            if people <= waiting[k] and group["need"] <= vehicle["kind"] and not (aboard and place == group["place"]):
                start = max(now + drive[place][group["place"]] + group["call_min"], group["ready_min"])
                leave = start + people * group["each_min"]
                rest = (*waiting[:k], waiting[k] - people, *waiting[k + 1 :])
                harmed = (unharmed + people) * (leave > group["lead_min"])
                still = unharmed + people - harmed
                left, caught, end = best(number, group["place"], leave, rest, room, aboard + people, still)
                outcomes.append((left, caught + harmed, end))
        return min(outcomes, default=(np.inf, 0, 0))

    first = problem.vehicles[0]
    everyone = tuple(problem.groups["people"].tolist())
    return best(0, first["place"], first["ready_min"], everyone, tuple(problem.sites["capacity"]), 0)


@pytest.mark.parametrize("seed", range(60))
def test_a_small_case_equals_an_exhaustive_search(seed):
    problem = small_case(seed)
    found = earliest_schedule(problem)
    assert (found.left, found.caught, found.end_min) == exhaustive(problem)
    moved = moved_by(problem, found.schedule)
    assert moved.sum() + found.left == problem.groups["people"].sum()
    assert bound_of(problem, moved) <= found.end_min


def test_the_bound_counts_whole_patients():
    """Five patients of 30 minutes each, for two ambulances of two: one makes two trips, with three in all."""
    problem = problem_of(
        np.array([[0.0, 10], [10, 0]]),
        records(GROUP, place=[0], people=5, need=2, each_min=30, lead_min=np.inf, due_min=np.inf),
        records(VEHICLE, place=[1, 1], kind=2, seats=2, pupil_seats=2),
        records(SITE, place=[1], capacity=np.inf),
        unload_min=5.0,
    )
    assert earliest_schedule(problem).end_min == 10 + 60 + 10 + 5 + 10 + 30 + 10
    assert bound_of(problem, np.array([5])) == pytest.approx(135, abs=0.01)
