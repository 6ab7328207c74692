"""The engine that stays warm between runs while the panel is open. `engine/app/serve.py` is its other end."""

from __future__ import annotations

import contextlib
import json
import threading
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from .child import Child, ChildError, Exit, run_child


class Launch(NamedTuple):
    """How to start the engine. The name of a command and its arguments follow the words."""

    words: Sequence[str]
    environment: Mapping[str, str]


class Resident:
    """At most one process, which serves one run at a time. Any other run gets a process of its own."""

    def __init__(self) -> None:
        self._in_use = threading.Lock()
        self._child: Child | None = None
        self._launch: Launch | None = None  # None while none is wanted

    @property
    def pid(self) -> int | None:
        """Of the process, if it is running."""
        child = self._child
        return child.pid if child is not None and child.is_running else None

    def start(self, launch: Launch) -> None:
        """Have one ready from now on. It returns at once."""
        if self._in_use.acquire(blocking=False):
            try:
                self._have_ready(launch)
            finally:
                self._in_use.release()

    def stop(self) -> None:
        """End it, and start no other. One that is in use ends with its run."""
        self._launch = None
        if self._in_use.acquire(blocking=False):
            try:
                self._discard()
            finally:
                self._in_use.release()

    def run(
        self,
        launch: Launch,
        arguments: Sequence[str],
        places: Mapping[str, str],
        on_line: Callable[[str], None],
        cancelled: Callable[[], bool],
    ) -> Exit:
        """As `run_child`. `places` are more variables, for this run alone."""

        def by_itself() -> Exit:
            return run_child([*launch.words, *arguments], {**launch.environment, **places}, on_line, cancelled)

        if self._launch is None or not self._in_use.acquire(blocking=False):
            return by_itself()
        try:
            end = None
            if launch == self._launch:
                self._have_ready(launch)
                end = self._served({"arguments": list(arguments), "environment": dict(places)}, on_line, cancelled)
            return end or by_itself()
        finally:
            if self._launch is None:
                self._discard()
            else:
                self._have_ready(launch)
            self._in_use.release()

    def _served(self, request: object, on_line: Callable[[str], None], cancelled: Callable[[], bool]) -> Exit | None:
        """None if the process ended without starting on the request, as it does when it has rested too long."""
        child = self._child
        if child is None:
            return None
        marks: dict[str, dict[str, int]] = {}

        def hear(line: str) -> None:
            if line.startswith(('{"type": "started"', '{"type": "done"')):
                mark = json.loads(line)
                marks[mark["type"]] = mark
            else:
                on_line(line)

        try:
            child.tell(json.dumps(request))
            child.follow(hear, cancelled, until=lambda: "done" in marks)
        except BaseException:
            self._discard()
            raise
        if "started" not in marks:
            return None
        end = Exit(marks["done"]["status"] if "done" in marks else child.status, child.new_errors())
        if end.status not in (0, 2):  # anything but a result or bad input
            self._discard()
        return end

    def _have_ready(self, launch: Launch) -> None:
        if launch != self._launch or self.pid is None:
            self._discard()
            with contextlib.suppress(ChildError):  # a run by itself will say what is wrong
                self._child = Child([*launch.words, "serve"], launch.environment, takes_input=True)
        self._launch = launch

    def _discard(self) -> None:
        child, self._child = self._child, None
        if child is not None:
            child.close()


ENGINE = Resident()
