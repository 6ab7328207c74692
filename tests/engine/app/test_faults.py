"""An interrupted run leaves the earlier result whole."""

import signal
import subprocess
import sys
from pathlib import Path

import pytest

import clearway

LAUNCH = Path(clearway.__file__).parent / "engine" / "launch.py"


@pytest.mark.parametrize("order", [signal.SIGTERM, signal.SIGKILL])
def test_an_engine_that_is_stopped_while_it_writes(village, order):
    village.plan(people=100)
    out = village.folder / "plan.gpkg"
    earlier, flags = out.read_bytes(), [f"--{name}={value}" for name, value in village.save().items()]
    with subprocess.Popen(
        [sys.executable, LAUNCH, "plan", *flags, "--people=500", "--no-simulate", "--events"], stdout=subprocess.PIPE
    ) as child:
        next(line for line in child.stdout if b"Writing the layers" in line)
        child.send_signal(order)
    assert child.returncode != 0
    assert out.read_bytes() == earlier
    assert order == signal.SIGKILL or not list(village.folder.glob(".clearway*"))


def test_an_output_that_another_program_has_locked(village, monkeypatch):
    def refuse(draft, target):
        raise PermissionError(13, "The file is being used by another process")

    village.plan(people=100)
    earlier = (village.folder / "plan.gpkg").read_bytes()
    monkeypatch.setattr(Path, "replace", refuse)
    with pytest.raises(clearway.InputError, match="Close it in other programs"):
        village.plan(people=500)
    assert (village.folder / "plan.gpkg").read_bytes() == earlier
    assert not list(village.folder.glob(".clearway*"))
