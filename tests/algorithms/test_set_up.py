"""Set-up with a lock of two small libraries, a stand-in for the pinned Python, and an index on loopback."""

import hashlib
import os
import runpy
import shutil
import sys
import sysconfig
import tarfile
import zipfile
from pathlib import Path

import loopback
import pytest
from in_qgis import FAKE_ENGINE, Log, run, run_as_task
from qgis.core import QgsProcessingException

from clearway.plugin import paths, settings
from clearway.plugin.installer import pythons, set_up, systems

pytestmark = pytest.mark.usefixtures("provider")
SYSTEM = systems.this_system()
ARCHIVE = f"1/cpython-{sys.version_info[0]}.{sys.version_info[1]}.0+1-{SYSTEM.triple}.tar.gz"
OLD_PYTHON = """echo '{"version": [3, 9]}'"""
REAL_PYTHON = f'exec {sys.executable} "$@"'
SIGNED_PYTHON = f"export IS_SIGNED=1; {REAL_PYTHON}"
COMPILED = "import os\nif 'IS_SIGNED' in os.environ: raise ImportError('code signature not valid for use in process')"


def wheel(folder, name, module, code):
    folder.mkdir(exist_ok=True)
    file = folder / f"{name}-2.0-py3-none-any.whl"
    with zipfile.ZipFile(file, "w") as archive:
        about = f"{name}-2.0.dist-info"
        archive.writestr(f"{name}/__init__.py", "" if module else code)
        archive.writestr(f"{name}/{module or 'unused'}.py", code)
        archive.writestr(f"{about}/METADATA", f"Metadata-Version: 2.1\nName: {name}\nVersion: 2.0\n")
        archive.writestr(f"{about}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n")
        archive.writestr(f"{about}/RECORD", "")
    return f"{name}==2.0 \\\n    --hash=sha256:{hashlib.sha256(file.read_bytes()).hexdigest()}\n"


def wheels(folder, code=""):
    wheel(folder, "sample", "", code)
    return str(folder)


def program(path, script):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)
    return path


@pytest.fixture(autouse=True)
def internet(tmp_path, monkeypatch):
    """A new user whose computer has only QGIS's Python. Gives the server of the index and of the pinned Python."""
    served = tmp_path / "served"
    for name in ("REQUIREMENTS", "LIBRARY_LOCK", "PYTHON_LOCK"):
        monkeypatch.setattr(paths, name, tmp_path / name)
    paths.REQUIREMENTS.write_text("sample>=2\n")
    paths.LIBRARY_LOCK.write_text(
        wheel(served, "markupsafe", "_speedups", COMPILED) + wheel(served, "sample", "", "GOOD = 1")
    )
    (served / ARCHIVE).parent.mkdir()
    with tarfile.open(served / ARCHIVE, "w:gz") as archive:
        archive.add(program(tmp_path / "standalone", REAL_PYTHON), "python/bin/python3")
    paths.PYTHON_LOCK.write_text(f"{hashlib.sha256((served / ARCHIVE).read_bytes()).hexdigest()}  {ARCHIVE}\n")
    monkeypatch.setattr(paths, "LAUNCHER", FAKE_ENGINE)
    for name in [name for name in os.environ if name.startswith("PIP_") or name == "CLEARWAY_PYTHON"]:
        monkeypatch.delenv(name)
    with loopback.files(served) as server:
        for name, value in {
            "FAKE_ENGINE_FOLDER": tmp_path,
            "CLEARWAY_HOME": tmp_path / "home",
            "CLEARWAY_PYTHON_MIRROR": f"http://{server.address}",
            "PIP_INDEX_URL": f"http://{server.address}/simple",
            "PIP_CONFIG_FILE": os.devnull,
            "PIP_NO_CACHE_DIR": 1,
            "PIP_RETRIES": 0,
            "PATH": tmp_path / "bin",
            "no_proxy": "127.0.0.1",
        }.items():
            monkeypatch.setenv(name, str(value))
        yield server
    shutil.rmtree(settings.profile_libraries(), ignore_errors=True)
    settings.choose_python("", has_libraries=False)


@pytest.fixture
def qgis_python(tmp_path, monkeypatch):
    """Gives QGIS another Python."""

    def replace(script):
        python = program(tmp_path / "QGIS" / "python", script)
        for module in (pythons, set_up, settings):
            monkeypatch.setattr(module, "own_python", lambda: python)

    return replace


def engine_folders(tmp_path):
    return sorted((tmp_path / "home").glob("engine-*"))


def test_a_run_before_set_up_says_what_to_do(provider):
    with pytest.raises(QgsProcessingException, match="Plugins > Clearway > Set up Clearway"):
        run("plan")
    log = Log()
    assert not run_as_task("plan", {"OUTPUT": "TEMPORARY_OUTPUT"}, log)[0]
    assert "Set up Clearway" in log.errors[0]
    assert provider.algorithm("plan").shortHelpString().startswith("<b>Clearway needs its libraries")


