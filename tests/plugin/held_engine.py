"""The real engine, held at its first report of progress, so that a test can stop it in mid-run on any machine."""

import json
import runpy
import sys
import time
from pathlib import Path


class Holding:
    def write(self, text):
        sys.__stdout__.write(text)
        if text.startswith("{") and json.loads(text).get("percent"):
            print(file=sys.__stdout__, flush=True)
            time.sleep(3600)

    def flush(self):
        sys.__stdout__.flush()


sys.stdout = Holding()
runpy.run_path(str(Path(__file__).resolve().parents[2] / "engine" / "launch.py"), run_name="__main__")
