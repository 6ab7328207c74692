"""Helpers for the tests of the ZIP and the wheel."""

import os
import shutil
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


def lend_kernels(package):
    """Spare an installed copy the compiling that the checkout has done. numba knows a source by its time and size."""
    for compiled in (ROOT / "engine").rglob("*.nb[ic]"):
        source = compiled.parent.with_name(f"{compiled.name.partition('.')[0]}.py")
        installed = package / source.relative_to(ROOT)
        if installed.is_file() and installed.read_bytes() == source.read_bytes():
            shutil.copystat(source, installed)
            (installed.parent / "__pycache__").mkdir(exist_ok=True)
            shutil.copy(compiled, installed.parent / "__pycache__")