@pytest.mark.parametrize("script", [OLD_PYTHON, SIGNED_PYTHON])
def test_the_engine_has_its_own_python_outside_the_profile(qgis_python, tmp_path, script):
    qgis_python(script)
    results = run("setup")
    (folder,) = engine_folders(tmp_path)
    assert results == {"INTERPRETER": str(folder / "python/bin/python3"), "LIBRARIES": str(folder / "libraries")}
    assert settings.engine_interpreter().python == folder / "python/bin/python3"
    assert {path.name for path in folder.iterdir()} == {"python", "libraries", "engine.json"}
    assert not settings.profile_libraries().exists()


@pytest.mark.parametrize(
    ("system", "folder"),
    [
        ("win32", "C/Local/Clearway"),
        ("darwin", "Library/Application Support/Clearway"),
        ("linux", ".local/share/clearway"),
    ],
)
def test_the_local_data_folder(system, folder):
    assert systems.data_home({"LOCALAPPDATA": "C/Local", "APPDATA": "C/Roaming"}, system).match(folder)


@pytest.mark.parametrize("blocked", ["missing", "changed"])
def test_out_of_reach_it_takes_the_first_suitable_python(qgis_python, tmp_path, internet, blocked):
    archive = tmp_path / "served" / ARCHIVE
    archive.unlink() if blocked == "missing" else archive.write_text("<html>Blocked by policy</html>")
    qgis_python(SIGNED_PYTHON)
    program(tmp_path / "bin" / "python3.13", OLD_PYTHON)
    with pytest.raises(QgsProcessingException, match=r"(?s)No suitable Python.*signature.*too old.*diagnostic"):
        run("setup")
    assert not [path for path in internet.asked if "sample" in path]
    assert "cannot load a compiled library" in (tmp_path / "home" / "clearway-diagnostic.txt").read_text()
    suitable = program(tmp_path / "bin" / "python3", REAL_PYTHON)
    assert run("setup")["INTERPRETER"] == str(suitable)
    program(suitable, OLD_PYTHON)
    with pytest.raises(QgsProcessingException, match="Set up Clearway"):
        run("plan")


def test_no_failure_harms_the_engine_that_works(tmp_path, monkeypatch):
    libraries = Path(run("setup")["LIBRARIES"])

    def fails(message, **parameters):
        with pytest.raises(QgsProcessingException, match=message):
            run("setup", **parameters)

    fails("installed but do not work", WHEELS=wheels(tmp_path / "bad", "raise ImportError"))
    fails("holds a wheel of every library", WHEELS=str(tmp_path))
    slow = wheels(tmp_path / "slow", "import time; print('importing'); time.sleep(3600)")
    log = Log()
    assert not run_as_task("setup", {"WHEELS": slow}, log, lambda: "importing" in log.lines)[0]
    with monkeypatch.context() as patch:
        patch.setenv("FAKE_ENGINE_MODE", "batch")
        fails("(?s)failed its self-test.*batch FAILED")
    wheels(tmp_path / "served", "TAMPERED = 1")
    fails("not the file that Clearway has pinned")
    assert engine_folders(tmp_path) == [libraries.parent]
    assert (libraries / "sample" / "__init__.py").read_text() == "GOOD = 1"
    assert settings.engine_interpreter().libraries == libraries

    paths.REQUIREMENTS.write_text("sample>=1,<2\n")
    assert not settings.looks_set_up()


def test_a_virus_scanner_that_blocks_renames_and_removals_loses_nothing(tmp_path, monkeypatch):
    first = run("setup", WHEELS=wheels(tmp_path / "first"))["LIBRARIES"]
    rename = Path.rename

    def held(path, target):
        if path.name == "new" or "engine-" in str(path):
            raise PermissionError(f"{path} is in use")
        return rename(path, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "rename", held)
        patch.setattr(Path, "replace", held)
        patch.setattr(shutil, "rmtree", lambda *_, **__: None)
        second = run("setup", WHEELS=wheels(tmp_path / "second"))["LIBRARIES"]
    assert str(settings.engine_interpreter().libraries) == second != first
    run("setup", WHEELS=str(tmp_path / "second"))
    assert len(engine_folders(tmp_path)) == 1


@pytest.mark.parametrize(("check", "is_kept"), [("network", True), ("batch", True), ("plan", False)])
def test_a_first_engine_is_kept_if_it_can_plan(monkeypatch, check, is_kept):
    monkeypatch.setenv("FAKE_ENGINE_MODE", check)
    assert run_as_task("setup", {}, Log())[0] == is_kept == settings.looks_set_up()


