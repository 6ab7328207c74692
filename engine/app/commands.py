"""Runs a command of the catalogue, from options to written files."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from ..core.catalogue import COMMANDS, Command, Work
from ..core.notes import Note
from ..core.options import OPTIONS, Options
from ..core.plan_file import LAYERS
from ..core.progress import Progress
from ..files.stored import Stored
from ..outputs.exchange.folders import draft_folders
from ..outputs.formats.stored_layers import StoredLayers
from ..outputs.write import Destinations, all_or_nothing, draft_layers
from .checks import check
from .reply import Reply
from .settings import settings_of
from .steps import STEPS, computed, write_result


def run(name: str, options: Options, progress: Progress) -> Reply:
    """Do a command's work, and write it whole or not at all."""
    command = COMMANDS[name]
    return _RUNNERS[command.work](command, options, progress)


def _step(command: Command, options: Options, progress: Progress) -> Reply:
    result = computed(command, options, progress)
    write_result(result, options, progress)
    with_features = [name for name in LAYERS if len(result.layers.get(name, ()))]
    return Reply(result.summary.row(), result.answer, with_features)


def _batch(command: Command, options: Options, progress: Progress) -> Reply:
    from .batch.run import batch  # its libraries are slow to load, and no other command needs them

    return batch(options, progress)


def _export(command: Command, options: Options, progress: Progress) -> Reply:
    check(command, options)
    progress.step(10, "Writing the files")
    stored = Stored.open(Path(str(options.input)))
    destinations = settings_of(Destinations, options)
    with all_or_nothing(destinations) as drafts:
        draft_folders(stored, destinations.sumo, destinations.gmns, drafts, progress)
        draft_layers(StoredLayers(stored), stored.path, destinations, options.units, drafts, progress.warn)
    written = [Note(OPTIONS[name].label, str(path)) for name, path in destinations.given().items()]
    return Reply(stored.summary().row(), written)


_RUNNERS: dict[Work, Callable[[Command, Options, Progress], Reply]] = {
    **dict.fromkeys(STEPS, _step),
    Work.BATCH: _batch,
    Work.EXPORT: _export,
}
