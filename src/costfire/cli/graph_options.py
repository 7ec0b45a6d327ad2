"""The GRAPH argument, and the options that say how to read it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from costfire.graphs.graph import Graph


@dataclass(frozen=True)
class GraphOptions:
    graph: Annotated[
        str,
        typer.Argument(
            metavar="GRAPH",
            help="A file, a generator such as erdos-renyi:n=100,p=0.05, or a name such as karate.",
        ),
    ]
    directed: Annotated[
        bool, typer.Option("--directed", help="Let fire follow the direction of each edge.")
    ] = False

    def load(self, seed: int = 0) -> "Graph":
        """`seed` draws a random graph that names no seed of its own."""
        from costfire.graphs.sources import load_graph

        return load_graph(self.graph, seed=seed, directed=self.directed)
