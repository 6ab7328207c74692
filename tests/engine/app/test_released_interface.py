"""A program that was written against a release keeps working."""

import inspect

import pytest
import released

import clearway
from clearway.engine.app import cli
from clearway.engine.core.options import OPTIONS

pytestmark = pytest.mark.parametrize("release", released.RELEASES.values(), ids=released.RELEASES)


def test_commands_flags_and_the_order_of_choices(release):
    now = released.command_line(cli._parser())
    for command, flags in release["command line"].items():
        for flag, form in flags.items():
            assert now[command][flag].split("|")[: form.count("|") + 1] == form.split("|"), (command, flag)


def test_the_python_api(release):
    assert set(release["python"]["names"]) <= set(clearway.__all__) <= set(dir(clearway))
    assert set(release["python"]["keywords"]) <= set(OPTIONS)
    assert set(release["python"]["InputError"]) <= {kind.__name__ for kind in clearway.InputError.__mro__}
    assert [part.kind for part in inspect.signature(clearway.plan).parameters.values()] == [
        inspect.Parameter.VAR_KEYWORD
    ]


@pytest.mark.parametrize("command", [*released.RUNS, "batch"])
def test_layers_and_fields(release, command, tmp_path):
    now = released.fields(cli.main, command, tmp_path)
    for table, names in release["fields"][command].items():
        assert set(names.split()) <= set(now[table].split()), table
