"""Runs the command line from a folder of any name, with nothing installed: `python engine/launch.py plan ...`."""

import importlib
import importlib.util
import multiprocessing
import os
import sys
import threading
from pathlib import Path


def register_package() -> None:
    """Make the folder above this one importable as `clearway`."""
    root = Path(__file__).resolve().parents[1]
    spec = importlib.util.spec_from_file_location("clearway", root / "__init__.py")
    if spec is None or spec.loader is None:
        raise ImportError(f"{root} is not the Clearway folder")
    sys.modules["clearway"] = package = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(package)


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
    register_package()
    threading.Thread(target=end_with_parent, daemon=True).start()
