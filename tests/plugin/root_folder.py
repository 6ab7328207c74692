"""A pytest plugin. Left alone, pytest imports the repository root by its folder's name, and fails on `my-clone`."""

import pytest


def pytest_collect_directory(path, parent):
    return pytest.Dir.from_parent(parent, path=path) if path == parent.config.rootpath else None
