"""The benchmarks import the engine by name, which neither mypy nor the import order sees."""

import re
from importlib.util import find_spec
from pathlib import Path

SCRIPTS = Path(__file__).resolve().parents[2] / "scripts"


def test_every_module_that_a_script_names_exists():
    source = "".join(file.read_text(encoding="utf-8") for file in SCRIPTS.rglob("*.py"))
    calls = re.findall(r'\b(engine|package)\("([\w.]+)"\)', source)
    modules = {f"clearway.engine.{name}" if call == "engine" else f"clearway.{name}" for call, name in calls}
    assert modules
    assert [module for module in modules if not find_spec(module)] == []
