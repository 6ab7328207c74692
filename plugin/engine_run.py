"""Runs one engine command, and turns its events into Processing feedback."""

from __future__ import annotations

import json
import shutil
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..engine.files.drafts import JOURNAL_VARIABLE, tidy_after_kill
from .child import ChildError, Exit, Feedback
from .resident import ENGINE, Launch, Resident


@dataclass
class _Listener:
    feedback: Feedback
    aliases: Mapping[str, str]
    result: dict[str, Any] | None = None
    step: str = ""
    errors: list[str] = field(default_factory=list)

    def __call__(self, line: str) -> None:
        try:
            event = json.loads(line)
            kind, text = event["type"], str(event.get("text", ""))
        except (ValueError, TypeError, KeyError):
            self.feedback.pushConsoleInfo(line)
            return
        for path, name in self.aliases.items():
            text = text.replace(path, name)
        if kind == "progress":
            self.feedback.setProgress(event["percent"])
            if text != self.step:  # the log would repeat it
                self.feedback.setProgressText(text)
            self.step = text
        elif kind == "warning":
            self.feedback.pushWarning(f"Warning: {text}")
        elif kind == "assumption":
            self.feedback.pushInfo(f"Assumed: {text}")
        elif kind == "estimate":  # the panel shows it at once
            getattr(self.feedback, "push_estimate", self.feedback.pushInfo)(text)
        elif kind == "error":
            self.errors.append(text)
        elif kind == "result":
            self.result = event


def run_engine(
    launch: Launch, arguments: Sequence[str], feedback: Feedback, aliases: Mapping[str, str], *, warm: bool = False
) -> dict[str, Any]:
    """The engine's result event, or a ChildError.

    `aliases` gives the user's name for each temporary file. With `warm`, the resident engine serves if there is one.
    """
    listener = _Listener(feedback, aliases)
    end = _run_and_tidy(ENGINE if warm else Resident(), launch, arguments, listener)
    if end.status == 0 and listener.result is not None and not listener.errors:
        return listener.result
    if listener.errors:
        if end.errors and end.status != 2:
            feedback.pushConsoleInfo(end.errors)
        raise ChildError("\n".join(listener.errors))
    if "ModuleNotFoundError" in end.errors:
        remedy = f"{launch.words[0]} lacks one of its libraries. Run 'Set up Clearway' again."
    elif end.status < 0:
        remedy = "The system ended it, perhaps for lack of memory. Try a smaller area."
    else:
        remedy = "Its last words follow." if end.errors else "It gave no reason."
    raise ChildError(f"Clearway's engine stopped with no result (status {end.status}). {remedy}\n{end.errors}".strip())


def _run_and_tidy(engine: Resident, launch: Launch, arguments: Sequence[str], listener: _Listener) -> Exit:
    """Cancel on Windows kills outright, so this process must remove the child's drafts and temporary files."""
    scratch = Path(tempfile.mkdtemp(prefix="clearway-"))
    journal = scratch / "drafts.jsonl"
    places = {JOURNAL_VARIABLE: str(journal), **dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(scratch))}
    try:
        return engine.run(launch, arguments, places, listener, listener.feedback.isCanceled)
    finally:
        tidy_after_kill(journal)
        shutil.rmtree(scratch, ignore_errors=True)
