"""What happens with no plan. That needs none, so it is worked out on another core while one is made."""

from __future__ import annotations

from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import copy_context
from functools import partial
from threading import Event

from ..core.options import Options
from ..core.progress import Progress
from ..files.reuse import reused
from ..inputs.area import Area
from ..inputs.conditions.gather import Conditions, ConditionSettings
from ..model.scenario import Scenario
from ..outputs.answer.simulated import estimate_of
from ..outputs.findings import WithoutAssumed
from ..simulation import Traffic, unmanaged
from .assumed_exits import by_known_exits, takes_assumed_exits
from .settings import settings_of

_TO_FOLLOW = "It counts only the cars on the road data. The plan, the warnings and who is left out will follow."


class NoPlan:
    """The unmanaged case, and then the same without the assumed exits. Closing it stops them."""

    def __init__(self, area: Area, options: Options, progress: Progress) -> None:
        self._area = area
        self._options = options
        self._progress = progress
        self._stop = Event()
        self._thread = ThreadPoolExecutor(1)
        self._case: tuple[Scenario, Conditions] | None = None
        self._unmanaged: Future[Traffic] | None = None
        self._by_known_exits: Future[WithoutAssumed | None] | None = None

    def offer(self, scenario: Scenario, conditions: Conditions) -> None:
        """Take the case, and start on it if a simulation is wanted."""
        self._case = scenario, conditions
        if not self._options.no_simulate:
            self.start()

    def start(self) -> None:
        """Start now, unless it is running."""
        if self._unmanaged is None:
            self._unmanaged = self._thread.submit(copy_context().run, self._estimate)
            self._by_known_exits = self._thread.submit(copy_context().run, self._known_exits_if_needed)

    @property
    def has_started(self) -> bool:
        return self._unmanaged is not None

    def unmanaged(self) -> Traffic:
        """Wait for that case."""
        if self._unmanaged is None:
            raise ValueError("it has not been started")
        return self._unmanaged.result()

    def by_known_exits(self) -> WithoutAssumed:
        """Wait for that, or work it out now if only the plan needs it."""
        return (self._by_known_exits and self._by_known_exits.result()) or self._known_exits()

    def close(self) -> None:
        self._stop.set()
        self._thread.shutdown(cancel_futures=True)

    def _simulated(self, scenario: Scenario) -> Traffic:
        return unmanaged(scenario, drivers=self._options.drivers, stop=self._stop)

    def _estimate(self) -> Traffic:
        scenario, _ = self._offered()
        traffic = reused("unmanaged", partial(self._simulated, scenario), Progress(), self._settings, [self._area])
        estimate = estimate_of(traffic, float(scenario.origins.vehicles.sum()))
        self._progress.estimate(f"{estimate.text} {_TO_FOLLOW}")
        return traffic

    def _known_exits_if_needed(self) -> WithoutAssumed | None:
        return self._known_exits() if takes_assumed_exits(self._area, self.unmanaged()) else None

    def _known_exits(self) -> WithoutAssumed:
        _, conditions = self._offered()
        work = partial(by_known_exits, self._area, conditions, self._simulated if self.has_started else None)
        return reused("known exits", work, Progress(), (self._settings, self.has_started), [self._area])

    def _offered(self) -> tuple[Scenario, Conditions]:
        if self._case is None:
            raise ValueError("no case has been offered")
        return self._case

    @property
    def _settings(self) -> tuple[object, ...]:
        """All that the offered case depends on, beside the area."""
        options = self._options
        has_crossovers = options.contraflow != "none" or options.force_reverse is not None
        return (
            settings_of(ConditionSettings, options),
            options.drivers,
            has_crossovers,
            options.method == "crossing-free",
        )
