"""What a command hands back to its caller, and how the command line prints it."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ..core.notes import Note

_LABEL_WIDTH = 16  # a longer label pushes its own text along, and no other
_ALARM_MARK = "! "


class Reply(NamedTuple):
    """What a command found."""

    summary: dict[str, Any]  # by stored name, as `--json` prints it
    answer: Sequence[Note]
    layers: Sequence[str] = ()  # the map layers that have features
    failures: int = 0  # the runs of a batch that gave no result, or the checks that failed


def printed(answer: Sequence[Note], width: int | None = None) -> Iterator[str]:
    """Each line of an answer, with the labels in a column and the alarms marked. `width` wraps them."""
    for note in answer:
        start = _ALARM_MARK if note.is_alarm else " " * len(_ALARM_MARK)
        if note.label:
            start += f"{note.label}:".ljust(_LABEL_WIDTH) + " "
        if width is None:
            yield start + note.text
        else:
            yield textwrap.fill(note.text, width, initial_indent=start, subsequent_indent=" " * len(start))
