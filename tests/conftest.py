import os
import runpy
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
runpy.run_path(str(ROOT / "engine" / "launch.py"))["register_package"]()


@pytest.fixture(scope="session")
def shared():
    """The folder of real data, reference scenarios and the audit tool."""
    folder = Path(os.environ.get("CLEARWAY_TEST_DATA", ""))
    if not (folder / "scenarios").is_dir():
        pytest.skip("CLEARWAY_TEST_DATA does not name the folder of real data")
    return folder.resolve()
