"""Files that take their real names together, or not at all. QGIS imports this module: standard library only."""

from __future__ import annotations

import json
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

JOURNAL_VARIABLE = "CLEARWAY_JOURNAL"  # names a file in which a process notes its drafts, for `tidy_after_kill`
_PREFIX = ".clearway-"


class Drafts:
    """Each draft lies in a hidden folder beside its target, so that putting it in place is only a rename."""

    def __init__(self, stack: ExitStack) -> None:
        self._stack = stack
        self._changes: dict[Path, Path | None] = {}

    def folder_in(self, folder: Path) -> Path:
        """A scratch folder, which goes when the drafts do.

        Those of `tempfile` admit only their owner, and on Windows a file keeps that when it is renamed.
        """
        scratch = folder.absolute() / f"{_PREFIX}{secrets.token_hex(4)}"
        _note("scratch", scratch)
        scratch.mkdir(parents=True)
        self._stack.callback(shutil.rmtree, scratch, ignore_errors=True)
        return scratch

    def file(self, target: Path) -> Path:
        """Where to write what is to become `target`."""
        self._changes[target] = draft = self.folder_in(target.parent) / f"draft{target.suffix.lower()}"
        return draft

    def move_in(self, scratch: Path, folder: Path) -> None:
        """Every file of a scratch folder is to go into `folder`."""
        self._changes.update({folder / draft.name: draft for draft in scratch.iterdir()})

    def remove(self, targets: Iterable[Path]) -> None:
        """These are to go, unless a draft replaces them."""
        self._changes = dict.fromkeys(targets) | self._changes

    def put_in_place(self) -> None:
        """Make every change. If one fails, as when a file is open in another program, undo the rest."""
        attics = {folder: self.folder_in(folder) for folder in {target.parent for target in self._changes}}
        with ExitStack() as undo:
            undo.callback(_note, "settled")
            for target, draft in self._changes.items():
                if target.is_dir():
                    raise IsADirectoryError(f"{target} is a folder")
                if target.exists():
                    undo.callback(_moved(target, attics[target.parent] / target.name).replace, target)
                if draft:
                    undo.callback(_moved(draft, target).replace, draft)
            undo.pop_all()
        _note("settled")


@contextmanager
def drafting() -> Iterator[Drafts]:
    """Drafts that are put in place if the block ends well, and discarded if not."""
    with ExitStack() as stack:
        yield (drafts := Drafts(stack))
        drafts.put_in_place()


def tidy_after_kill(journal: Path) -> None:
    """Do for a process that has ended what it had no time for: undo its half-made changes, and remove its drafts."""
    scratches = []
    moves: list[list[Path]] = []
    for line in journal.read_bytes().splitlines() if journal.exists() else ():
        with suppress(ValueError):  # the last line may be cut short
            kind, *names = json.loads(line)
            if kind == "scratch":
                scratches.append(Path(names[0]))
            else:
                moves = [*moves, list(map(Path, names))] if kind == "move" else []
    for source, target in reversed(moves):  # an error here leaves the scratch folders, which hold the earlier files
        if target.exists() and not source.exists():
            target.replace(source)
    for scratch in scratches:
        shutil.rmtree(scratch, ignore_errors=True)


def _moved(source: Path, target: Path) -> Path:
    _note("move", source, target)
    return source.replace(target)


def _note(kind: str, *paths: Path) -> None:
    if journal := os.environ.get(JOURNAL_VARIABLE):
        with Path(journal).open("a", encoding="utf-8") as file:
            print(json.dumps([kind, *(str(path.absolute()) for path in paths)]), file=file)
