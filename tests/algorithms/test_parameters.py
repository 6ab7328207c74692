import html
from dataclasses import replace

import pytest
from in_qgis import run
from qgis.core import QgsProcessingException, QgsProperty, QgsUnitTypes

from clearway.engine.core.catalogue import COMMANDS

pytestmark = pytest.mark.usefixtures("provider")


@pytest.mark.parametrize("name", COMMANDS)
def test_parameters_are_the_commands_options(provider, name):
    found = [parameter.name() for parameter in provider.algorithm(name).parameterDefinitions()]
    assert found == [option.parameter for option in COMMANDS[name].options]


def test_every_parameter_has_help_in_the_panel(provider):
    for algorithm in provider.algorithms():
        for parameter in algorithm.parameterDefinitions():
            assert len(html.unescape(parameter.help())) > 20
            assert parameter.help() in algorithm.shortHelpString()


def test_help_stays_text(provider, monkeypatch):
    monkeypatch.setitem(COMMANDS, "plan", replace(COMMANDS["plan"], help="When flow <b & more"))
    assert "When flow &lt;b &amp; more" in provider.algorithm("plan").shortHelpString()


@pytest.mark.parametrize("method", ["t-info", 1, "1", QgsProperty.fromExpression("'t-' || 'info'")])
def test_a_choice_by_name_or_position(fake_engine, method):
    run("plan", METHOD=method)
    assert fake_engine.record["flags"]["method"] == "t-info"


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"METHOD": "fastest"}, "Choose one of: best, t-info"),
        ({"METHOD": 99}, "Choose one of"),
        ({"METHOD": -1}, "Choose one of"),
        ({"PEOPLE": "12,000"}, "Give a number"),
        ({"CONTRAFLOW_SHARE": 60}, "from 0 to 1"),
        ({"NO_SIMULATE": "maybe"}, "true or false"),
        ({"LEVEL": "A"}, "has no parameter LEVEL"),
        ({"OUTPUT": None}, r"Result \(OUTPUT\) is needed"),
        ({"HAZARD": "absent.shp"}, "'absent.shp' is not a file or a layer"),
    ],
)
def test_a_bad_value_is_never_replaced_by_the_default(fake_engine, parameters, message):
    with pytest.raises(QgsProcessingException, match=message):
        run("plan", **parameters)


def test_contraflow_defaults_to_best_only_in_its_own_algorithm(fake_engine):
    run("contraflow")
    assert fake_engine.record["flags"]["contraflow"] == "best"
    run("plan")
    assert fake_engine.record["flags"]["contraflow"] == "none"


@pytest.mark.parametrize(
    ("unit", "given", "units"),
    [
        ("meters", None, "kilometres"),
        ("feet", None, "miles"),
        ("mi", None, "miles"),
        ("mi", "kilometres", "kilometres"),
    ],
)
def test_a_report_takes_the_projects_units_unless_given(fake_engine, project, unit, given, units):
    project.setDistanceUnits(QgsUnitTypes.decodeDistanceUnit(unit)[0])
    assert run("plan", REPORT="TEMPORARY_OUTPUT", UNITS=given)["REPORT"].endswith(".html")
    assert fake_engine.record["flags"]["units"] == units


def test_text_and_flags_reach_the_engine_as_typed(fake_engine):
    text = "--São \"João\" $(x) 'y'; %PATH%"
    run("plan", PLACE=text, REFRESH="false", NO_SIMULATE=True, CONTRAFLOW_SHARE=0, PEOPLE=1200)
    flags = fake_engine.record["flags"]
    assert (flags["place"], float(flags["contraflow-share"]), float(flags["people"])) == (text, 0, 1200)
    assert {"no-simulate", "refresh", "shapefiles", "events"} & set(flags) == {"no-simulate", "events"}
