"""Helpers for the tests of the ZIP and the wheel."""

import os
import subprocess
from pathlib import Path

import clearway

ROOT = Path(clearway.__file__).parent


def call(*command, cwd, **variables):
    environment = {name: value for name, value in {**os.environ, **variables}.items() if value is not None}
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def source_files(*folders):
    files = (file for folder in folders for file in (ROOT / folder).rglob("*") if "__pycache__" not in file.parts)
    return {f"clearway/{file.relative_to(ROOT).as_posix()}" for file in files if file.is_file()}
