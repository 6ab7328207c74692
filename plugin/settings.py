"""What the QGIS profile says about the engine: its Python, its libraries, the proxy and the certificates."""

from __future__ import annotations

import contextlib
import os
from pathlib import Path
from urllib.parse import quote, urlsplit

from qgis.core import Qgis, QgsApplication, QgsNetworkAccessManager, QgsSettings
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtNetwork import QNetworkProxy, QNetworkProxyFactory, QNetworkProxyQuery

from ..engine.core.connections import CERTIFICATES_VARIABLE
from ..engine.core.diagnostic import HOST_VARIABLE
from ..engine.core.options import OPTIONS
from ..engine.files.drafts import drafting
from . import paths
from .child import ChildError
from .installer import engines
from .installer.systems import data_home
from .interpreter import Interpreter, own_python
from .resident import Launch

PYTHON_VARIABLE = "CLEARWAY_PYTHON"
PYTHON_KEY = "clearway/python"
HAS_LIBRARIES_KEY = "clearway/python_has_libraries"
OVERPASS_KEY = "clearway/overpass_url"
CENSUS_KEY = "clearway/census_url"
NEEDS_SET_UP = (
    "Clearway needs its libraries before it can plan. Choose Plugins > Clearway > Set up Clearway and press Run; "
    "it takes a few minutes, once. From a terminal: qgis_process run clearway:setup"
)


def profile_libraries() -> Path:
    """Where earlier releases kept the libraries. They are used until the next set-up."""
    return Path(QgsApplication.qgisSettingsDirPath(), "clearway")


def plans_home() -> Path:
    """The folder for the panel's results until the project is saved, and for the demo town."""
    return Path(QgsApplication.qgisSettingsDirPath(), "clearway-plans")


def chosen_python() -> str:
    """The other Python that the user chose in set-up, or ""."""
    return str(QgsSettings().value(PYTHON_KEY, "") or "")


def choose_python(python: str, *, has_libraries: bool) -> None:
    """Remember the Python for the engine; "" leaves the choice to set-up."""
    settings = QgsSettings()
    settings.setValue(PYTHON_KEY, python)
    settings.setValue(HAS_LIBRARIES_KEY, has_libraries)
    settings.sync()


def overpass_url() -> str:
    """The server that the panel has been given, or ""."""
    return str(QgsSettings().value(OVERPASS_KEY, "") or "")


def census_url() -> str:
    """The same for the census."""
    return str(QgsSettings().value(CENSUS_KEY, "") or "")


def engine_interpreter() -> Interpreter:
    """The Python that runs the engine, or a ChildError that says how to set one up."""
    if named := _python_with_libraries():
        return Interpreter(Path(named), foreign=True)
    for engine in _engines():
        if engine.still_works(os.environ):
            return engine.interpreter
    raise ChildError(NEEDS_SET_UP)


def engine_launch() -> Launch:
    """How to start the engine, or a ChildError that says how to set it up."""
    interpreter = engine_interpreter()
    return Launch(interpreter.command(paths.LAUNCHER), interpreter.environment(child_environment()))


def looks_set_up() -> bool:
    """A guess that starts no process, for offering set-up. `engine_interpreter` has the last word."""
    return bool(_python_with_libraries() or _engines())


def _python_with_libraries() -> str:
    has_libraries = QgsSettings().value(HAS_LIBRARIES_KEY, False, bool)
    return os.environ.get(PYTHON_VARIABLE) or (chosen_python() if has_libraries else "")


def _engines() -> list[engines.Engine]:
    """The one that set-up has built; then any that an earlier release left in the profile."""
    found = engines.in_home(data_home(os.environ))
    if python := chosen_python() or own_python():
        found += engines.in_profile(profile_libraries(), Interpreter(Path(python), foreign=bool(chosen_python())))
    return found


def child_environment() -> dict[str, str]:
    """This process's environment, with QGIS's proxy and certificates added."""
    manager = QgsNetworkAccessManager.instance()
    proxy = manager.fallbackProxy()
    if manager.useSystemProxy():  # which may come from a script that only the system can run
        server = QUrl(overpass_url() or OPTIONS["overpass_url"].default)
        proxy = next(iter(QNetworkProxyFactory.systemProxyForQuery(QNetworkProxyQuery(server))), proxy)
    added = {HOST_VARIABLE: f"QGIS {Qgis.version()}", **proxy_variables(proxy, manager.noProxyList())}
    with contextlib.suppress(OSError):  # the system's own certificates still count
        added[CERTIFICATES_VARIABLE] = str(_certificates_file())
    return {**os.environ, **added}


def _certificates_file() -> Path:
    """All that QGIS trusts, which is the system's and the user's own, and all that Python would trust without them."""
    parts = [bytes(QgsApplication.authManager().trustedCaCertsPemText())]
    usual = os.environ.get(CERTIFICATES_VARIABLE, "")
    with contextlib.suppress(ImportError):
        import certifi  # Windows fetches a public authority's certificate only once one of its own programs needs it

        usual = usual or certifi.where()
    if Path(usual).is_file():
        parts.append(Path(usual).read_bytes())
    content = b"\n".join(parts)
    if not content.strip():
        raise FileNotFoundError("QGIS has no certificates")
    file = data_home(os.environ) / "certificates.pem"
    if not file.is_file() or file.read_bytes() != content:
        with drafting() as drafts:
            drafts.file(file).write_bytes(content)
    return file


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
