import pytest

pytest.importorskip("qgis.core", reason="these tests need QGIS's Python: run scripts/test.sh")

from in_qgis import application, engine_python, fake_engine, project, provider  # noqa: F401
