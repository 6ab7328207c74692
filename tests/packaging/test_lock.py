import ast
import importlib.metadata
import re
import sys

import pytest
from packages import ROOT

from clearway.plugin.installer import lock
from clearway.plugin.installer.systems import SYSTEMS

PINNED = [re.match(r"([\w-]+)==(\S+)", entry).groups() for entry in lock.entries()]


def test_the_lock_meets_the_requirements_and_has_a_hash_for_everything():
    assert lock.unmet(dict(PINNED)) == []
    assert all(re.search(r"--hash=sha256:[0-9a-f]{64}", entry) for entry in lock.entries())
    for system in SYSTEMS.values():
        python = lock.standalone(system.triple)
        assert python.version in lock.LOCKED_PYTHONS and re.fullmatch("[0-9a-f]{64}", python.sha256)


@pytest.mark.skipif(sys.version_info[:2] not in lock.LOCKED_PYTHONS, reason="the lock does not cover this Python")
def test_these_tests_run_on_the_locked_versions():
    assert {(name, importlib.metadata.version(name)) for name, _ in PINNED} <= set(PINNED)


def test_a_library_whose_private_parts_are_used_is_capped():
    uncapped = {need.name for need in lock.requirements() if need.below is None}
    for file in (ROOT / "engine").rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and not node.level and node.module.partition(".")[0] in uncapped:
                parts = [*node.module.split("."), *(alias.name for alias in node.names)]
                assert not [part for part in parts if part.startswith("_") or part == "core"], f"{file}: {node.module}"
            if isinstance(node, ast.keyword) and node.arg == "_nrt":
                assert "numba" not in uncapped
