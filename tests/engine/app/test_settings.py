from dataclasses import is_dataclass
from typing import get_type_hints

import pytest

from clearway.engine.app.methods import METHODS
from clearway.engine.app.settings import settings_of
from clearway.engine.app.steps import AreaSettings, Destinations, EgressSettings
from clearway.engine.app.study import ConditionSettings, ContraflowSettings
from clearway.engine.core.catalogue import COMMANDS
from clearway.engine.core.options import OPTIONS, Options
from clearway.engine.measures.traffic_control.orders import OrderSettings


def leaves(kind):
    for name, annotation in get_type_hints(kind).items():
        yield from leaves(annotation) if is_dataclass(annotation) else [(name, annotation)]


@pytest.mark.parametrize(
    "kind", [AreaSettings, ConditionSettings, ContraflowSettings, Destinations, EgressSettings, OrderSettings]
)
def test_a_setting_has_the_name_and_type_of_its_option(kind):
    """The type checker cannot see this, since `settings_of` goes by name."""
    declared = get_type_hints(Options)
    for name, annotation in leaves(kind):
        assert annotation in (declared[name], declared[name] | None), name


def test_a_step_gets_the_values_that_were_given():
    options = Options.checked({"officers": "4", "compliance": "0.5"})
    settings = settings_of(OrderSettings, options)
    assert (settings.officers, settings.compliance, settings.waves) == (4, 0.5, None)


def test_every_option_belongs_to_a_command():
    assert {name for command in COMMANDS.values() for name in command.option_names} == set(OPTIONS)


def test_every_method_that_can_be_chosen_is_in_the_table():
    fixed = {command.method for command in COMMANDS.values() if command.method}
    assert set(METHODS) == fixed | set(OPTIONS["method"].choices)
