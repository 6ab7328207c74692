import pytest
import shapely


@pytest.fixture
def freeway(town):
    """A town whose only way out is a divided freeway."""
    town.road((0, 30), (500, 30), (1500, 30), (6000, 30), highway="motorway", lanes=2, name="Coast Freeway")
    town.road((6000, 0), (1500, 0), (500, 0), (0, 0), highway="motorway", lanes=2, name="Coast Freeway")
    town.road((0, 0), (-300, 15), (0, 30), lanes=16, oneway="no").road((-300, 15), (-600, 15), lanes=16, oneway="no")
    town.layer("population", [(-590, 15)], n=[20_000], site=[1]).layer("hazard", [shapely.box(-900, -500, 3000, 500)])
    town.options |= {"population_field": "n", "site_field": "site"}
    return town.on_plain_links()
