"""The `clearway` command."""

from __future__ import annotations

import argparse
import atexit
import gc
import json
import shutil
import signal
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from ..core.catalogue import COMMANDS
from ..core.diagnostic import DIAGNOSTIC
from ..core.errors import InputError
from ..core.notes import Note
from ..core.option import Kind, Option
from ..core.options import Options
from ..core.progress import Event, Progress
from ..core.version import __version__
from .reply import Reply, printed

_DONE, _FAILED, _BAD_INPUT = range(3)  # exit status


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit status: 0 done, 2 bad input, 1 otherwise."""
    values = vars(_parser().parse_args(arguments))
    handler = values.pop("handler")
    output = _Output(as_json=values.pop("json"), as_events=values.pop("events"))
    # Leaving by an exception lets the writer remove its drafts.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(_FAILED))
    if arguments is None:
        _tune_interpreter()
    try:
        status: int = handler(values, output)
    except InputError as error:
        output.event({"type": "error", "text": str(error)})
        return _BAD_INPUT
    except KeyboardInterrupt:
        return _FAILED
    except Exception as error:
        text = f"Clearway failed, by a fault of its own: {error!r}. No result was written."
        output.event({"type": "error", "text": text})
        raise
    return status


@dataclass(frozen=True)
class _Output:
    """Prints for a person; or the summary as JSON; or every event as a line of JSON, for QGIS."""

    as_json: bool
    as_events: bool

    def event(self, event: Event) -> None:
        if self.as_events:
            print(json.dumps(event) + "\n", end="", flush=True)  # in one piece, since threads share the output
        elif event["type"] in ("warning", "error"):
            print(f"{event['type'].capitalize()}: {event['text']}", file=sys.stderr)
        elif sys.stderr.isatty():
            print(event["text"], file=sys.stderr)

    def reply(self, reply: Reply, options: Options) -> None:
        places = {"output": options.out, "shapefiles": options.shapefiles}
        if self.as_events:
            self.event(
                {
                    "type": "result",
                    "summary": reply.summary,
                    "answer": [note.line for note in reply.answer],
                    "severities": [note.severity.value for note in reply.answer],
                    "layers": list(reply.layers),
                    **{name: str(path) if path else None for name, path in places.items()},
                }
            )
        elif self.as_json:
            print(json.dumps(reply.summary, allow_nan=False))
        else:
            width = shutil.get_terminal_size().columns if sys.stdout.isatty() else None
            written = [f"Written to {path}" for path in places.values() if path]
            print(*written, *printed(reply.answer, width), sep="\n")


def _run(name: str, values: dict[str, Any], output: _Output) -> int:
    """A command of the catalogue."""
    from .commands import run  # the libraries take seconds to load, and --help needs none

    positional = COMMANDS[name].positional
    without_flag = values.pop("positional", None)
    if positional and without_flag:
        option_name, _ = positional
        values[option_name] = without_flag
    options = Options.checked(values)
    reply = run(name, options, Progress(output.event))
    output.reply(reply, options)
    return _status_of(reply, output)


def _status_of(reply: Reply, output: _Output) -> int:
    """QGIS reads of failed runs and checks in the result, and would take any other status for no result at all."""
    return _FAILED if reply.failures and not output.as_events else _DONE


def _compile(values: dict[str, Any], output: _Output) -> int:
    from .warm import compile_kernels

    compile_kernels(Progress(output.event))
    output.reply(Reply({}, [Note("", "The engine is ready.")]), Options())
    return _DONE


def _serve(values: dict[str, Any], output: _Output) -> int:
    from ..files.reuse import reusing
    from .serve import IDLE_S, serve

    def run(arguments: Sequence[str]) -> int:
        with reusing(afresh="--refresh" in arguments):
            return main(arguments)

    serve(run, _Output(as_json=False, as_events=True).event, values["idle_s"] or IDLE_S)
    return _DONE


def _self_test(values: dict[str, Any], output: _Output) -> int:
    from .self_test.run import self_test

    server = None if values["offline"] else values["overpass_url"]
    reply = self_test(Path(values["out"]).absolute(), server, Progress(output.event))
    output.reply(reply, Options())
    return _status_of(reply, output)


def _demo(values: dict[str, Any], output: _Output) -> int:
    from ..inputs.demo import rider_options, write_town
    from .checks import check_folder_can_be_made

    folder = Path(values["out"])
    check_folder_can_be_made(folder)
    town = write_town(folder)
    if values["inputs_only"]:
        print(json.dumps({name: str(value) for name, value in town.items()}))
        return _DONE
    places = {"out": folder / "plan.gpkg", "shapefiles": folder / "shapefiles"}
    return _run("plan", town | rider_options(folder) | places, output)


def _tune_interpreter() -> None:
    """For a process of our own. Collecting garbage among a city's objects takes a tenth of a run, and finds little."""
    gc.set_threshold(200_000, 50, 100)
    atexit.register(gc.freeze)
    sys.setswitchinterval(0.0005)  # the simulation's thread needs the interpreter often, and briefly


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="clearway", description="Plans road evacuations.")
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for command in COMMANDS.values():
        sub = commands.add_parser(command.name, help=command.title, description=command.help, allow_abbrev=False)
        sub.set_defaults(handler=partial(_run, command.name))
        for option in command.options:
            sub.add_argument(option.flag, help=_help(option), **_form(option))
        if command.positional:
            option_name, placeholder = command.positional
            sub.add_argument("positional", nargs="?", metavar=placeholder, help=f"The same as --{option_name}.")

    sub = commands.add_parser("compile", help="Compile the engine now, so that the first plan does not have to")
    sub.set_defaults(handler=_compile)
    sub = commands.add_parser("serve", help="Stay running, and take commands from QGIS")
    sub.set_defaults(handler=_serve)
    sub.add_argument("--idle-s", type=float, metavar="NUMBER", help="End after so long with no command.")
    sub = commands.add_parser("selftest", help="Test this installation, and write a diagnostic file to send for help")
    sub.set_defaults(handler=_self_test)
    sub.add_argument("--out", default=DIAGNOSTIC, metavar="FILE", help=f"The diagnostic file. Default: {DIAGNOSTIC}.")
    sub.add_argument("--overpass-url", default=Options().overpass_url, metavar="URL", help="The server to try.")
    sub.add_argument("--offline", action="store_true", help="Do not try the network.")
    sub = commands.add_parser("demo", help="Plan a fictional town, with no download")
    sub.set_defaults(handler=_demo)
    sub.add_argument("--out", required=True, metavar="DIR", help="The folder for the town's files and its plan.")
    sub.add_argument("--inputs-only", action="store_true", help="Write the files, print their options, and stop.")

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
