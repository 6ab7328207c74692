"""Runs the checks in a process of their own, so that even a crash is reported, and writes the diagnostic file.

This module imports none of the engine's libraries: it must work where they do not.
"""

from __future__ import annotations

import importlib.metadata
import os
import tempfile
import time
import traceback
from functools import partial
from pathlib import Path
from typing import NamedTuple

from ...core.connections import without_secrets
from ...core.diagnostic import NETWORK, PLAN, diagnostic_text, host_of
from ...core.errors import InputError
from ...core.notes import Note, alarm
from ...core.progress import Progress
from ...files.drafts import drafting
from ..reply import Reply
from ..workers import Death, in_workers

TITLES = {
    PLAN: "A small plan",
    "integer_program": "An integer program",
    "batch": "A batch with workers",
    "report": "A report",
    NETWORK: "The network",
}
_RUNTIME_REMEDY = " On Windows, install Microsoft's latest Visual C++ Redistributable (x64), which OR-Tools needs."


class _Outcome(NamedTuple):
    passed: bool
    text: str
    details: str = ""  # for the diagnostic file


def self_test(diagnostic: Path, overpass_url: str | None, progress: Progress) -> Reply:
    """The summary has each check's fault, or "". With no `overpass_url`, the network is left out."""
    names = [name for name in TITLES if name != NETWORK or overpass_url]
    outcomes = {}
    progress.step(60, "Testing the engine. The first time, compiling it takes a minute or two")
    with tempfile.TemporaryDirectory(prefix="clearway-", ignore_cleanup_errors=True) as folder:
        tasks = [partial(_checked, name, Path(folder), overpass_url or "") for name in names]
        for number, result in in_workers(tasks, workers=1):
            name = names[number]
            outcomes[name] = _Outcome(False, result.text) if isinstance(result, Death) else result
            progress.step(60 + 40 * len(outcomes) / len(names), f"Tested: {TITLES[name].lower()}")

    answer = [_note(name, outcomes[name]) for name in names]
    if not overpass_url:
        answer.append(Note(TITLES[NETWORK], "not tested."))
    details = [outcome.details for outcome in outcomes.values() if outcome.details]
    text = diagnostic_text(os.environ, [*(note.line for note in answer), "", *details, "", *_libraries()])
    try:
        with drafting() as drafts:
            drafts.file(diagnostic).write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(f"The diagnostic file {diagnostic} cannot be written ({error}). Choose another.") from None
    faults = {name: "" if outcomes[name].passed else note.line for name, note in zip(names, answer, strict=False)}
    for fault in filter(None, faults.values()):
        progress.warn(fault)
    answer.append(Note("To get help", f"send the file {diagnostic}. It holds no password."))
    return Reply(faults, answer, failures=sum(map(bool, faults.values())))


def _checked(name: str, folder: Path, overpass_url: str) -> _Outcome:
    def cleaned(text: str) -> str:
        return without_secrets(
            text.replace(without_secrets(overpass_url), host_of(overpass_url)) if overpass_url else text
        )

    start = time.monotonic()
    try:
        from .checks import CHECKS

        text = CHECKS[name](folder, overpass_url)
    except InputError as error:
        return _Outcome(False, cleaned(str(error)))
    except Exception as error:
        return _Outcome(False, cleaned(repr(error)), cleaned(traceback.format_exc()))
    return _Outcome(True, text, f"{TITLES[name]} took {time.monotonic() - start:.1f} s.")


def _note(name: str, outcome: _Outcome) -> Note:
    if outcome.passed:
        return Note(TITLES[name], f"passed. {outcome.text}")
    remedy = _RUNTIME_REMEDY if os.name == "nt" and name in (PLAN, "integer_program") else ""
    return alarm(TITLES[name], f"FAILED. {outcome.text}{remedy}")


def _libraries() -> list[str]:
    return sorted({f"{item.name}=={item.version}" for item in importlib.metadata.distributions()}, key=str.lower)
