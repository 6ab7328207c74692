"""Files that take their real names together, or not at all. QGIS imports this module: standard library only."""

from __future__ import annotations

import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path


class Drafts:
    """Each draft lies in a hidden folder beside its target, so that putting it in place is only a rename."""

    def __init__(self, stack: ExitStack) -> None:
        self._stack = stack
        self._changes: dict[Path, Path | None] = {}

    def folder_in(self, folder: Path) -> Path:
        """A scratch folder, which goes when the drafts do."""
        folder.mkdir(parents=True, exist_ok=True)
        return Path(self._stack.enter_context(tempfile.TemporaryDirectory(prefix=".clearway-", dir=folder)))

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
            for target, draft in self._changes.items():
                if target.is_dir():
                    raise IsADirectoryError(f"{target} is a folder")
                if target.exists():
                    undo.callback(target.replace(attics[target.parent] / target.name).replace, target)
                if draft:
                    undo.callback(draft.replace(target).unlink)
            undo.pop_all()


@contextmanager
def drafting() -> Iterator[Drafts]:
    """Drafts that are put in place if the block ends well, and discarded if not."""
    with ExitStack() as stack:
        yield (drafts := Drafts(stack))
        drafts.put_in_place()
