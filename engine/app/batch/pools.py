"""Shares cases out over this machine's cores, or over a Dask cluster."""

from __future__ import annotations

import multiprocessing
import os
import runpy
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from importlib import import_module
from pathlib import Path
from typing import Any

from ...core.errors import InputError
from ...core.resources import ROOT
from ...core.version import __version__
from .parcels import inputs, packed
from .table import Case
from .work import Done, run_case

# A pool takes the cases, and whether to keep their plan files. It yields each case with its result as it finishes.
Pool = Callable[[list[Case], bool], Iterator[tuple[Case, Done]]]
_LAUNCH = ROOT / "engine" / "launch.py"
_DIED = "The run ended suddenly, most likely for lack of memory."
# The most processes on one machine. More finish sooner if it has the cores, but each holds a whole scenario in memory.
# The value is a judgement.
_MAX_WORKERS = 32
# How long to wait for a cluster's scheduler, and then for its first worker. With less, a cluster that is still starting
# is given up on. With more, a wrong address takes longer to report. Both are judgements.
_CONNECT_S = 20
_FIRST_WORKER_S = 120


def locally(cases: list[Case], keep: bool) -> Iterator[tuple[Case, Done]]:
    """The pool of this machine's cores. If a process dies, the rest run one at a time, to find the case at fault."""
    unfinished = list(cases)
    workers = min(len(cases), _core_count(), _MAX_WORKERS)
    while unfinished:
        earlier_children = set(multiprocessing.active_children())
        executor = ProcessPoolExecutor(
            max_workers=workers,
            mp_context=multiprocessing.get_context("spawn"),
            # Each process first runs the launcher, so that it can import the engine.
            initializer=runpy.run_path,
            initargs=(str(_LAUNCH), None, "__worker__"),
        )
        try:
            futures = {executor.submit(run_case, case.values, keep, {}, __version__): case for case in unfinished}
            for future in as_completed(futures):
                done = future.result()
                case = futures.pop(future)
                unfinished.remove(case)
                yield case, done
        except BrokenProcessPool:
            if workers == 1:
                at_fault = unfinished.pop(0)
                yield at_fault, Done({"error": _DIED})
            workers = 1
        finally:
            if unfinished:  # shutting down would otherwise wait for the runs in progress
                for child in set(multiprocessing.active_children()) - earlier_children:
                    child.kill()
            executor.shutdown(cancel_futures=True)


def _core_count() -> int:
    """The cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def on_cluster(address: str) -> Pool:
    """The pool of the Dask cluster whose scheduler is at an address.

    Each task carries its input files, and returns its plan. The scheduler repeats the tasks of a worker that is lost.
    """
    try:
        distributed: Any = import_module("distributed")
    except ImportError:
        raise InputError(
            "A cluster (--scheduler) needs Dask. Install it with: pip install 'clearway[cluster]'"
        ) from None

    def pool(cases: list[Case], keep: bool) -> Iterator[tuple[Case, Done]]:
        if not cases:
            return
        try:
            with distributed.Client(address, timeout=_CONNECT_S, set_as_default=False) as client:
                client.wait_for_workers(1, timeout=_FIRST_WORKER_S)
                yield from _results(distributed, client, cases, keep)
        except (OSError, ValueError, TimeoutError) as error:
            raise InputError(
                f"The cluster at {address} cannot be reached, or has no worker ({error}). Start `dask scheduler` and "
                "`dask worker ADDRESS`, and run the batch again: it goes on where it stopped."
            ) from None

    return pool


def _results(distributed: Any, client: Any, cases: list[Case], keep: bool) -> Iterator[tuple[Case, Done]]:
    """Submit every case, and yield the results as they finish. An input that cases share is sent once."""
    sent: dict[tuple[str, Path], Any] = {}
    futures = {}
    for case in cases:
        parcels = {}
        for option, path, details in inputs(case.values):
            if (option, path) not in sent:  # a task, not scattered data, so that it outlives any worker
                sent[option, path] = client.submit(dict, packed(option, path), pure=False)
            parcels[option] = (path.name + details, sent[option, path])
        futures[client.submit(run_case, case.values, keep, parcels, __version__, pure=False)] = case
    for future in distributed.as_completed(list(futures), loop=client.loop):  # the client is not Dask's default one
        case = futures.pop(future)
        try:
            done = Done(*future.result())
        except distributed.KilledWorker:
            done = Done({"error": _DIED})
        except Exception as error:
            done = Done({"error": f"The cluster failed ({error!r:.200}). Is Clearway installed on every machine?"})
        future.release()
        yield case, done
