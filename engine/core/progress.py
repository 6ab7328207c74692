"""How a run tells its caller what it is doing and what the planner should know."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

from .accounts import Account
from .notes import ASSUMPTION, WARNING, Note, Severity

Event = dict[str, Any]
_PART_PERCENT = 10  # of the progress bar, for one long piece of planning
_PLANNED_PERCENT = 78  # where the bar stands when all planning is done


@dataclass
class Progress:
    """Passes events to a listener, and keeps warnings and assumptions for the plan file."""

    listener: Callable[[Event], None] = lambda event: None
    warnings: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    percent: float = 0.0
    accounts: list[Account] = field(default_factory=list)

    def step(self, percent: float, text: str) -> None:
        """Announce the work that starts now."""
        self.percent = max(self.percent, percent)
        self.listener({"type": "progress", "percent": round(self.percent, 1), "text": text})

    def part(self, text: str) -> Callable[[float], None]:
        """A function that reports a long piece of planning by the share of it that is done."""
        start = self.percent
        return lambda share: self.step(min(start + _PART_PERCENT * share, _PLANNED_PERCENT), text)

    def estimate(self, text: str) -> None:
        """Give the evacuation time estimate ahead of the rest. Any thread may call this."""
        self.listener({"type": "estimate", "text": text})

    def warn(self, text: str) -> None:
        """Report something that may make the answer wrong, and that the planner can check."""
        if text not in self.warnings:
            self.warnings.append(text)
            self.listener({"type": "warning", "text": text})

    def assume(self, text: str) -> None:
        """Record a fact or planning assumption that the answer rests on."""
        if text not in self.assumptions:
            self.assumptions.append(text)
            self.listener({"type": "assumption", "text": text})

    def account(self, account: Account) -> None:
        """Record what became of an input."""
        if account not in self.accounts:
            self.accounts.append(account)
            self.listener({"type": "assumption", "text": account.text()})

    def notes(self) -> list[Note]:
        """The warnings so far, then the assumptions."""
        warnings = [Note("", text, Severity.CAUTION, WARNING) for text in self.warnings]
        return warnings + [Note("", text, Severity.INFO, ASSUMPTION) for text in self.assumptions]

    @contextmanager
    def listening(self) -> Iterator[None]:
        """Within this, `current` is this one."""
        token = _CURRENT.set(self)
        try:
            yield
        finally:
            _CURRENT.reset(token)


_CURRENT: ContextVar[Progress] = ContextVar("progress")


def current() -> Progress:
    """The running command's, for the file readers: they are called from everywhere, and may have to warn."""
    return _CURRENT.get(Progress())
