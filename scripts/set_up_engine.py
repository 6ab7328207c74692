"""Does what 'Set up Clearway' does, with no QGIS: `python scripts/set_up_engine.py [--bundle FILE]`."""

from __future__ import annotations

import argparse
import os
import runpy
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
runpy.run_path(str(ROOT / "engine" / "launch.py"))["register_package"]()

from clearway.plugin.child import ChildError  # noqa: E402
from clearway.plugin.installer import engines  # noqa: E402
from clearway.plugin.installer.console import Console  # noqa: E402
from clearway.plugin.installer.set_up import Installer, Request  # noqa: E402
from clearway.plugin.installer.systems import data_home  # noqa: E402


def main() -> None:
    """Every QGIS profile of this user then uses the engine."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bundle", type=Path, help="An offline bundle to install from.")
    parser.add_argument("--overpass-url", default="", help="The server for the self-test to try.")
    given = parser.parse_args()
    has_engine = bool(engines.in_home(data_home(os.environ)))
    request = Request(bundle=given.bundle, overpass_url=given.overpass_url, has_engine=has_engine)
    try:
        interpreter = Installer(request, os.environ, Console()).run()
    except ChildError as error:
        sys.exit(str(error))
    print(f"Clearway is ready. Its libraries are in {interpreter.libraries}")


if __name__ == "__main__":
    main()
