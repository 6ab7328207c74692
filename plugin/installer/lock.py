"""What the engine needs, and the exact files that the two locks pin for it."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from .. import paths

OLDEST_PYTHON = (3, 10)  # on which the engine runs
LOCKED_PYTHONS = ((3, 11), (3, 12), (3, 13))  # for which every locked library has a wheel
# The engine works without this one, since QGIS hands it the system's certificates.
_OPTIONAL = "truststore"


class Requirement(NamedTuple):
    """A library, and the versions of it that will do."""

    text: str  # as pip reads it
    name: str
    least: tuple[int, ...]
    below: tuple[int, ...] | None

    def allows(self, version: str) -> bool:
        return release(version) >= self.least and (self.below is None or release(version) < self.below)


class Standalone(NamedTuple):
    """The archive of the pinned Python for one system."""

    path: str  # below the address of the releases
    sha256: str

    @property
    def version(self) -> tuple[int, ...]:
        return release(self.path.partition("cpython-")[2])[:2]


def release(version: str) -> tuple[int, ...]:
    """A version's numbers, for comparing."""
    return tuple(int(number) for number in re.findall(r"\d+", version))


def dotted(version: tuple[int, ...]) -> str:
    return ".".join(map(str, version))


def requirements() -> list[Requirement]:
    """The libraries that the engine cannot do without."""
    needed = []
    for line in _lines(paths.REQUIREMENTS):
        rest, _, below = line.partition("<")
        name, _, least = rest.rstrip(",").partition(">=")
        needed.append(Requirement(line, name, release(least), release(below) or None))
    return [requirement for requirement in needed if requirement.name != _OPTIONAL]


def unmet(versions: Mapping[str, str]) -> list[str]:
    """The requirements that some libraries, given as their versions by name, do not meet."""
    return [need.text for need in requirements() if need.name not in versions or not need.allows(versions[need.name])]


def entries() -> list[str]:
    """Each locked library's version and hashes, as one line of a file of requirements."""
    return "\n".join(_lines(paths.LIBRARY_LOCK)).replace("\\\n", "").splitlines()


def standalone(triple: str) -> Standalone:
    """The pinned Python for a system."""
    sha256, path = next(line.split() for line in _lines(paths.PYTHON_LOCK) if triple in line)
    return Standalone(path, sha256)


def fingerprint() -> str:
    """Changes with either lock, and not with the line endings of a checkout."""
    pinned = [*_lines(paths.LIBRARY_LOCK), *_lines(paths.PYTHON_LOCK)]
    return hashlib.sha256("\n".join(pinned).encode()).hexdigest()


def _lines(file: Path) -> list[str]:
    lines = (line.strip() for line in file.read_text(encoding="utf-8").splitlines())
    return [line for line in lines if line and not line.startswith("#")]
