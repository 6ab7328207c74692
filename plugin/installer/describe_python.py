"""Prints what set-up needs to know of the Python that runs it. It must run on an old Python 3 too."""

import importlib
import importlib.util
import json
import platform
import sys
import sysconfig


def main() -> None:
    """One line of JSON."""
    missing = [] if importlib.util.find_spec("pip") else ["pip"]
    for name in ("ssl", "sqlite3", "ctypes", "zlib"):
        try:
            importlib.import_module(name)
        except ImportError:
            missing.append(name)
    is_usual = sys.implementation.name == "cpython" and not sysconfig.get_config_var("Py_GIL_DISABLED")
    facts = {
        "version": sys.version_info[:2],
        "platform": sysconfig.get_platform(),
        "machine": platform.machine(),
        "is_usual": is_usual and sys.maxsize > 2**32,
        "missing": missing,
    }
    print(json.dumps(facts))


if __name__ == "__main__":
    main()
