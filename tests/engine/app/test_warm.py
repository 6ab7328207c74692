import subprocess
import sys

import shapely
from packages import ROOT

SCRIPT = """
import runpy, sys
runpy.run_path(sys.argv[1])["register_package"]()
from numba.core.dispatcher import Dispatcher
from clearway.engine.app import cli

def compiled():
    modules = [module for name, module in sys.modules.items() if name.startswith("clearway.")]
    kernels = [item for module in modules for item in vars(module).values() if isinstance(item, Dispatcher)]
    return {(each.py_func.__module__, each.__name__, str(types)) for each in kernels for types in each.signatures}

cli.main(["compile"])
before = compiled()
for more in ("--departure=now", "--officers=1 --waves=2 --zone-routes=1", "--contraflow=best --carless=0.1"):
    assert cli.main(["plan", *sys.argv[2:], *more.split()]) == 0
sys.exit(str(sorted(name[:2] for name in compiled() - before)) if compiled() - before else 0)
"""


def test_a_first_plan_has_nothing_left_to_compile(village):
    village.layer("hazard", [shapely.box(-500, -500, 1000, 500)], lead=[100])
    village.layer("closures", [(250, 0)], start_min=[60], factor=[0])
    flags = [f"--{name}={value}" for name, value in (village.save() | {"people": 4000, "lead-field": "lead"}).items()]
    command = [sys.executable, "-c", SCRIPT, ROOT / "engine" / "launch.py", *flags]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr[-2000:]
