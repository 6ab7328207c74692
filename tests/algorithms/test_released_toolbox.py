"""A QGIS model that was made with a release keeps working."""

import pytest
import released


@pytest.mark.parametrize("release", released.RELEASES.values(), ids=released.RELEASES)
def test_algorithm_ids_parameters_outputs_and_the_order_of_choices(provider, release):
    now = released.toolbox(provider)
    for algorithm, then in release["toolbox"].items():
        assert then["outputs"].items() <= now[algorithm]["outputs"].items(), algorithm
        parameters = now[algorithm]["parameters"]
        for name, form in then["parameters"].items():
            assert parameters[name] == form or parameters[name].startswith(f"{form}|"), (algorithm, name)
        for name in parameters.keys() - then["parameters"].keys():
            assert "optional" in parameters[name], (algorithm, name)
