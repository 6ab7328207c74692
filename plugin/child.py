"""Runs a child process line by line, and stops it and all that it started on Cancel.

Commands are lists of words and never pass through a shell, which is what bandit asks to be checked here.
"""

from __future__ import annotations

import contextlib
import os
import queue
import signal
import subprocess  # nosec B404
import sys
import tempfile
import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

POLL_S = 0.1
GRACE_S = 3.0  # for the child to tidy up before it is killed
CREATE_NO_WINDOW = 0x08000000
_LAST_BYTES = 4000  # of standard error, for a message


class ChildError(Exception):
    """The child could not start, failed or was cancelled. The message is for the user."""


class Feedback(Protocol):
    """As much of QgsProcessingFeedback as a job reports to."""

    def isCanceled(self) -> bool: ...
    def setProgress(self, percent: float) -> None: ...
    def setProgressText(self, text: str) -> None: ...
    def pushInfo(self, text: str) -> None: ...
    def pushWarning(self, text: str) -> None: ...
    def pushConsoleInfo(self, text: str) -> None: ...


@dataclass(frozen=True)
class Exit:
    """How a child ended."""

    status: int
    errors: str  # the end of its standard error


class Child:
    """A process whose output is read as it comes. It must be closed."""

    def __init__(self, command: Sequence[str], environment: Mapping[str, str], *, takes_input: bool = False) -> None:
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115 - `close` does
        self._errors_read = 0
        try:
            self._process = subprocess.Popen(  # nosec B603
                command,
                env=environment,
                stdin=subprocess.PIPE if takes_input else subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=self._errors,
                **start_options(sys.platform),
            )
        except (OSError, ValueError) as error:
            self._errors.close()
            raise ChildError(f"Could not start {command[0]}: {error}") from error
        self._lines: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._has_more = True
        threading.Thread(target=_read, args=(self._process.stdout, self._lines), daemon=True).start()

    @property
    def pid(self) -> int:
        return self._process.pid

    @property
    def is_running(self) -> bool:
        return self._process.poll() is None

    @property
    def status(self) -> int:
        """How it ended."""
        return self._process.wait()

    def tell(self, line: str) -> None:
        """Write a line to its input. If it has ended, `follow` finds that."""
        with contextlib.suppress(OSError):
            if self._process.stdin is not None:
                self._process.stdin.write(f"{line}\n".encode())
                self._process.stdin.flush()

    def follow(
        self, on_line: Callable[[str], None], cancelled: Callable[[], bool], until: Callable[[], bool] = lambda: False
    ) -> None:
        """Pass on each line of its output in the calling thread, until it ends or `until` holds."""
        while (self._has_more or self._process.returncode is None) and not until():
            stop_if_cancelled(cancelled)
            with contextlib.suppress(queue.Empty, subprocess.TimeoutExpired):
                if not self._has_more:
                    self._process.wait(POLL_S)
                elif (line := self._lines.get(timeout=POLL_S)) is None:
                    self._has_more = False
                else:
                    on_line(line.decode("utf-8", "replace").rstrip())

    def new_errors(self) -> str:
        """The end of what it has written to standard error since this was last asked."""
        self._errors.seek(self._errors_read)
        written = self._errors.read()
        self._errors_read += len(written)
        return written[-_LAST_BYTES:].decode("utf-8", "replace").strip()

    def close(self) -> None:
        """Stop it and all that it has started, if it is still running."""
        with self._errors, contextlib.suppress(OSError), self._process:
            _stop(self._process)


def run_child(
    command: Sequence[str],
    environment: Mapping[str, str],
    on_line: Callable[[str], None],
    cancelled: Callable[[], bool] = lambda: False,
) -> Exit:
    """Run the command to its end, passing on each line of its output in the calling thread."""
    with contextlib.closing(Child(command, environment)) as child:
        child.follow(on_line, cancelled)
        return Exit(child.status, child.new_errors())


def stop_if_cancelled(cancelled: Callable[[], bool]) -> None:
    """Raise a ChildError if the user has pressed Cancel."""
    if cancelled():
        raise ChildError("Cancelled.")


def start_options(platform: str) -> dict[str, Any]:
    """No console window on Windows; elsewhere a process group, so that one signal reaches the child's children."""
    return {"creationflags": CREATE_NO_WINDOW} if platform == "win32" else {"start_new_session": True}


def windows_kill_command(pid: int, environment: Mapping[str, str]) -> list[str]:
    """The words that end a process and its children on Windows, which has no signal for that."""
    program = Path(environment.get("SYSTEMROOT", "C:/Windows"), "System32", "taskkill.exe")
    return [str(program), "/T", "/F", "/PID", str(pid)]


def _read(output: Iterable[bytes], lines: queue.SimpleQueue[bytes | None]) -> None:
    with contextlib.suppress(ValueError):  # the pipe is closed after a Cancel
        for line in output:
            lines.put(line)
    lines.put(None)


def _stop(child: subprocess.Popen[bytes]) -> None:
    if child.returncode is not None:
        return
    if sys.platform == "win32":
        with contextlib.suppress(OSError):
            command = windows_kill_command(child.pid, os.environ)
            subprocess.run(command, capture_output=True, check=False, creationflags=CREATE_NO_WINDOW)  # nosec B603
        child.kill()
        child.wait()
    else:
        for order in (signal.SIGTERM, signal.SIGKILL):
            with contextlib.suppress(ProcessLookupError, PermissionError, subprocess.TimeoutExpired):
                os.killpg(child.pid, order)
                child.wait(GRACE_S)
