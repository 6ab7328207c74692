"""The wheel and a git URL each plan the demo town, away from the checkout and with no network."""

import json
import shutil
import site
import sys

from packages import ROOT, call, lend_kernels, source_files

import clearway

OFFLINE = ("--no-index", "--no-deps", "--no-build-isolation")


def git_url(folder):
    clone = folder / "any-name"
    shutil.copytree(ROOT, clone, ignore=shutil.ignore_patterns(".git", "__pycache__", ".*_cache", "demo-output"))
    call("git", "init", "-q", cwd=clone)
    call("git", "add", ".", cwd=clone)
    call("git", "-c", "user.name=test", "-c", "user.email=", "commit", "-qm", "Snapshot", cwd=clone)
    return f"git+{clone.as_uri()}"


def test_the_wheel_and_then_a_git_url(dist, tmp_path):
    """They go into one new environment that borrows this one's libraries."""
    call(sys.executable, "-m", "venv", "--without-pip", "env", cwd=tmp_path)
    (packages,) = tmp_path.glob("env/lib/*/site-packages")
    (packages / "borrowed.pth").write_text("\n".join(site.getsitepackages()))
    pip = (tmp_path / "env/bin/python", "-m", "pip")
    for requirement in (dist / f"clearway-{clearway.__version__}-py3-none-any.whl", git_url(tmp_path)):
        call(*pip, "install", *OFFLINE, requirement, cwd=tmp_path)
        assert {f"{file.relative_to(packages)}" for file in packages.rglob("*")} > source_files("engine", "resources")
        (about,) = packages.glob("clearway-*.dist-info/METADATA")
        assert "Requires-Dist: shapely>=2.1" in about.read_text()
        assert "Requires-Dist: numba<0." in about.read_text()
        lend_kernels(packages / "clearway")
        demo = (tmp_path / "env/bin/clearway", "demo", "--out", "town", "--json")
        summary = json.loads(call(*demo, cwd=tmp_path))
        assert summary["clear_min"] >= summary["bound_min"] > 0
        (tmp_path / "town" / "plan.gpkg").unlink()
        call(*pip, "uninstall", "--yes", "clearway", cwd=tmp_path)
        assert not list(packages.glob("clearway/**/*.py"))
