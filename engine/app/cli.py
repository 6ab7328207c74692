"""The `clearway` command."""

from __future__ import annotations

import argparse
import atexit
import gc
import json
import signal
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ... import __version__
from ..core.catalogue import COMMANDS
from ..core.errors import InputError
from ..core.options import Kind, Option, Options
from ..core.progress import Event, Progress


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit status: 0 done, 2 bad input, 1 otherwise."""
    values = vars(_parser().parse_args(arguments))
    command = values.pop("command")
    as_json = values.pop("json")
    as_events = values.pop("events")
    if plan := values.pop("plan", None):
        values["scenarios" if command == "batch" else "input"] = plan
    report = _print_event if as_events else _print_text
    # Leaving by an exception lets the writer remove its drafts.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    if arguments is None:
        _tune_interpreter()
    try:
        if command == "demo":
            inputs_only = values["inputs_only"]
            values = _demo_options(Path(values["out"]))
            if inputs_only:
                print(
                    json.dumps(
                        {name: str(value) for name, value in values.items() if name not in ("out", "shapefiles")}
                    )
                )
                return 0
            command = "plan"
        result = _run(command, Options.checked(values), Progress(report))
    except InputError as error:
        report({"type": "error", "text": str(error)})
        return 2
    except KeyboardInterrupt:
        return 1
    except Exception as error:
        report({"type": "error", "text": f"Clearway failed, by a fault of its own: {error!r}. No result was written."})
        raise
    if as_json and not as_events:
        print(json.dumps(result["summary"], allow_nan=False))
    else:
        report(result)
    return int(bool(result["summary"].get("failed")) and not as_events)


def _tune_interpreter() -> None:
    """For a process of our own. Collecting garbage among a city's objects takes a tenth of a run, and finds little."""
    gc.set_threshold(200_000, 50, 100)
    atexit.register(gc.freeze)
    sys.setswitchinterval(0.0005)  # the simulation's thread needs the interpreter often, and briefly


def _run(command: str, options: Options, progress: Progress) -> Event:
    from .commands import Result, run  # the libraries take seconds to load, and --help needs none
    from .warm import compile_kernels

    if command == "compile":
        compile_kernels(progress)
        result = Result({}, ["The engine is ready."], [])
    else:
        result = run(command, options, progress)
    places = {"output": options.out, "shapefiles": options.shapefiles}
    return {"type": "result", **result._asdict(), **{key: path and str(path) for key, path in places.items()}}


def _demo_options(folder: Path) -> dict[str, Any]:
    from ..inputs.demo import write_town
    from ..outputs.write import check_targets

    check_targets(None, folder)
    return write_town(folder) | {"out": folder / "plan.gpkg", "shapefiles": folder / "shapefiles"}


def _print_event(event: Event) -> None:
    print(json.dumps(event), flush=True)


def _print_text(event: Event) -> None:
    if event["type"] == "result":
        places = [f"Written to {path}" for path in (event["output"], event["shapefiles"]) if path]
        print(*places, *event["answer"], sep="\n")
    elif event["type"] in ("warning", "error"):
        print(f"{event['type'].capitalize()}: {event['text']}", file=sys.stderr)
    elif sys.stderr.isatty():
        print(event["text"], file=sys.stderr)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="clearway", description="Plans road evacuations.")
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for command in COMMANDS.values():
        sub = commands.add_parser(command.name, help=command.title, description=command.help, allow_abbrev=False)
        for option in command.options:
            sub.add_argument(option.flag, help=_help(option), **_form(option))
        if command.name in ("simulate", "export"):
            sub.add_argument("plan", nargs="?", metavar="PLAN.gpkg", help="The same as --input.")
        if command.name == "batch":
            sub.add_argument("plan", nargs="?", metavar="SCENARIOS.csv", help="The same as --scenarios.")
    commands.add_parser("compile", help="Compile the engine now, so that the first plan does not have to")
    demo = commands.add_parser("demo", help="Plan a fictional town, with no download")
    demo.add_argument("--out", required=True, metavar="DIR", help="The folder for the town's files and its plan.")
    demo.add_argument("--inputs-only", action="store_true", help="Write the files, print their options, and stop.")
    for sub in commands.choices.values():
        sub.add_argument("--json", action="store_true", help="Print the summary as one JSON object.")
        sub.add_argument("--events", action="store_true", help="Print progress, warnings and the result as JSON lines.")
    return parser


def _form(option: Option) -> dict[str, Any]:
    if option.kind is Kind.FLAG:
        return {"action": "store_true"}
    return {"metavar": "|".join(option.choices) or option.kind.value.split()[-1].upper()}


def _help(option: Option) -> str:
    default = "" if option.default in (None, False) else f" Default: {option.default}."
    return (option.help + default).replace("%", "%%")
