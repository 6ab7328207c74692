"""Runs the command line from a folder of any name, with nothing installed: `python engine/launch.py plan ...`."""

import contextlib
import faulthandler
import importlib
import importlib.util
import multiprocessing
import os
import sys
import threading
from pathlib import Path

_MODULES_WITH_DLLS = ("_ssl", "_hashlib", "_sqlite3", "zlib", "_bz2", "_lzma", "_ctypes", "pyexpat")


def register_package() -> None:
    """Make the folder above this one importable as `clearway`."""
    root = Path(__file__).resolve().parents[1]
    spec = importlib.util.spec_from_file_location("clearway", root / "__init__.py")
    if spec is None or spec.loader is None:
        raise ImportError(f"{root} is not the Clearway folder")
    sys.modules["clearway"] = package = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(package)


def load_osgeo4w_modules() -> None:
    """Load the standard modules whose DLLs OSGeo4W's Python keeps among QGIS's own. Every process must.

    That folder is searched for no longer, since it also holds a C++ runtime on which OR-Tools crashes.
    """
    folder = Path(os.environ.get("OSGEO4W_ROOT", ""), "bin")
    if hasattr(os, "add_dll_directory") and "OSGEO4W_ROOT" in os.environ and folder.is_dir():
        with os.add_dll_directory(str(folder.resolve())):
            for name in _MODULES_WITH_DLLS:
                with contextlib.suppress(ImportError):  # whoever needs it will say so
                    importlib.import_module(name)


def keep_last_words(file: Path) -> None:
    """Send errors to a file, even those of a crash in compiled code, so that the parent can say why a worker died."""
    sys.stderr = file.open("a", buffering=1, encoding="utf-8")
    os.dup2(sys.stderr.fileno(), 2)
    faulthandler.enable(all_threads=False)


def end_with_parent() -> None:
    """Leave no stray process, even if the batch is killed."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


if __name__ == "__main__":
    # The engine's modules must not hide libraries of the same name.
    sys.path = [folder for folder in sys.path if Path(folder).resolve() != Path(__file__).resolve().parent]
    register_package()
    sys.exit(importlib.import_module("clearway.engine.app.cli").main())
elif __name__ == "__worker__":  # a process of a batch
    keep_last_words(Path(globals()["LAST_WORDS"]))
    load_osgeo4w_modules()
    register_package()
    threading.Thread(target=end_with_parent, daemon=True).start()
