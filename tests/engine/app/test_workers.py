"""Workers that die, and workers on OSGeo4W's Python, whose DLL folder is put in by a stand-in."""

import ctypes
import os
import signal
import subprocess
import sys
from functools import partial
from pathlib import Path

import pandas as pd
import pytest

import clearway
from clearway.engine.app.workers import in_workers

ROOT = Path(clearway.__file__).parent
# sqlite3 loads only while QGIS's folder is searched for DLLs, and OR-Tools only while it is not.
OSGEO4W = """
import os, sys
searched = []
class Folder:
    def __init__(self, path): searched.append(path)
    def __enter__(self): return self
    def __exit__(self, *error): searched.pop()
class Windows:
    def find_spec(self, name, *rest):
        if name == "_sqlite3" and not searched:
            raise ImportError("DLL load failed while importing _sqlite3")
        if name == "ortools" and searched:
            raise ImportError("the C++ runtime is too old")
os.add_dll_directory = Folder
sys.meta_path.insert(0, Windows())
"""


@pytest.mark.skipif(sys.platform == "win32", reason="the faults are put in by signals")
def test_each_dead_worker_s_real_error_is_given_and_the_rest_finish():
    tasks = [
        partial(abs, -1),
        partial(ctypes.string_at, 0),
        partial(signal.raise_signal, signal.SIGKILL),
        partial(exec, "import os; os.write(2, b'no such DLL'); os._exit(3)"),
        partial(abs, -5),
    ]
    results = dict(in_workers(tasks, 2))
    assert (results[0], results[4]) == (1, 5)
    assert "Segmentation fault" in results[1].text and "string_at" in results[1].text
    assert "lack of memory" in results[2].text
    assert results[3].text == "The run ended suddenly (status 3). no such DLL"


def batch_on_osgeo4w(village, root):
    folder = village.folder
    village.save()
    (folder / "OSGeo4W" / "bin").mkdir(parents=True)
    (folder / "cases.csv").write_text("name,people\na,500")
    # Every Python imports the module of a warning's category as it starts, even with -S.
    environment = os.environ | {"PYTHONPATH": str(folder), "PYTHONWARNINGS": "ignore::osgeo4w.Start", **root}
    (folder / "osgeo4w.py").write_text(OSGEO4W + "class Start(Warning): pass")
    libraries = Path(pd.__file__).parents[1]
    command = [sys.executable, "-S", ROOT / "plugin" / "isolated.py", libraries, ROOT / "engine" / "launch.py"]
    command += ["batch", "cases.csv", "--roads=roads.osm", "--hazard=hazard.gpkg", "--no-simulate", "--out=study"]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, check=False)


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in would hide the real function")
def test_a_batch_on_osgeo4w_finds_sqlite_and_not_the_old_runtime(village):
    done = batch_on_osgeo4w(village, {"OSGEO4W_ROOT": str(village.folder / "OSGeo4W")})
    assert done.returncode == 0, done.stderr
    assert pd.read_csv(village.folder / "study" / "results.csv").vehicles.tolist() == pytest.approx([300])


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in would hide the real function")
def test_the_stand_in_has_the_fault(village):
    assert "DLL load failed" in batch_on_osgeo4w(village, {}).stderr
