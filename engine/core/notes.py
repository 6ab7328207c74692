"""What a run has to say, line by line: its answer, warnings and assumptions."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum
from typing import Any

ANSWER = "answer"
WARNING = "warning"
ASSUMPTION = "assumption"


class Severity(Enum):
    """How much a note matters. Every hand-out decides by this, never by a note's words."""

    INFO = "info"
    CAUTION = "caution"  # the planner should check something
    ALARM = "alarm"  # people are left in danger, or a figure cannot be trusted
    UNKNOWN = ""  # plan files of format 1 do not say


@dataclass(frozen=True)
class Note:
    """One line. A headline, a warning and an assumption have no label."""

    label: str
    text: str
    severity: Severity = Severity.INFO
    kind: str = ANSWER

    @property
    def line(self) -> str:
        """The label and the text together."""
        return f"{self.label}: {self.text}" if self.label else self.text

    @property
    def is_alarm(self) -> bool:
        return self.severity is Severity.ALARM

    def row(self) -> dict[str, str]:
        """A row of the table `notes`. Its `text` is the whole line, so it can be read alone."""
        return {"kind": self.kind, "text": self.line, "label": self.label, "severity": self.severity.value}

    @classmethod
    def of_row(cls, row: Mapping[str, Any]) -> Note:
        """The note in a row of the table `notes`, in which any field may be absent or None."""
        line = row.get("text") or ""
        label = row.get("label") or ""
        if not line.startswith(f"{label}: "):
            label = ""
        text = line.removeprefix(f"{label}: ") if label else line
        severity = next((known for known in Severity if known.value == row.get("severity")), Severity.UNKNOWN)
        return cls(label, text, severity, row.get("kind") or "")


def alarm(label: str, text: str) -> Note:
    """A line of the answer that is shown in red."""
    return Note(label, text, Severity.ALARM)


def caution(label: str, text: str) -> Note:
    """A line of the answer that asks the planner to check something."""
    return Note(label, text, Severity.CAUTION)
