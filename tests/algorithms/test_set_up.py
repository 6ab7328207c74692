import shutil
import sys
import zipfile
from pathlib import Path

import pytest
from in_qgis import Log, run, run_as_task
from qgis.core import QgsProcessingException

from clearway.plugin import paths, settings

pytestmark = pytest.mark.usefixtures("provider")


@pytest.fixture(autouse=True)
def needs(tmp_path, monkeypatch):
    """A new user, and an engine that needs one small library."""
    monkeypatch.delenv("CLEARWAY_PYTHON", raising=False)
    monkeypatch.setattr(paths, "REQUIREMENTS", tmp_path / "requirements.txt")
    paths.REQUIREMENTS.write_text("clearway_sample>=2\n")
    yield paths.REQUIREMENTS
    shutil.rmtree(settings.libraries_home(), ignore_errors=True)
    settings.choose_python("", has_libraries=False)


def wheels(folder, code=""):
    folder.mkdir()
    with zipfile.ZipFile(folder / "clearway_sample-2.0-py3-none-any.whl", "w") as wheel:
        about = "clearway_sample-2.0.dist-info"
        wheel.writestr("clearway_sample.py", code)
        wheel.writestr(f"{about}/METADATA", "Metadata-Version: 2.1\nName: clearway_sample\nVersion: 2.0\n")
        wheel.writestr(f"{about}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n")
        wheel.writestr(f"{about}/RECORD", "")
    return str(folder)


def test_a_run_before_set_up_says_what_to_do(provider):
    with pytest.raises(QgsProcessingException, match="Plugins > Clearway > Set up Clearway"):
        run("plan")
    log = Log()
    assert not run_as_task("plan", {"OUTPUT": "TEMPORARY_OUTPUT"}, log)[0]
    assert "Set up Clearway" in log.errors[0]
    assert provider.algorithm("plan").shortHelpString().startswith("<b>Clearway needs its libraries")


def test_set_up_then_failures_keep_what_works(tmp_path, needs):
    folder = Path(run("setup", WHEELS=wheels(tmp_path / "good", "GOOD = 1"))["LIBRARIES"])
    with pytest.raises(QgsProcessingException, match="installed but do not work"):
        run("setup", WHEELS=wheels(tmp_path / "bad", "raise ImportError"))
    with pytest.raises(QgsProcessingException, match="holds a wheel of every library"):
        run("setup", WHEELS=str(tmp_path))
    slow = wheels(tmp_path / "slow", "import time; print('importing'); time.sleep(3600)")
    log = Log()
    assert not run_as_task("setup", {"WHEELS": slow}, log, lambda: "importing" in log.lines)[0]
    assert list(folder.parent.iterdir()) == [folder]
    assert (folder / "clearway_sample.py").read_text() == "GOOD = 1"
    assert settings.engine_interpreter().libraries == folder

    needs.write_text("clearway_sample>=3\n")
    assert not settings.looks_set_up()
    with pytest.raises(QgsProcessingException, match="Set up Clearway"):
        run("plan")


def test_another_python_that_has_the_libraries_is_used_as_it_is(needs, tmp_path):
    needs.write_text("pip>=9\n")
    assert run("setup", PYTHON=sys.executable, WHEELS=str(tmp_path))["LIBRARIES"] == ""
    interpreter = settings.engine_interpreter()
    assert (interpreter.python, interpreter.foreign, interpreter.libraries) == (Path(sys.executable), True, None)


@pytest.mark.parametrize(
    ("reply", "message"), [('[[3, 9], "win-amd64"]', r"is Python 3\.9.*Another Python"), ("hi", "not a working Python")]
)
def test_an_unfit_python_is_refused(tmp_path, reply, message):
    python = tmp_path / "python"
    python.write_text(f"#!/bin/sh\necho '{reply}'\n")
    python.chmod(0o755)
    with pytest.raises(QgsProcessingException, match=message):
        run("setup", PYTHON=str(python), WHEELS=str(tmp_path))
    assert settings.chosen_python() == ""


def test_a_misspelt_parameter_installs_nothing(tmp_path):
    with pytest.raises(QgsProcessingException, match="has no parameter PYTHONS"):
        run("setup", PYTHONS=sys.executable, WHEELS=wheels(tmp_path / "good"))
    assert not settings.looks_set_up()
