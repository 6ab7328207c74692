"""Which processes are running, as Linux tells it."""

from contextlib import suppress
from pathlib import Path

HELD_ENGINE = Path(__file__).with_name("held_engine.py")


def held_engines(folder):
    """The ids of the held engines that write into this folder."""
    found = []
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):  # it has ended
            words = (process / "cmdline").read_bytes()
            found += [process.name] * (HELD_ENGINE.name.encode() in words and bytes(folder) in words)
    return found


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False
