"""Runs a script with one folder of libraries and no others: `python -S isolated.py LIBRARIES SCRIPT ...`.

The engine's libraries import others when they find them, and those that come with QGIS are built for another numpy.
"""

import os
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
    if sys.platform == "win32" and "OSGEO4W_ROOT" in os.environ:
        # OSGeo4W keeps the DLLs of ssl and sqlite3 here, and announces them in the start-up code that -S skips.
        folder = Path(os.environ["OSGEO4W_ROOT"], "bin")
        if folder.is_dir():
            os.add_dll_directory(str(folder.resolve()))
    runpy.run_path(sys.argv[0], run_name="__main__")


if __name__ == "__main__":
    main()
