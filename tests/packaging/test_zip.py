"""The plugin's ZIP, as the plugin directory and a new user get it. Any Python can run these."""

import configparser
import json
import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import loopback
import pytest
from packages import ROOT, call, lend_kernels, source_files

import clearway
from clearway.plugin.installer.systems import this_system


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
        assert line.startswith("#") or re.split("[<>]", line)[0] in metadata["general"]["about"]


def test_the_zip_passes_bandit_with_no_rule_skipped(dist, tmp_path):
    pytest.importorskip("bandit")
    shutil.unpack_archive(next(dist.glob("*.zip")), tmp_path)
    report = json.loads(call(sys.executable, "-m", "bandit", "-q", "-r", "-f", "json", "clearway", cwd=tmp_path))
    assert (report["results"], report["errors"]) == ([], [])
    assert report["metrics"]["_totals"]["loc"] > 10_000


@pytest.mark.slow
def test_the_zip_in_a_new_profile_online_and_from_a_bundle(dist, tmp_path):
    """Online, the pinned Python is out of reach. The bundle is made by the ZIP's own script."""
    program, wheels = os.environ.get("CLEARWAY_QGIS_PROCESS"), os.environ.get("CLEARWAY_TEST_WHEELS")
    if not (program and wheels):
        pytest.skip("scripts/test.sh provides qgis_process and the folder of wheels")
    profile = tmp_path / "Pat's profilé"
    plugins = profile / "profiles/default/python/plugins"
    shutil.unpack_archive(next(dist.glob("*.zip")), plugins)
    lend_kernels(plugins / "clearway")
    new_user = dict.fromkeys([name for name in os.environ if name.startswith("PIP_")] + ["CLEARWAY_PYTHON"])
    new_user |= {"QGIS_CUSTOM_CONFIG_PATH": str(profile), "XDG_CONFIG_HOME": str(profile), "no_proxy": "127.0.0.1"}
    new_user |= {"PIP_CONFIG_FILE": os.devnull, "PIP_NO_CACHE_DIR": "1", "QT_QPA_PLATFORM": "offscreen"}

    def qgis_process(*words):
        return call(program, *words, cwd=tmp_path, LC_ALL="C.UTF-8", **new_user)

    def sets_up_and_plans(home, *parameters):
        new_user["XDG_DATA_HOME"] = str(home)
        said = qgis_process("run", "clearway:setup", "--", *parameters)
        assert "Clearway is ready" in said and said.count(": passed.") == 4
        (libraries,) = home.glob("clearway/engine-*/libraries")
        locked = (ROOT / "plugin/installer/libraries.lock").read_text()
        assert next(libraries.glob("numba-*.dist-info")).stem.replace("-", "==") in locked
        town = "ROADS=roads.osm HAZARD=zones.geojson LEAD_FIELD=lead_min POPULATION=population.geojson"
        rest = "POPULATION_FIELD=people METHOD=t-info OUTPUT=plan.gpkg SHAPEFILES=shapes"
        results = json.loads(qgis_process("--json", "run", "clearway:plan", "--", *town.split(), *rest.split()))
        assert results["results"]["CLEAR_MIN"] >= results["results"]["BOUND_MIN"] > 0
        assert (tmp_path / "shapes" / "metering.qml").is_file()
        shutil.rmtree(home)
        return said

    engine_python = os.environ["CLEARWAY_PYTHON"]
    call(engine_python, ROOT / "engine" / "launch.py", "demo", "--out", ".", "--inputs-only", cwd=tmp_path)
    qgis_process("plugins", "enable", "clearway")
    with loopback.files(wheels) as server:
        address = f"http://{server.address}"
        new_user |= {"PIP_INDEX_URL": f"{address}/simple", "CLEARWAY_PYTHON_MIRROR": address}
        for settings in profile.rglob("QGIS3.ini"):
            settings.write_text(f"{settings.read_text()}\n[clearway]\noverpass_url={address}/api\n")
        said = sets_up_and_plans(tmp_path / "online")
        assert "Clearway's own Python was not downloaded" in said
        assert f"The network: FAILED. The server {server.address} refused" in said

        qgis_python = os.environ.get("CLEARWAY_QGIS_PYTHON", sys.executable)
        version = subprocess.check_output([qgis_python, "-V"], text=True).split()[1].rpartition(".")[0]
        script = plugins / "clearway/scripts/make_bundle.py"
        call(
            qgis_python, script, this_system().name, f"--for-python={version}", "--out=b.zip", cwd=tmp_path, **new_user
        )
    sets_up_and_plans(tmp_path / "offline", f"BUNDLE={tmp_path / 'b.zip'}")
    (tmp_path / "b.zip").unlink()
