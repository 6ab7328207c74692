import os
import sys

import pytest
from packages import ROOT, call


@pytest.fixture(scope="session")
def dist(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    python = os.environ.get("CLEARWAY_PYTHON", sys.executable)
    call("bash", ROOT / "scripts" / "package.sh", ".", cwd=folder, CLEARWAY_PYTHON=python, PIP_NO_INDEX="1")
    return folder
