"""Stays running between QGIS's requests, so that libraries, kernels and earlier stages are at hand.

A request is a line of JSON on standard input, with the `arguments` of a command and some `environment`. Its events
follow on standard output, between `started` and `done`. The process ends when that input closes, or after a long rest.
"""

from __future__ import annotations

import _thread
import gc
import json
import os
import queue
import tempfile
import threading
import time
import traceback
from collections.abc import Callable, Sequence
from contextlib import suppress

from ..core.progress import Event, Progress

IDLE_S = 1800.0  # it holds a plan's memory meanwhile, and takes some seconds to start again. A judgement
_GRACE_S = 3.0  # for a run to remove its drafts once nobody waits for it
_POLL_S = 0.5
_FAILED = 1


def serve(run: Callable[[Sequence[str]], int], say: Callable[[Event], None], idle_s: float) -> None:
    """Answer requests with `run`, which takes a command's arguments and gives its exit status."""
    pending = _requests()
    _warm_up(pending)
    while (line := _next(pending, idle_s)) is not None:
        request = json.loads(line)
        say({"type": "started"})
        os.environ.update(request["environment"])
        tempfile.tempdir = None  # or it would keep to the last request's folder
        try:
            status = run(request["arguments"])
        except Exception:
            traceback.print_exc()
            status = _FAILED
        say({"type": "done", "status": status})
        if status == _FAILED:  # after a fault of its own, or an interrupt, nothing that it holds is to be trusted
            return
        gc.collect()


def _requests() -> queue.SimpleQueue[bytes]:
    """The lines of standard input. When it closes, as it does if QGIS is killed, the process ends even in mid-run."""
    # On Windows, a library cannot load while a thread waits on standard input itself.
    source = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    pending: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def read() -> None:
        for line in source:
            pending.put(line)
        _thread.interrupt_main()
        time.sleep(_GRACE_S)
        os._exit(_FAILED)

    threading.Thread(target=read, daemon=True).start()
    return pending


def _warm_up(pending: queue.SimpleQueue[bytes]) -> None:
    """Load the libraries and kernels, or compile those, until there is a request."""
    from . import commands, warm  # noqa: F401

    with suppress(OSError):  # with no folder to work in, the first request will say so
        warm.compile_kernels(Progress(), is_wanted=pending.empty)
    gc.freeze()


def _next(pending: queue.SimpleQueue[bytes], idle_s: float) -> bytes | None:
    """It waits in short spells, since an interrupt is seen only between them."""
    for _ in range(max(round(idle_s / _POLL_S), 1)):
        with suppress(queue.Empty):
            return pending.get(timeout=_POLL_S)
    return None
