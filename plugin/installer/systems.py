"""The kinds of computer that the lock covers, and where each keeps a user's local data."""

from __future__ import annotations

import platform
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from .lock import release

HOME_VARIABLE = "CLEARWAY_HOME"


class System(NamedTuple):
    """An operating system and a kind of processor."""

    name: str
    title: str
    triple: str  # as the standalone Pythons are named
    oldest: tuple[int, ...] = ()  # version of macOS, or of glibc, for which every locked library has a wheel


SYSTEMS = {
    system.name: system
    for system in (
        System("windows", "64-bit Windows", "x86_64-pc-windows-msvc"),
        System("mac-arm", "macOS 14 or later on Apple silicon", "aarch64-apple-darwin", (14, 0)),
        System("mac-intel", "macOS 13 or later on Intel", "x86_64-apple-darwin", (13, 0)),
        System("linux", "Linux with glibc 2.28 or later on x86-64", "x86_64-unknown-linux-gnu", (2, 28)),
        System("linux-arm", "Linux with glibc 2.28 or later on Arm", "aarch64-unknown-linux-gnu", (2, 28)),
    )
}
_BY_PROCESSOR = {
    ("darwin", "arm64"): "mac-arm",
    ("darwin", "x86_64"): "mac-intel",
    ("linux", "x86_64"): "linux",
    ("linux", "aarch64"): "linux-arm",
}


def this_system() -> System | None:
    """This computer's, or None if the lock does not cover it. Windows on Arm runs the Intel programs."""
    if sys.platform == "win32":
        return SYSTEMS["windows"]
    # An Intel QGIS on Apple silicon is told that it runs on Intel. The name of the kernel gives it away.
    is_apple_silicon = sys.platform == "darwin" and "ARM64" in platform.version()
    return system_of("arm64" if is_apple_silicon else platform.machine())


def system_of(machine: str) -> System | None:
    """The system of a Python for that kind of processor on this Mac or Linux, if the lock covers it."""
    system = SYSTEMS.get(_BY_PROCESSOR.get((sys.platform, machine), ""))
    return system if system and _os_version() >= system.oldest else None


def _os_version() -> tuple[int, ...]:
    if sys.platform == "darwin":
        # An old Python is told that every later macOS is 10.16. The kernel's number is 9 ahead of macOS 11 to 15.
        return (release(platform.release())[0] - 9, 0)
    name, version = platform.libc_ver()
    return release(version) if name == "glibc" else ()


def data_home(environment: Mapping[str, str], system: str = sys.platform) -> Path:
    """Clearway's folder on this computer. It is not the roaming profile, which has quotas and is copied at log-on."""
    if environment.get(HOME_VARIABLE):
        return Path(environment[HOME_VARIABLE]).absolute()
    if system == "win32":
        return Path(environment.get("LOCALAPPDATA") or Path.home() / "AppData" / "Local", "Clearway")
    if system == "darwin":
        return Path.home() / "Library" / "Application Support" / "Clearway"
    return Path(environment.get("XDG_DATA_HOME") or Path.home() / ".local" / "share", "clearway")
