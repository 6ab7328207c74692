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


def run_child(
    command: Sequence[str],
    environment: Mapping[str, str],
    on_line: Callable[[str], None],
    cancelled: Callable[[], bool] = lambda: False,
) -> Exit:
    """Run the command to its end, passing on each line of its output in the calling thread."""
    with tempfile.TemporaryFile() as errors:
        try:
            child = subprocess.Popen(  # nosec B603
                command,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=errors,
                **start_options(sys.platform),
            )
        except (OSError, ValueError) as error:
            raise ChildError(f"Could not start {command[0]}: {error}") from error
        with child:
            try:
                _follow(child, on_line, cancelled)
            finally:
                _stop(child)
        errors.seek(0)
        return Exit(child.returncode, errors.read()[-4000:].decode("utf-8", "replace").strip())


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


def _follow(child: subprocess.Popen[bytes], on_line: Callable[[str], None], cancelled: Callable[[], bool]) -> None:
    lines: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
    threading.Thread(target=_read, args=(child.stdout, lines), daemon=True).start()
    reading = True
    while reading or child.returncode is None:
        stop_if_cancelled(cancelled)
        with contextlib.suppress(queue.Empty, subprocess.TimeoutExpired):
            if not reading:
                child.wait(POLL_S)
            elif (line := lines.get(timeout=POLL_S)) is None:
                reading = False
            else:
                on_line(line.decode("utf-8", "replace").rstrip())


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
