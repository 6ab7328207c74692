import subprocess
import sys
from pathlib import Path

import pytest
from qgis.core import QgsApplication
from qgis.PyQt.QtNetwork import QNetworkProxy

from clearway.plugin.child import start_options, windows_kill_command
from clearway.plugin.interpreter import Interpreter, own_python
from clearway.plugin.settings import child_environment, proxy_variables

MAC = "QGIS.app/Contents"


@pytest.mark.parametrize(
    ("platform", "program", "prefix", "python"),
    [
        ("win32", "OSGeo4W/bin/qgis-bin.exe", "OSGeo4W/apps/Python312", "OSGeo4W/apps/Python312/python.exe"),
        ("win32", "QGIS/bin/qgis.exe", "QGIS", "QGIS/bin/python.exe"),
        ("darwin", f"{MAC}/MacOS/QGIS", f"{MAC}/Frameworks", f"{MAC}/MacOS/python"),
        ("darwin", f"{MAC}/MacOS/QGIS", f"{MAC}/MacOS", f"{MAC}/MacOS/bin/python3"),
        ("darwin", f"{MAC}/MacOS/bin/qgis_process", "elsewhere", f"{MAC}/MacOS/bin/python3"),
        ("darwin", "conda/bin/qgis", "conda", "conda/bin/python3"),
        ("linux", "pyenv/shims/python3", "usr", "usr/bin/python3"),
    ],
)
def test_finds_the_python_inside_qgis(tmp_path, platform, program, prefix, python):
    def add(name):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch(0o755)

    add(program)
    assert own_python(platform, str(tmp_path / program), str(tmp_path / prefix)) is None
    add(python)
    assert own_python(platform, str(tmp_path / program), str(tmp_path / prefix)) == tmp_path / python


@pytest.mark.parametrize("foreign", [False, True])
def test_environment_drops_what_belongs_to_qgis(foreign):
    inherited = {"PROJ_LIB": "p", "Gdal_Data": "g", "PYTHONHOME": "h", "PATH": "x"}
    environment = Interpreter(Path("python"), foreign).environment(inherited)
    assert set(inherited) & set(environment) == ({"PATH"} if foreign else {"PATH", "PYTHONHOME"})


def test_a_folder_of_libraries_hides_those_of_qgis(tmp_path):
    (tmp_path / "libs").mkdir()
    (tmp_path / "libs" / "only_here.py").write_text("")
    script = tmp_path / "script.py"
    script.write_text(
        "import sys, sqlite3, only_here\nfrom importlib.util import find_spec\n"
        "print(sys.argv[1:], find_spec('qgis'), find_spec('layers'))"
    )
    command = Interpreter(Path(sys.executable), False, tmp_path / "libs").command(script, "a b")
    assert subprocess.check_output(command, text=True) == "['a b'] None None\n"


def test_windows_gets_no_console_and_kills_the_tree():
    assert start_options("win32") == {"creationflags": 0x08000000}
    assert start_options("darwin") == {"start_new_session": True}
    command = windows_kill_command(12, {"SYSTEMROOT": "D:/Win"})
    assert command == ["D:/Win/System32/taskkill.exe", "/T", "/F", "/PID", "12"]


def test_proxy_with_a_login():
    proxy = QNetworkProxy(QNetworkProxy.ProxyType.HttpProxy, "127.0.0.1", 3128, "office\\pat", "p@ss/1")
    url = "http://office%5Cpat:p%40ss%2F1@127.0.0.1:3128"
    expected = {"http_proxy": url, "https_proxy": url, "no_proxy": "localhost"}
    assert proxy_variables(proxy, ["http://localhost:8080/api", ""]) == expected
    assert proxy_variables(QNetworkProxy(), []) == {}


def test_another_python_is_kept_away_from_osgeo4w_s_dlls(tmp_path):
    folders = [str(tmp_path / name) for name in ("OSGeo4W/bin", "OSGeo4W/apps/Qt5/bin", "OSGeo4W-tools", "Windows")]
    inherited = {"OSGEO4W_ROOT": str(tmp_path / "OSGeo4W"), "PATH": ":".join(folders)}
    environment = Interpreter(Path("python"), foreign=True).environment(inherited)
    assert environment["PATH"].split(":") == folders[2:]
    assert "OSGEO4W_ROOT" not in environment


def test_the_engine_is_handed_the_certificates_that_qgis_trusts(monkeypatch, tmp_path):
    (tmp_path / "usual.pem").write_text("the usual ones")
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "usual.pem"))
    handed = Path(child_environment()["REQUESTS_CA_BUNDLE"]).read_bytes()
    trusted = QgsApplication.authManager().trustedCaCerts()
    assert trusted and all(bytes(certificate.toPem()).strip() in handed for certificate in trusted)
    assert handed.endswith(b"the usual ones")
