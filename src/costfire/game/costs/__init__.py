"""Cost functions as objects, which add, multiply and take a delay.

>>> from costfire import costs
>>> (costs.named("periodic") * costs.named("distance")).delayed(3)
<Cost periodic*distance*delay:turn=3>
"""

from costfire.game.costs.base import Cost
from costfire.game.costs.functions import function, per_vertex
from costfire.game.costs.parse import named
from costfire.game.costs.tables import column, table

__all__ = ["Cost", "column", "function", "named", "per_vertex", "table"]
