"""Drives the real QGIS window under Xvfb, with the real engine. The steps are in window_tour.py."""

import json
import os
import signal
import socket
import subprocess
from pathlib import Path

import pytest

from clearway.plugin import paths

STEPS = (
    "asks_for_a_zone",
    "opens_the_demo",
    "draws_and_undoes",
    "reshapes_a_zone",
    "plans_on_downloaded_roads",
    "keeps_names_as_text",
    "plays_on_the_time_slider",
    "cancels_a_second_run",
    "strikes_an_exit_and_compares",
    "zooms_to_a_bottleneck",
    "opens_the_dialogs",
    "offers_orders_next",
    "takes_a_raster_in_a_dialog",
    "saves_and_reopens",
    "unloads_in_mid_run",
    "estimates_in_three_clicks",
)
LIMIT_S = 1800  # only a hang reaches it
START = f"""
import sys
sys.path.append({str(Path(__file__).parent)!r})
import window_tour
from qgis.PyQt.QtCore import QTimer
QTimer.singleShot(0, window_tour.main)
"""
# Left alone, QGIS asks the internet for news. Its proxy is a port of the test's own that answers nobody.
SETTINGS = """
[proxy]
proxyEnabled=true
proxyType=HttpProxy
proxyHost=127.0.0.1
proxyPort={port}
noProxyUrls=http://127.0.0.1
[PythonPlugins]
processing=true
"""


@pytest.fixture(scope="module")
def dead_port():
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


@pytest.fixture(scope="module")
def tour(engine_python, tmp_path_factory, dead_port):
    work = tmp_path_factory.mktemp("window")
    profile = work / "profiles" / "default"
    for folder in ("python/plugins", "QGIS"):
        (profile / folder).mkdir(parents=True)
    (profile / "python" / "plugins" / "clearway").symlink_to(paths.ROOT)
    (profile / "QGIS" / "QGIS3.ini").write_text(SETTINGS.format(port=dead_port))
    (work / "start.py").write_text(START)
    (work / "report.json").write_text("{}")
    environment = {name: value for name, value in os.environ.items() if name != "QGIS_CUSTOM_CONFIG_PATH"}
    environment |= {"QT_QPA_PLATFORM": "xcb", "CLEARWAY_TOUR": str(work), "CLEARWAY_STEPS": " ".join(STEPS)}
    environment |= {"XDG_CACHE_HOME": str(work / "cache"), "XDG_CONFIG_HOME": str(work), "LC_ALL": "C.UTF-8"}
    command = ["xvfb-run", "-a", "-s", "-screen 0 1400x900x24", "qgis", "--nologo", "--noversioncheck"]
    command += ["--profiles-path", work, "--code", work / "start.py"]
    with (work / "log").open("w") as log:
        qgis = subprocess.Popen(command, env=environment, stdout=log, stderr=log, start_new_session=True)
        try:
            qgis.wait(LIMIT_S)
        except subprocess.TimeoutExpired:
            os.killpg(qgis.pid, signal.SIGKILL)
    return json.loads((work / "report.json").read_text()), qgis.wait(), (work / "log").read_text()[-3000:]


@pytest.mark.parametrize("step", STEPS)
def test_the_window(tour, step):
    report, _, log = tour
    assert step in report, f"QGIS did not reach this step.\n{'' if any(report.values()) else log}"
    assert not report[step], report[step]


def test_qgis_then_closes_normally(tour):
    _, status, log = tour
    assert status == 0, log
