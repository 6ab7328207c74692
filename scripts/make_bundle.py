"""Makes the one file from which a computer with no network sets Clearway up: `python make_bundle.py windows`.

It runs on any connected computer that has Python 3.9 or later with pip, whatever its own system.
"""

from __future__ import annotations

import argparse
import os
import re
import runpy
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
runpy.run_path(str(ROOT / "engine" / "launch.py"))["register_package"]()

from clearway.engine.core.version import __version__  # noqa: E402
from clearway.engine.files.drafts import drafting  # noqa: E402
from clearway.plugin.child import ChildError, run_child  # noqa: E402
from clearway.plugin.installer import bundle, lock, standalone  # noqa: E402
from clearway.plugin.installer.console import Console  # noqa: E402
from clearway.plugin.installer.systems import SYSTEMS, System  # noqa: E402

_SYS_PLATFORMS = {"windows": "win32", "mac": "darwin", "linux": "linux"}
_OLDEST_GLIBC_MINOR = 17


def wheel_platforms(system: System) -> list[str]:
    """The tags of the wheels that run on a system. pip adds the older versions of macOS itself, but not of glibc."""
    processor = system.triple.partition("-")[0]
    if system.name == "windows":
        return ["win_amd64"]
    major, minor = system.oldest
    if system.name.startswith("mac"):
        return [f"macosx_{major}_{minor}_{processor.replace('aarch64', 'arm64')}"]
    tags = [f"manylinux_{major}_{older}_{processor}" for older in range(minor, _OLDEST_GLIBC_MINOR - 1, -1)]
    return [*tags, f"manylinux2014_{processor}"]


def pinned_for(system: System) -> str:
    """The lock's entries for a system. pip would take those for the computer that it runs on."""
    from pip._vendor.packaging.markers import Marker  # so that the script needs nothing but pip

    there = {"sys_platform": _SYS_PLATFORMS[system.name.partition("-")[0]]}
    entries = []
    for entry in lock.entries():
        marker = re.search(r";(.*?)(?= --hash)", entry)
        if marker is None or Marker(marker[1]).evaluate(there):
            entries.append(entry.replace(marker[0], "") if marker else entry)
    return "\n".join(entries)


def make(system: System, python: str | None, file: Path) -> None:
    """With `python`, the bundle has no Python, and its wheels are for that version."""
    version = lock.release(python) if python else lock.standalone(system.triple).version
    with tempfile.TemporaryDirectory() as scratch, drafting() as drafts:
        made = bundle.Bundle(Path(scratch, "bundle"), system, version)
        made.folder.mkdir()
        if not python:
            print("Downloading Python")
            standalone.download(system, made.folder / bundle.PYTHON_ARCHIVE, os.environ, Console())
        pinned = Path(scratch, "pinned.txt")
        pinned.write_text(pinned_for(system), encoding="utf-8")
        command = [sys.executable, "-m", "pip", "download", f"--requirement={pinned}", "--require-hashes", "--no-deps"]
        command += ["--only-binary=:all:", f"--dest={made.folder / bundle.WHEELS}", "--implementation=cp"]
        command += [
            f"--python-version={lock.dotted(version)}",
            *(f"--platform={tag}" for tag in wheel_platforms(system)),
        ]
        end = run_child(command, os.environ, print)
        if end.status:
            raise ChildError(end.errors)
        bundle.pack(made, drafts.file(file))


def main() -> None:
    """Nothing is written unless the bundle is whole."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("system", choices=SYSTEMS, help="That of the computer with no network.")
    parser.add_argument("--out", type=Path, help="The file. Default: clearway-VERSION-SYSTEM-bundle.zip.")
    parser.add_argument(
        "--for-python",
        choices=[lock.dotted(version) for version in lock.LOCKED_PYTHONS],
        help="Leave Python out, for a computer that has this version already.",
    )
    given = parser.parse_args()
    file = given.out or Path(f"clearway-{__version__}-{given.system}-bundle.zip")
    try:
        make(SYSTEMS[given.system], given.for_python, file)
    except (ChildError, OSError) as error:
        sys.exit(f"No bundle was written. {error}")
    print(f"Written to {file}. Choose it as 'Offline bundle' in 'Set up Clearway'.")


if __name__ == "__main__":
    main()
