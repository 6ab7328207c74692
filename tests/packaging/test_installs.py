"""Each way to install Clearway plans the demo town, away from the checkout and with no network."""

import configparser
import json
import os
import shutil
import site
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import clearway

ROOT = Path(clearway.__file__).parent
OFFLINE = ("--no-index", "--no-deps", "--no-build-isolation")


def call(*command, cwd, **variables):
    environment = {name: value for name, value in {**os.environ, **variables}.items() if value is not None}
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def dist(tmp_path_factory):
    pytest.importorskip("build", reason="scripts/test.sh installs the build tools")
    folder = tmp_path_factory.mktemp("dist")
    call("bash", ROOT / "scripts" / "package.sh", ".", cwd=folder, CLEARWAY_PYTHON=sys.executable, PIP_NO_INDEX="1")
    return folder


def source_files(*folders):
    files = (file for folder in folders for file in (ROOT / folder).rglob("*") if "__pycache__" not in file.parts)
    return {f"clearway/{file.relative_to(ROOT).as_posix()}" for file in files if file.is_file()}


def test_the_zip_suits_the_plugin_directory(dist):
    file = dist / f"clearway-{clearway.__version__}.zip"
    assert file.stat().st_size < 25e6
    with zipfile.ZipFile(file) as archive:
        names = set(archive.namelist())
        metadata = configparser.ConfigParser()
        metadata.read_string(archive.read("clearway/metadata.txt").decode())
    assert names > {"clearway/LICENSE", *source_files("engine", "plugin", "algorithms", "resources")}
    assert not [name for name in names if not name.startswith("clearway/") or "/tests/" in name or "/." in name]
    assert not {Path(name).suffix for name in names} & {".pyc", ".so", ".nbc", ".nbi"}
    assert metadata["general"]["version"] == clearway.__version__
    for line in (ROOT / "plugin" / "requirements.txt").read_text().splitlines():
        assert line.startswith("#") or line.partition(">=")[0] in metadata["general"]["about"]


def test_the_zip_in_a_new_profile(dist, tmp_path):
    program, wheels = os.environ.get("CLEARWAY_QGIS_PROCESS"), os.environ.get("CLEARWAY_TEST_WHEELS")
    if not (program and wheels):
        pytest.skip("scripts/test.sh provides qgis_process and the folder of wheels")
    profile = tmp_path / "Pat's profilé"
    shutil.unpack_archive(next(dist.glob("*.zip")), profile / "profiles/default/python/plugins")
    new_user = {"QGIS_CUSTOM_CONFIG_PATH": str(profile), "XDG_CONFIG_HOME": str(profile), "CLEARWAY_PYTHON": None}

    def qgis_process(*words):
        return call(program, *words, cwd=tmp_path, QT_QPA_PLATFORM="offscreen", LC_ALL="C.UTF-8", **new_user)

    call(sys.executable, ROOT / "engine" / "launch.py", "demo", "--out", ".", "--inputs-only", cwd=tmp_path)
    qgis_process("plugins", "enable", "clearway")
    assert "Clearway is ready" in qgis_process("run", "clearway:setup", "--", f"WHEELS={wheels}")
    town = "ROADS=roads.osm HAZARD=zones.geojson LEAD_FIELD=lead_min POPULATION=population.geojson"
    rest = "POPULATION_FIELD=people METHOD=t-info OUTPUT=plan.gpkg SHAPEFILES=shapes"
    results = json.loads(qgis_process("--json", "run", "clearway:plan", "--", *town.split(), *rest.split()))["results"]
    assert results["CLEAR_MIN"] >= results["BOUND_MIN"] > 0
    assert (tmp_path / "shapes" / "metering.qml").is_file()
    shutil.rmtree(profile)


def install_and_plan(requirement, folder):
    """Install into a new environment that borrows this one's libraries, and run its `clearway` command."""
    call(sys.executable, "-m", "venv", "--without-pip", "env", cwd=folder)
    (packages,) = folder.glob("env/lib/*/site-packages")
    (packages / "borrowed.pth").write_text("\n".join(site.getsitepackages()))
    call(folder / "env/bin/python", "-m", "pip", "install", *OFFLINE, requirement, cwd=folder)
    assert {f"{file.relative_to(packages)}" for file in packages.rglob("*")} > source_files("engine", "resources")
    (about,) = packages.glob("clearway-*.dist-info/METADATA")
    assert "Requires-Dist: shapely>=2.1" in about.read_text()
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
