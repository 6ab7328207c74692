"""Shares cases out over this machine's cores, or over a Dask cluster."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from ...core.errors import InputError
from ...core.version import __version__
from ..workers import Death, core_count, in_workers
from .parcels import inputs, packed
from .table import Case
from .work import Done, run_case

# A pool takes the cases, and whether to keep their plan files. It yields each case with its result as it finishes.
Pool = Callable[[list[Case], bool], Iterator[tuple[Case, Done]]]
# The most processes on one machine. More finish sooner if it has the cores, but each holds a whole scenario in memory.
# The value is a judgement.
_MAX_WORKERS = 32
# How long to wait for a cluster's scheduler, and for a worker while it has none. With less, a cluster that is starting
# is given up on. With more, a wrong address takes longer to report. Both are judgements.
_CONNECT_S = 20
_WORKER_S = 120
_POLL_S = 0.1  # between looks at which runs have finished


def locally(cases: list[Case], keep: bool) -> Iterator[tuple[Case, Done]]:
    """The pool of this machine's cores."""
    tasks = [partial(run_case, case.values, keep, {}, __version__, case.downloads) for case in cases]
    for number, result in in_workers(tasks, min(len(cases), core_count(), _MAX_WORKERS)):
        yield cases[number], Done({"error": result.text}) if isinstance(result, Death) else result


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
                client.wait_for_workers(1, timeout=_WORKER_S)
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
    copies: dict[tuple[str, ...], Any] = {}
    futures = {}
    for case in cases:
        parcels = {}
        for option, path, details in inputs(case.values):
            if (option, path) not in sent:  # a task, not scattered data, so that it outlives any worker
                sent[option, path] = client.submit(dict, packed(option, path), pure=False)
            parcels[option] = (path.name + details, sent[option, path])
        names = tuple(case.downloads)
        if names not in copies:
            copies[names] = client.submit(dict, case.downloads, pure=False)
        futures[client.submit(run_case, case.values, keep, parcels, __version__, copies[names], pure=False)] = case
    while futures:
        future = next((future for future in futures if future.done()), None)
        if future is None:
            client.wait_for_workers(1, timeout=_WORKER_S)
            time.sleep(_POLL_S)
            continue
        case = futures.pop(future)
        try:
            done = Done(*future.result())
        except distributed.KilledWorker as error:
            worker = error.last_worker.address
            done = Done({"error": f"Each worker that tried this run died. The log of {worker} says why."})
        except Exception as error:
            done = Done({"error": f"The cluster failed ({error!r:.200}). Is Clearway installed on every machine?"})
        future.release()
        yield case, done
