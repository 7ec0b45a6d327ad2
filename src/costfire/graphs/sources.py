"""What a GRAPH text may name: a file, a generator or a network that NetworkX ships."""

from costfire.graphs.graph import Graph
from costfire.graphs.interchange import as_graph


def load_graph(source: str, *, seed: int = 0, directed: bool = False) -> Graph:
    import networkx

    return as_graph(networkx.read_edgelist(source), directed=directed)
