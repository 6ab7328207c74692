"""Lets a process that plans again and again redo only what has changed.

Each stage keeps its last result. That is used again only if its settings are equal, its files have the same contents,
and the results that it was made from are the very same objects. So a warm run gives exactly what a cold one does.
Nobody may change a stage's result in place.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, fields, is_dataclass
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from ..core.accounts import Account
from ..core.progress import Progress
from .digests import digest, files_of

_Result = TypeVar("_Result")
Check = Callable[[], bool]
_NAMES_OTHER_FILES = ".vrt"  # such a file may be the same while those are not


class _Kept(NamedTuple):
    """A stage's last result, with what it rests on and what it told the planner."""

    key: object
    upon: Sequence[object]
    checks: list[Check]
    paths: list[str]  # of its files, as messages name them
    result: Any
    warnings: list[str]
    assumptions: list[str]
    accounts: list[Account]


@dataclass
class _Run:
    """What one run knows."""

    is_afresh: bool
    digests: dict[object, str] = field(default_factory=dict)  # by the sizes and dates of the files


_KEPT: dict[str, _Kept] = {}
_RUN: ContextVar[_Run | None] = ContextVar("run", default=None)
_CHECKS: ContextVar[list[Check] | None] = ContextVar("checks", default=None)  # of the stage that is being worked out


@contextmanager
def reusing(*, afresh: bool = False) -> Iterator[None]:
    """Within this, one run keeps its stages, and uses those of earlier runs unless it is to start `afresh`."""
    token = _RUN.set(_Run(afresh))
    try:
        yield
    finally:
        _RUN.reset(token)


def forget() -> None:
    """Let go of all that is kept."""
    _KEPT.clear()


def depends_on(check: Check) -> None:
    """The stages being worked out rest on something that no setting names. They hold while the check does."""
    if (checks := _CHECKS.get()) is not None:
        checks.append(check)


def reused(
    stage: str, work: Callable[[], _Result], progress: Progress, settings: object, upon: Sequence[object] = ()
) -> _Result:
    """The result of some work, which is done only if need be. `progress` hears the same either way.

    Args:
        stage: Its name.
        work: It may depend on nothing but the next two.
        progress: The run's.
        settings: Plain values and paths, in any dataclasses, mappings and sequences.
        upon: The results of other stages.
    """
    run = _RUN.get()
    if run is None:
        return work()
    paths: list[str] = []
    key = (date.today(), _described(settings, run, paths))
    kept = _KEPT.get(stage)
    if kept is None or run.is_afresh or not _still_holds(kept, key, upon):
        del kept
        _KEPT.pop(stage, None)
        kept = _worked_out(work, progress, key, upon, paths)
        is_unchanged_meanwhile = key[1] == _described(settings, run, [])
        if is_unchanged_meanwhile:
            _KEPT[stage] = kept
        else:
            depends_on(lambda: False)
    else:
        _tell_again(kept, paths, progress)
    for check in kept.checks:
        depends_on(check)
    result: _Result = kept.result
    return result


def _still_holds(kept: _Kept, key: object, upon: Sequence[object]) -> bool:
    is_upon_same = list(map(id, kept.upon)) == list(map(id, upon))
    return kept.key == key and is_upon_same and all(check() for check in kept.checks)


def _worked_out(
    work: Callable[[], Any], progress: Progress, key: object, upon: Sequence[object], paths: list[str]
) -> _Kept:
    warned, assumed, accounted = len(progress.warnings), len(progress.assumptions), len(progress.accounts)
    checks: list[Check] = []
    token = _CHECKS.set(checks)
    try:
        result = work()
    finally:
        _CHECKS.reset(token)
    return _Kept(
        key,
        upon,
        checks,
        paths,
        result,
        progress.warnings[warned:],
        progress.assumptions[assumed:],
        progress.accounts[accounted:],
    )


def _tell_again(kept: _Kept, paths: list[str], progress: Progress) -> None:
    """A layer from QGIS is the same file in another folder each time, so messages get its new path."""
    for tell, texts in ((progress.warn, kept.warnings), (progress.assume, kept.assumptions)):
        for text in texts:
            for old, new in zip(kept.paths, paths, strict=True):
                text = text.replace(old, new)
            tell(text)
    for account in kept.accounts:
        progress.account(account)


def _described(value: Any, run: _Run, paths: list[str], name: str = "") -> object:
    """Settings in a form to compare, with each file's contents in place of its folder. It adds those to `paths`."""
    if is_dataclass(value):
        value = {item.name: getattr(value, item.name) for item in fields(value)}
    if isinstance(value, Mapping):
        return {key: _described(item, run, paths, key) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [_described(item, run, paths, name) for item in value]
    if not (isinstance(value, Path) or name == "departure"):  # that is the name of a curve, or of a file
        return value
    text, _, details = str(value).partition("|")
    path = Path(text)
    try:
        if not path.exists():
            return value
        files = files_of(name, path)
        if any(file.suffix.lower() == _NAMES_OTHER_FILES for file in files):
            return object()  # equal to nothing
        state = (name, *((file, file.stat().st_size, file.stat().st_mtime_ns) for file in files))
        if state not in run.digests:
            run.digests[state] = digest(name, path)
    except OSError:  # the stage itself will say what is wrong with it
        return object()
    paths.append(text)
    return path.name, details, run.digests[state]
