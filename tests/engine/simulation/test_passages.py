import numpy as np
import pytest

from clearway.engine.simulation.passages import Passages


def passages(seed):
    """Some pass in an instant, some start before the order, and with odd seeds some never pass."""
    rng = np.random.default_rng(seed)
    first_min = rng.uniform(-1, 50, 200)
    last_min = np.maximum(first_min, 0) + rng.uniform(0, 9, 200) * (rng.random(200) < 0.8)
    first_min[: 3 * seed * (seed % 2)] = last_min[: 3 * seed * (seed % 2)] = np.inf
    return Passages(rng.uniform(0, 3, 200), first_min, last_min)


def passed(packets, minute):
    return sum(
        vehicles * (1 if last <= minute else np.interp(minute, [first, last], [0, 1]))
        for vehicles, first, last in zip(*packets, strict=True)
        if last < np.inf
    )


@pytest.mark.parametrize("seed", range(12))
def test_totals_and_shares_equal_a_plain_count(seed):
    packets, minutes = passages(seed), np.r_[np.arange(0, 60, 3.0), 58.4]
    assert packets.totals(minutes) == pytest.approx([passed(packets, minute) for minute in minutes])
    assert packets.by(20.0).sum() == pytest.approx(passed(packets, 20.0))
    wanted, minute = 0.9 * packets.vehicles.sum(), packets.minute_of_share(0.9)
    if passed(packets, 100) < wanted:
        assert minute == np.inf
    else:
        assert passed(packets, minute - 1e-4) < wanted <= passed(packets, minute + 1e-4)
