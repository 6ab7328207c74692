"""Writes the two locks that set-up installs from, or checks them: `python scripts/lock.py [--upgrade | --check]`.

It needs uv, which is among the development tools, and the package index.
"""

from __future__ import annotations

import argparse
import json
import os
import re
import runpy
import subprocess  # nosec B404
import sys
import tarfile
import tempfile
from pathlib import Path
from urllib.parse import unquote

ROOT = Path(__file__).resolve().parents[1]
runpy.run_path(str(ROOT / "engine" / "launch.py"))["register_package"]()

from clearway.plugin import paths  # noqa: E402
from clearway.plugin.installer.lock import LOCKED_PYTHONS, dotted  # noqa: E402
from clearway.plugin.installer.pythons import described  # noqa: E402
from clearway.plugin.installer.systems import SYSTEMS, System  # noqa: E402
from clearway.plugin.interpreter import Interpreter  # noqa: E402

# Every system gets the same versions where it can, so that what is tested on one is what runs on the others.
_LIMITS = """
numba<0.63  # later ones have no wheel for Intel Macs
rasterio<1.4.4; sys_platform == "darwin"  # 1.4.4 needs macOS 15 on Intel
rasterio>=1.4.4; sys_platform != "darwin"  # 1.4.3 has no wheel for Linux on Arm
"""
_QUIETLY = ("--quiet", "--no-header", "--no-annotate", "--no-config", "--only-binary=:all:")


def uv(*words: str, **variables: str) -> subprocess.CompletedProcess[str]:
    """Run uv, with more variables in its environment."""
    command = [sys.executable, "-m", "uv", "--system-certs", *words]
    return subprocess.run(command, env=os.environ | variables, capture_output=True, text=True, check=False)  # nosec B603


def lock_libraries(folder: Path, *, upgrade: bool) -> None:
    """Pin every library, keeping the present versions unless told to upgrade."""
    limits = folder / "limits.txt"
    limits.write_text(_LIMITS)
    pinned = folder / "pinned.txt"
    if not upgrade:
        pinned.write_bytes(paths.LIBRARY_LOCK.read_bytes())
    oldest = f"--python-version={dotted(LOCKED_PYTHONS[0])}"
    everywhere = ("--universal", "--fork-strategy=fewest", "--generate-hashes", oldest)
    done = uv("pip", "compile", str(paths.REQUIREMENTS), f"-c{limits}", f"-o{pinned}", *everywhere, *_QUIETLY)
    if done.returncode:
        sys.exit(done.stderr)
    paths.LIBRARY_LOCK.write_text(f"# Written by scripts/lock.py.\n{pinned.read_text()}")


def lock_python(folder: Path) -> None:
    """Pin the newest standalone build that uv knows of the newest locked version."""
    listing = uv("python", "list", "--only-downloads", "--all-platforms", "--all-arches", "--output-format=json")
    builds = [build for build in json.loads(listing.stdout) if build["variant"] == "default"]
    lines = ["# Written by scripts/lock.py: the SHA-256 of each archive, and its path among the releases."]
    for system in SYSTEMS.values():
        wanted = re.compile(rf"cpython-{dotted(LOCKED_PYTHONS[-1])}\.\d+%2B\d+-{system.triple}-install_only")
        build = next(build for build in builds if wanted.search(build["url"]))
        path = unquote(build["url"].partition("/releases/download/")[2])
        lines.append(f"{_published_hash(build['key'], path, folder)}  {path}")
    paths.PYTHON_LOCK.write_text("\n".join([*lines, ""]))


def _published_hash(key: str, path: str, folder: Path) -> str:
    """uv carries each build's hash, but prints it only when a mirror has another file. This mirror has an empty one."""
    (folder / path).parent.mkdir(exist_ok=True)
    with tarfile.open(folder / path, "w:gz"):
        pass
    done = uv("python", "install", key, "--no-bin", f"--install-dir={folder / 'none'}", f"--mirror={folder.as_uri()}")
    found = re.search(r"Expected:\s+([0-9a-f]{64})", done.stderr)
    return found[1] if found else sys.exit(done.stderr)


def fault_on(system: System, version: tuple[int, ...]) -> str:
    """Why the lock is not a whole set of wheels that meets the requirements there; "" if it is."""
    oldest = dotted(system.oldest)
    platform = system.triple.replace("unknown-linux-gnu", f"manylinux_{oldest.replace('.', '_')}")
    target = (f"--python-platform={platform}", f"--python-version={dotted(version)}", *_QUIETLY)
    whole = uv(
        "pip", "compile", str(paths.REQUIREMENTS), f"-c{paths.LIBRARY_LOCK}", *target, MACOSX_DEPLOYMENT_TARGET=oldest
    )
    locked = uv("pip", "compile", str(paths.LIBRARY_LOCK), "--no-deps", *target, MACOSX_DEPLOYMENT_TARGET=oldest)
    differences = set(whole.stdout.split()) ^ set(locked.stdout.split())
    return whole.stderr + locked.stderr or " ".join(sorted(differences))


def main() -> None:
    """The locks are checked after they are written, too."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--upgrade", action="store_true", help="Take the newest versions, of Python too.")
    parser.add_argument("--check", action="store_true", help="Write nothing.")
    parser.add_argument("--fits", action="store_true", help="Only say, by the exit status, if it covers this Python.")
    given = parser.parse_args()
    if given.fits:
        sys.exit(not described(Interpreter(Path(sys.executable), foreign=False), os.environ).fits_lock)
    if not given.check:
        with tempfile.TemporaryDirectory() as folder:
            lock_libraries(Path(folder), upgrade=given.upgrade)
            if given.upgrade:
                lock_python(Path(folder))
    for system in SYSTEMS.values():
        for version in LOCKED_PYTHONS:
            if fault := fault_on(system, version):
                sys.exit(f"The lock fails for {system.title}, with Python {dotted(version)}:\n{fault}")
        print(f"The lock resolves for {system.title}.")


if __name__ == "__main__":
    main()
