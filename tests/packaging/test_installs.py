"""The wheel and a git URL each plan the demo town, away from the checkout and with no network."""

import json
import shutil
import site
import sys

from packages import ROOT, call, source_files

import clearway

OFFLINE = ("--no-index", "--no-deps", "--no-build-isolation")


def install_and_plan(requirement, folder):
    """Install into a new environment that borrows this one's libraries, and run its `clearway` command."""
    call(sys.executable, "-m", "venv", "--without-pip", "env", cwd=folder)
    (packages,) = folder.glob("env/lib/*/site-packages")
    (packages / "borrowed.pth").write_text("\n".join(site.getsitepackages()))
    call(folder / "env/bin/python", "-m", "pip", "install", *OFFLINE, requirement, cwd=folder)
    assert {f"{file.relative_to(packages)}" for file in packages.rglob("*")} > source_files("engine", "resources")
    (about,) = packages.glob("clearway-*.dist-info/METADATA")
    assert "Requires-Dist: shapely>=2.1" in about.read_text()
    assert "Requires-Dist: numba<0." in about.read_text()
    summary = json.loads(call(folder / "env/bin/clearway", "demo", "--out", "town", "--json", cwd=folder))
    assert summary["clear_min"] >= summary["bound_min"] > 0
    assert (folder / "town" / "plan.gpkg").is_file()


def test_the_wheel(dist, tmp_path):
    install_and_plan(dist / f"clearway-{clearway.__version__}-py3-none-any.whl", tmp_path)


def test_pip_install_of_a_git_url(tmp_path):
    clone = tmp_path / "any-name"
    shutil.copytree(ROOT, clone, ignore=shutil.ignore_patterns(".git", "__pycache__", ".*_cache", "demo-output"))
    call("git", "init", "-q", cwd=clone)
    call("git", "add", ".", cwd=clone)
    call("git", "-c", "user.name=test", "-c", "user.email=", "commit", "-qm", "Snapshot", cwd=clone)
    install_and_plan(f"git+{clone.as_uri()}", tmp_path)
