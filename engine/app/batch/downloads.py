"""Makes a batch's downloads in its own process, each once, before any worker needs them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from ...core.errors import DownloadError, InputError
from ...core.options import Options
from ...core.progress import Event, Progress
from ...inputs.area import AreaSettings, prepare
from ...inputs.downloads.cache import carrying
from ...inputs.population.settings import PopulationSettings
from ..settings import settings_of
from ..steps import with_crs
from .pools import Pool
from .table import Case
from .work import Done


@dataclass
class WithDownloads:
    """A pool whose cases come with what they would download. A download that has failed is not asked for again."""

    pool: Pool
    progress: Progress
    _copies: dict[str, bytes] = field(default_factory=dict)  # all that this batch has used, by name
    _needs: dict[str, dict[str, bytes] | DownloadError] = field(default_factory=dict)  # by what decides them

    def __call__(self, cases: list[Case], keep: bool) -> Iterator[tuple[Case, Done]]:
        supplied = []
        originals = {}
        for case in cases:
            needs = self._needs_of(case)
            if isinstance(needs, DownloadError):
                yield case, Done({"error": str(needs)})
                continue
            supplied.append(replace(case, downloads=needs))
            originals[id(supplied[-1])] = case
        for case, done in self.pool(supplied, keep):
            yield originals[id(case)], done

    def _needs_of(self, case: Case) -> dict[str, bytes] | DownloadError:
        try:
            settings = settings_of(AreaSettings, with_crs(Options.checked(case.values)))
        except InputError:
            return {}  # the run itself reports it
        network = settings.network
        downloads_people = settings.demand.from_buildings or settings.demand.census
        if not downloads_people and (network.roads or (settings.input and not network.download.place)):
            return {}
        key = repr((settings.input, settings.hazard, settings.zones, network.roads, network.download))
        key += repr((settings.survey, _source_of(settings.demand))) if downloads_people else ""
        if key not in self._needs:
            self._needs[key] = self._downloaded(settings, downloads_people)
        return self._needs[key]

    def _downloaded(self, settings: AreaSettings, downloads_people: bool) -> dict[str, bytes] | DownloadError:
        """Read the case's inputs as far as its last download."""

        def pass_on_steps(event: Event) -> None:
            if event["type"] == "progress":
                self.progress.step(0, event["text"])

        with carrying(self._copies) as used:
            try:
                prepare(settings, Progress(pass_on_steps), exits=downloads_people, people=downloads_people)
            except DownloadError as error:
                return error
            except InputError:
                pass  # the run itself reports it
        return {name: self._copies[name] for name in sorted(used) if name in self._copies}


def _source_of(demand: PopulationSettings) -> tuple[object, ...]:
    """What decides which people are downloaded."""
    return demand.census, demand.census_url, demand.carless is None
