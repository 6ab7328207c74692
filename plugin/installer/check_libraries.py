"""Imports each library that is named, and prints its version: `python check_libraries.py shapely numpy`."""

import importlib
import importlib.metadata
import json
import sys


def main() -> None:
    """A name may be that of a module within a library."""
    versions = {}
    for name in sys.argv[1:]:
        importlib.import_module(name)
        library = name.partition(".")[0]
        versions[library] = importlib.metadata.version(library)
    print(json.dumps(versions))


if __name__ == "__main__":
    main()
