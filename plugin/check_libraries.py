"""Fails unless this Python has every requirement given: `python check_libraries.py 'shapely>=2.1' numpy`."""

import importlib
import importlib.metadata
import re
import sys


def release(version: str) -> list[int]:
    """A version's numbers, for comparing."""
    return [int(number) for number in re.findall(r"\d+", version)]


def main() -> None:
    """Import each library and compare its version."""
    for requirement in sys.argv[1:]:
        name, _, least = requirement.partition(">=")
        importlib.import_module(name)
        if release(found := importlib.metadata.version(name)) < release(least):
            sys.exit(f"{name} is version {found}, and Clearway needs {least} or later.")


if __name__ == "__main__":
    main()
