"""The resident engine, driven as QGIS drives it. Neither end needs QGIS."""

import json
import os
import signal
import subprocess
import sys
import time

import pytest
from packages import ROOT
from processes import is_running

from clearway.plugin.child import ChildError
from clearway.plugin.resident import Launch, Resident

LAUNCHER = ROOT / "engine" / "launch.py"
LAUNCH = Launch([sys.executable, str(LAUNCHER)], dict(os.environ))


@pytest.fixture
def engine():
    engine = Resident()
    engine.start(LAUNCH)
    yield engine
    engine.stop()


def planned(engine, town, cancel_at=None, **more):
    events = []
    flags = [f"--{name}={value}" for name, value in (town.save() | {"people": 900} | more).items()]
    places = {"TMPDIR": str(town.folder)}

    def cancelled():
        return any(event["type"] == cancel_at for event in events)

    end = engine.run(
        LAUNCH, ["plan", *flags, "--events"], places, lambda line: events.append(json.loads(line)), cancelled
    )
    return end.status, events


def wait_until_ended(pid):
    deadline = time.monotonic() + 120
    while is_running(pid):
        assert time.monotonic() < deadline, "it is still running"
        time.sleep(0.05)


def test_one_process_serves_until_cancel_or_a_crash_and_is_then_replaced(engine, village):
    first = engine.pid
    status, events = planned(engine, village)
    kinds = [event["type"] for event in events]
    assert status == 0 and kinds.index("estimate") < kinds.index("result") == len(kinds) - 1
    assert events[-1]["answer"][0] in events[kinds.index("estimate")]["text"]
    assert planned(engine, village, people=0)[0] == 2
    assert planned(engine, village)[1][-1] == events[-1] and engine.pid == first

    with pytest.raises(ChildError, match="Cancelled"):
        planned(engine, village, "progress", people=901)
    assert not is_running(first) and engine.pid not in (None, first)
    os.kill(engine.pid, signal.SIGKILL)
    assert planned(engine, village)[1][-1] == events[-1]
    last = engine.pid
    engine.stop()
    assert not is_running(last) and engine.pid is None


def test_it_ends_after_a_rest():
    with subprocess.Popen([*LAUNCH.words, "serve", "--idle-s=0.1"], stdin=subprocess.PIPE) as process:
        assert process.wait(900) == 0


def test_killing_its_owner_in_mid_run_leaves_no_process(village):
    flags = [f"--{name}={value}" for name, value in village.save().items()]
    owner = f"""
import os, runpy, sys
runpy.run_path({str(LAUNCHER)!r})["register_package"]()
from clearway.plugin.resident import ENGINE, Launch
launch = Launch({LAUNCH.words!r}, dict(os.environ))
ENGINE.start(launch)
def die(line):
    print(ENGINE.pid, flush=True)
    os.kill(os.getpid(), 9)
ENGINE.run(launch, ["plan", *{flags!r}, "--people=900", "--events"], {{}}, die, lambda: False)
"""
    wait_until_ended(int(subprocess.run([sys.executable, "-c", owner], capture_output=True, check=False).stdout))
    assert not list(village.folder.glob(".clearway-*")) and not (village.folder / "plan.gpkg").exists()
