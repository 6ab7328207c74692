"""Runs tasks in other processes of this machine, and says why one of those died."""

from __future__ import annotations

import multiprocessing
import os
import runpy
import signal
import tempfile
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import NamedTuple, TypeVar

from ..core.resources import ROOT

_LAUNCH = ROOT / "engine" / "launch.py"
_KILLED = -9  # the status of a process that the system has ended, as it does when memory runs out
_LAST_CHARACTERS = 600  # of what a dead process said

_Result = TypeVar("_Result")


class Death(NamedTuple):
    """How the process of a task ended, with no result."""

    status: int | None
    last_words: str

    @property
    def text(self) -> str:
        if self.status == _KILLED:
            return "The run was ended by the system, most likely for lack of memory."
        status = self.status or 0
        how = signal.strsignal(-status) if status < 0 else f"status {status}"
        return f"The run ended suddenly ({how}). {self.last_words or 'It gave no reason.'}"


def core_count() -> int:
    """The cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def in_workers(tasks: Sequence[Callable[[], _Result]], workers: int) -> Iterator[tuple[int, _Result | Death]]:
    """Each task's number and result, as it finishes.

    If a process dies, the rest of the tasks run one at a time, to find the one at fault.
    """
    unfinished = list(range(len(tasks)))
    while unfinished:
        earlier_children = set(multiprocessing.active_children())
        with tempfile.TemporaryDirectory(prefix="clearway-", ignore_cleanup_errors=True) as folder:
            last_words = Path(folder, "errors.txt")
            last_words.touch()
            executor = ProcessPoolExecutor(
                max_workers=workers,
                mp_context=multiprocessing.get_context("spawn"),
                # Each process first runs the launcher, so that it can import the engine.
                initializer=runpy.run_path,
                initargs=(str(_LAUNCH), {"LAST_WORDS": str(last_words)}, "__worker__"),
            )
            children: set[BaseProcess] = set()
            try:
                futures = {}
                for number in unfinished:
                    futures[executor.submit(tasks[number])] = number
                    children |= set(multiprocessing.active_children()) - earlier_children
                for future in as_completed(futures):
                    result = future.result()
                    number = futures.pop(future)
                    unfinished.remove(number)
                    yield number, result
            except BrokenProcessPool:
                executor.shutdown()
                if workers == 1:
                    status = next((child.exitcode for child in children), None)
                    yield unfinished.pop(0), Death(status, _gist(last_words.read_text("utf-8", "replace")))
                workers = 1
            finally:
                if unfinished:  # shutting down would otherwise wait for the runs in progress
                    for child in children:
                        child.kill()
                executor.shutdown(cancel_futures=True)


def _gist(errors: str) -> str:
    """A crash names its place first, and an exception names its cause last."""
    for opening in ("Fatal Python error", "Windows fatal exception"):
        if opening in errors:
            return " ".join(errors[errors.rindex(opening) :].split())[:_LAST_CHARACTERS]
    return " ".join(errors.split())[-_LAST_CHARACTERS:]
