import networkx as nx
import osmnx
import pytest

WAYS = [
    ([1, 2, 3], {"highway": "primary", "lanes": "4", "maxspeed": "35 mph", "name": "Main"}),
    ([3, 13, 14], {"oneway": "-1"}),
    ([3, 4, 5], {"highway": "motorway"}),
    ([3, 22, 21, 3], {"access": "private"}),
]


def totals(links):
    return links.groupby(["highway", "lanes", "speed_kmh", "private", "guessed"]).length_m.sum().to_dict()


@pytest.mark.parametrize("projected", [False, True])
@pytest.mark.parametrize("simplify", [False, True])
def test_a_graph_gives_the_same_roads_as_its_source(elements, save, read, tmp_path, simplify, projected):
    source = save(elements(*WAYS), ".osm")
    graph = osmnx.graph_from_xml(source, simplify=simplify, retain_all=True)
    osmnx.save_graphml(osmnx.project_graph(graph) if projected else graph, tmp_path / "roads.graphml")
    links = read(tmp_path / "roads.graphml")
    assert totals(links) == pytest.approx(totals(read(source)))
    assert {(14, 3), (3, 5)} <= set(zip(links.from_node, links.to_node, strict=True))


@pytest.mark.parametrize(("lanes", "expected"), [("['3', '2']", [2, 0]), ("3", [3, 1])])
def test_a_merged_edge_takes_the_worst_of_its_ways(read, tmp_path, lanes, expected):
    graph = nx.MultiDiGraph(crs="epsg:4326")
    graph.add_nodes_from([(1, {"x": -45.0, "y": 30.0}), (2, {"x": -45.01, "y": 30.0})])
    graph.add_edge(1, 2, osmid="[7, 8]", oneway="True", highway="['primary', 'tertiary']", lanes=lanes)
    nx.write_graphml(graph, tmp_path / "roads.graphml")
    assert read(tmp_path / "roads.graphml")[["highway", "lanes", "guessed"]].to_numpy().tolist() == [
        ["tertiary", *expected]
    ]
