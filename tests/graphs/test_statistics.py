import networkx as nx
import pytest

import costfire as cf
from costfire.graphs import statistics as module
from costfire.graphs.statistics import statistics


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("directed", [False, True])
def test_agrees_with_networkx(seed, directed):
    source = nx.gnp_random_graph(40, 0.04 + 0.02 * seed, seed, directed=directed)
    found, plain = statistics(cf.as_graph(source)), source.to_undirected()
    largest = plain.subgraph(max(nx.connected_components(plain), key=len))
    assert found["estimated"] == {}
    assert found["density"] == pytest.approx(nx.density(source))
    assert found["components"] == nx.number_connected_components(plain)
    assert found["clustering"] == pytest.approx(nx.average_clustering(plain))
    assert found["assortativity"] == pytest.approx(nx.degree_assortativity_coefficient(plain))
    assert found["diameter"] == nx.diameter(largest)


@pytest.mark.parametrize("text", ["path:n=1", "erdos-renyi:n=4,p=0", "cycle:n=9"])
def test_assortativity_is_undefined_where_degrees_are_equal(text):
    assert statistics(cf.generate(text))["assortativity"] is None


def test_large_graphs_get_estimates_that_say_so(monkeypatch):
    graph = cf.generate("watts-strogatz:n=300,k=6")
    exact = statistics(graph)
    monkeypatch.setattr(module, "_CLUSTERING_WORK", 0)
    monkeypatch.setattr(module, "_DIAMETER_WORK", 0)
    rough = statistics(graph)
    assert set(rough["estimated"]) == {"clustering", "diameter"}
    assert rough["clustering"] == pytest.approx(exact["clustering"], abs=0.01)
    assert exact["diameter"] / 2 <= rough["diameter"] <= exact["diameter"]


@pytest.mark.parametrize(
    ("file", "expected"),
    [
        ("reptilia-lizard-network-social.csv", (60, 318, 0.180, 2, 23, 0.350, 0.566)),
        ("mammalia-raccoon-proximity.csv", (24, 226, 0.819, 7, 23, -0.133, 0.903)),
    ],
)
def test_the_papers_networks(shared, file, expected):
    found = statistics(cf.read_graph(shared / "networks" / file))
    names = ["vertices", "edges"]
    names += ["density", "min_degree", "max_degree", "assortativity", "clustering"]
    assert tuple(round(found[name], 3) for name in names) == expected
