import networkx as nx
import pytest
from cases import FIVE_NODES, random_case, write_gmns

import clearway

PAPER = {"contraflow_factor": 1, "inbound": "none", "departure": "now", "no_simulate": True}


@pytest.mark.parametrize("method", ["greedy", "relief"])
def test_the_five_node_example_comes_under_14_minutes(tmp_path, method):
    roads = write_gmns(tmp_path / "five", **FIVE_NODES)
    summary = clearway.plan(roads=roads, out=tmp_path / "p.gpkg", contraflow=method, contraflow_share=0.6, **PAPER)
    assert summary["base_min"] == pytest.approx(23, rel=0.005)
    assert summary["overload"] == pytest.approx(20)
    assert 11.4 - 1e-6 <= summary["clear_min"] < 14


@pytest.mark.parametrize("method", ["greedy", "relief"])
@pytest.mark.parametrize(("inbound", "lanes"), [("none", 2), ("keep", 1)])
def test_a_divided_highway_is_reversed_to_its_outer_end(freeway, method, inbound, lanes):
    summary = freeway.plan(contraflow=method, contraflow_share=1, inbound=inbound)
    assert summary["base_min"] == pytest.approx(60 * 12_000 / 3800, rel=0.02)
    assert summary["clear_min"] == pytest.approx(60 * 12_000 / (3800 + lanes * 1900 * 0.8), rel=0.03)
    reversals = freeway["contraflow"].query("name == 'Coast Freeway'")
    assert set(reversals.lanes_rev) == {lanes}
    assert freeway["exits"].query("vehicles > 0").reversed.tolist() == [0, 1]


def test_a_crossover_opens_the_inbound_carriageway_where_no_junction_does(freeway):
    freeway.ways[0:1] = [
        (((0, 30), (500, 30)), {"highway": "motorway", "lanes": 4, "name": "Coast Freeway"}),
        (((500, 30), (6000, 30)), {"highway": "motorway", "lanes": 2, "name": "Coast Freeway"}),
    ]
    freeway.ways[2:4] = [
        (((6000, 0), (500, 0)), {"highway": "motorway", "lanes": 2, "name": "Coast Freeway"}),
        (((500, 400), (500, 30)), {"highway": "motorway_link"}),
        (((500, 0), (500, -400)), {"highway": "motorway_link"}),
        (((-300, 15), (0, 30)), {"highway": "primary", "lanes": 8}),
    ]
    summary = freeway.plan(contraflow="relief", inbound="none")
    assert "crossover" in set(freeway["contraflow"].kind)
    assert freeway["links"].query("highway == 'crossover'").cap_vph.tolist() == [0]
    assert summary["clear_min"] < 0.6 * summary["base_min"]


def test_it_says_so_when_there_is_nothing_to_gain(village):
    summary = village.plan(people=5000, contraflow="relief", inbound="keep")
    assert (summary["rev_km"], summary["clear_min"]) == (0, summary["base_min"])
    assert village["notes"].text.str.contains("does not help").any()


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("method", ["greedy", "relief"])
def test_reversal_never_strands_or_slows_and_keeps_a_way_in(tmp_path, table, seed, method):
    out, roads = tmp_path / "p.gpkg", write_gmns(tmp_path / "case", **(case := random_case(seed)))
    before = clearway.plan(roads=roads, out=out, **PAPER)
    options = PAPER | {"inbound": "keep" if seed % 2 else "none", "contraflow": method, "contraflow_share": 0.5}
    after = clearway.plan(roads=roads, out=out, **options)
    assert after["stranded"] <= before["stranded"]
    assert after["clear_min"] <= before["clear_min"]
    if seed % 2:
        links, reversals = table(out, "links"), table(out, "contraflow")

        def reached(links):
            graph = nx.DiGraph([*zip(links.from_node, links.to_node, strict=True), *((0, n + 1) for n in case["safe"])])
            return nx.descendants(graph, 0) & {node + 1 for node in case["vehicles"]}

        assert reached(links[~links.link_id.isin(reversals.link_id[reversals.kept_vph == 0])]) == reached(links)
