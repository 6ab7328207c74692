"""Runs a script with one folder of libraries and no others: `python -S isolated.py LIBRARIES SCRIPT ...`.

The engine's libraries import others when they find them, and those that come with QGIS are built for another numpy.
"""

import runpy
import site
import sys
from pathlib import Path


def main() -> None:
    """Keep the standard library, add the libraries, and hand over to the script."""
    _, libraries, *sys.argv = sys.argv
    sys.path = [
        folder
        for folder in sys.path
        if Path(folder).resolve() != Path(__file__).resolve().parent
        and Path(folder).name not in ("site-packages", "dist-packages")
    ]
    site.addsitedir(libraries)
    launcher = Path(__file__).resolve().parents[1] / "engine" / "launch.py"
    runpy.run_path(str(launcher))["load_osgeo4w_modules"]()  # -S skips the start-up code that would find them
    runpy.run_path(sys.argv[0], run_name="__main__")


if __name__ == "__main__":
    main()
