"""What the QGIS profile says about the engine: its Python, its libraries and the proxy."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path
from urllib.parse import quote, urlsplit

from qgis.core import QgsApplication, QgsNetworkAccessManager, QgsSettings
from qgis.PyQt.QtNetwork import QNetworkProxy

from . import libraries
from .child import ChildError
from .interpreter import Interpreter, own_python

PYTHON_VARIABLE = "CLEARWAY_PYTHON"
PYTHON_KEY = "clearway/python"
HAS_LIBRARIES_KEY = "clearway/python_has_libraries"
OVERPASS_KEY = "clearway/overpass_url"
NEEDS_SET_UP = (
    "Clearway needs its libraries before it can plan. Choose Plugins > Clearway > Set up Clearway and press Run; "
    "it takes a few minutes, once. From a terminal: qgis_process run clearway:setup"
)


def libraries_home() -> Path:
    """The folder that holds one folder of libraries for each Python version. It outlasts plugin upgrades."""
    return Path(QgsApplication.qgisSettingsDirPath(), "clearway")


def plans_home() -> Path:
    """The folder for the panel's results until the project is saved, and for the demo town."""
    return Path(QgsApplication.qgisSettingsDirPath(), "clearway-plans")


def chosen_python() -> str:
    """The other Python that the user chose in set-up, or ""."""
    return str(QgsSettings().value(PYTHON_KEY, "") or "")


def choose_python(python: str, *, has_libraries: bool) -> None:
    """Remember the Python for the engine; "" means QGIS's own."""
    settings = QgsSettings()
    settings.setValue(PYTHON_KEY, python)
    settings.setValue(HAS_LIBRARIES_KEY, has_libraries)
    settings.sync()


def _chosen_has_libraries() -> bool:
    return bool(QgsSettings().value(HAS_LIBRARIES_KEY, False, bool))


def bare_interpreter(chosen: str) -> Interpreter:
    """The Python chosen, or else QGIS's own."""
    if chosen:
        return Interpreter(Path(chosen), foreign=True)
    if python := own_python():
        return Interpreter(python, foreign=False)
    raise ChildError(
        "Clearway cannot find QGIS's Python. Install Python 3.10 or later, and choose it under 'Another Python' in "
        "'Set up Clearway'."
    )


def engine_interpreter() -> Interpreter:
    """The Python that runs the engine, or a ChildError that says how to set one up."""
    if named := os.environ.get(PYTHON_VARIABLE):
        return bare_interpreter(named)
    interpreter = bare_interpreter(chosen_python())
    if _chosen_has_libraries():
        return interpreter
    folder = libraries.folder_for(interpreter, libraries_home(), os.environ)
    if libraries.is_current(folder):
        return replace(interpreter, libraries=folder)
    raise ChildError(NEEDS_SET_UP)


def looks_set_up() -> bool:
    """A guess that starts no process, for offering set-up. `engine_interpreter` has the last word."""
    named = os.environ.get(PYTHON_VARIABLE) or _chosen_has_libraries()
    return bool(named) or any(map(libraries.is_current, libraries_home().glob("python*")))


def child_environment() -> dict[str, str]:
    """This process's environment with QGIS's proxy added."""
    manager = QgsNetworkAccessManager.instance()
    return {**os.environ, **proxy_variables(manager.fallbackProxy(), manager.noProxyList())}


def proxy_variables(proxy: QNetworkProxy, direct_urls: list[str]) -> dict[str, str]:
    """A proxy as pip and the engine's downloads read it."""
    if not proxy.hostName():
        return {}
    scheme = "socks5h" if proxy.type() == QNetworkProxy.ProxyType.Socks5Proxy else "http"
    login = f"{quote(proxy.user(), safe='')}:{quote(proxy.password(), safe='')}@" if proxy.user() else ""
    url = f"{scheme}://{login}{proxy.hostName()}:{proxy.port()}"
    variables = {"http_proxy": url, "https_proxy": url}
    if hosts := [urlsplit(direct).hostname or direct for direct in direct_urls if direct]:
        variables["no_proxy"] = ",".join(hosts)
    return {name.upper(): value for name, value in variables.items()} if os.name == "nt" else variables