def test_the_libraries_of_an_earlier_release_serve_until_the_next_set_up(tmp_path):
    earlier = settings.profile_libraries() / f"python3.{sys.version_info[1]}-{sysconfig.get_platform()}"
    shutil.unpack_archive(tmp_path / "served" / "sample-2.0-py3-none-any.whl", earlier, "zip")
    (earlier / "clearway-requirements.txt").write_text("sample>=2")
    paths.REQUIREMENTS.write_text("sample>=2,<3\ntruststore\n")
    assert settings.looks_set_up()
    assert settings.engine_interpreter().libraries == earlier
    libraries = run("setup")["LIBRARIES"]
    assert str(settings.engine_interpreter().libraries) == libraries
    assert not earlier.exists()


def test_a_proxy_s_refusal_is_named_without_the_password(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "example.invalid")
    monkeypatch.setenv("PIP_INDEX_URL", "https://127.0.0.1:9/simple")
    monkeypatch.setenv("PIP_RETRIES", "1")  # pip names the cause only as it tries again
    log = Log()
    with loopback.proxy("pat:right") as proxy:
        for name in ("http_proxy", "https_proxy"):
            monkeypatch.setenv(name, f"http://pat:hunter2@{proxy.address}")
        assert not run_as_task("setup", {}, log)[0]
    said = "\n".join(log.lines) + (tmp_path / "home" / "clearway-diagnostic.txt").read_text()
    assert "127.0.0.1 is behind a proxy that asks for a login" in said
    assert "The package index is behind a proxy that asks for a login" in said
    assert "hunter2" not in said


@pytest.fixture
def bundle(tmp_path, monkeypatch):
    """Makes a bundle with the script."""
    monkeypatch.setitem(sys.modules, "clearway", sys.modules["clearway"])  # the script registers the package again
    script = runpy.run_path(str(paths.ROOT / "scripts" / "make_bundle.py"))

    def make(system=SYSTEM, python=None):
        script["make"](system, python, tmp_path / "Pat's bundle.zip")
        return str(tmp_path / "Pat's bundle.zip")

    return make


def test_a_bundle_needs_no_network_and_no_python(bundle, qgis_python, internet, tmp_path):
    file = bundle()
    qgis_python(OLD_PYTHON)
    internet.asked.clear()
    log = Log()
    assert Path(run("setup", log, BUNDLE=file)["INTERPRETER"]).is_relative_to(tmp_path / "home")
    assert not internet.asked
    assert "tested ['events', 'offline', 'out']" in log.lines


def test_a_wrong_bundle_is_refused(bundle, tmp_path):
    def refused(file, message):
        with pytest.raises(QgsProcessingException, match=message):
            run("setup", BUNDLE=str(file))

    refused(bundle(systems.SYSTEMS["windows"], "3.13"), f"is for 64-bit Windows. Make one for '{SYSTEM.name}'")
    refused(bundle(python="3.12" if sys.version_info[1] != 12 else "3.13"), "and the bundle is for 3.1")
    whole = Path(bundle()).read_bytes()
    (tmp_path / "cut.zip").write_bytes(whole[: len(whole) // 2])
    refused(tmp_path / "cut.zip", "is no Clearway bundle, or is cut short")
    file = bundle()
    paths.LIBRARY_LOCK.write_text("sample==3.0")
    refused(file, "with other libraries than this one")
    assert not engine_folders(tmp_path)


def test_another_python_that_has_the_libraries_is_used_as_it_is(tmp_path):
    paths.REQUIREMENTS.write_text("pip>=9\n")
    assert run("setup", PYTHON=sys.executable, WHEELS=str(tmp_path))["LIBRARIES"] == ""
    interpreter = settings.engine_interpreter()
    assert (interpreter.python, interpreter.foreign, interpreter.libraries) == (Path(sys.executable), True, None)


@pytest.mark.parametrize(
    ("script", "message"), [(OLD_PYTHON, r"is Python 3\.9.*Another Python"), ("echo hi", "not a working Python")]
)
def test_an_unfit_python_is_refused(tmp_path, script, message):
    with pytest.raises(QgsProcessingException, match=message):
        run("setup", PYTHON=str(program(tmp_path / "python", script)), WHEELS=str(tmp_path))
    assert settings.chosen_python() == ""


def test_a_misspelt_parameter_installs_nothing(tmp_path):
    with pytest.raises(QgsProcessingException, match="has no parameter PYTHONS"):
        run("setup", PYTHONS=sys.executable, WHEELS=wheels(tmp_path / "good"))
    assert not settings.looks_set_up()


def test_the_self_test_leaves_a_diagnostic_even_with_no_engine():
    results = run("selftest")
    assert not results["PASSED"]
    assert "Started by: QGIS 3." in Path(results["OUTPUT"]).read_text()
    run("setup")
    results = run("selftest")
    assert results["PASSED"] and Path(results["OUTPUT"]).read_text() == "diagnostic"
