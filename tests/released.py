"""Describes what programs and QGIS models rely on, in the form that stored/interface_*.json holds for each release.

Each function takes the object that it describes, so that it can be given that of an earlier release.
"""

import argparse
import contextlib
import csv
import io
import json
import sqlite3
from pathlib import Path

STORED = Path(__file__).with_name("stored")
RELEASES = {path.stem.split("_")[1]: json.loads(path.read_text()) for path in sorted(STORED.glob("interface_*.json"))}

_QUICK = "--departure=now --population-factor=0.1 --no-simulate"
# Between them, these runs on the demo town write every layer.
RUNS = {
    "plan": "--departure=now --contraflow=best --officers=2 --waves=2 --time-limit-s=1 --close-links=7",
    "demand": "",
    "tinfo": _QUICK,
    "crossingfree": f"{_QUICK} --schedule=feedback --time-limit-s=1",
    "stages": _QUICK,
    "singleegress": "",
}


def command_line(parser):
    """For each command and flag, what follows the flag: its choices in order, its kind, or nothing."""
    commands = next(action for action in parser._actions if isinstance(action, argparse._SubParsersAction))
    return {
        name: {(action.option_strings or ["positional"])[-1]: action.metavar or "" for action in command._actions}
        for name, command in commands.choices.items()
    }


def toolbox(provider):
    """For each algorithm, its outputs, and each parameter's type and choices and whether it may be left out."""

    def described(parameter):
        is_optional = parameter.flags() & parameter.FlagOptional or parameter.defaultValue() is not None
        choices = parameter.options() if parameter.type() == "enum" else []
        return f"{parameter.type()} {'optional' if is_optional else 'required'} {'|'.join(choices)}".strip()

    return {
        algorithm.id(): {
            "parameters": {parameter.name(): described(parameter) for parameter in algorithm.parameterDefinitions()},
            "outputs": {output.name(): output.type() for output in algorithm.outputDefinitions()},
        }
        for algorithm in provider.algorithms()
    }


def fields(main, command, folder):
    """The fields of each table that a command writes for the demo town, and the keys that `--json` prints."""
    town = _printed(main, "demo", f"--out={folder}", "--inputs-only")
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in town.items()]
    if command == "batch":
        (folder / "rows.csv").write_text("name\nfirst\n")
        _printed(main, "batch", str(folder / "rows.csv"), *flags, *_QUICK.split(), f"--out={folder / 'study'}")
        with (folder / "study" / "results.csv").open(encoding="utf-8-sig") as results:
            return {"results.csv": " ".join(next(csv.reader(results)))}
    summary = _printed(main, command, *flags, *RUNS[command].split(), f"--out={folder / 'result.gpkg'}")
    with contextlib.closing(sqlite3.connect(folder / "result.gpkg")) as file:
        tables = [name for (name,) in file.execute("select table_name from gpkg_contents order by 1")]
        query = "select name from pragma_table_info(?)"
        found = {table: " ".join(name for (name,) in file.execute(query, [table])) for table in tables}
    return {"--json": " ".join(summary), **found}


def _printed(main, *arguments):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        assert main([*arguments, "--json"]) == 0
    return json.loads(printed.getvalue())
