"""Which run comes next: its annealer, its style, its length and the plan it starts from."""

from random import Random

from costfire.game.engine import streams
from costfire.game.game import Game
from costfire.solvers.search.kernels.common import Terrain
from costfire.solvers.search.playouts import Playouts
from costfire.solvers.search.runs import Annealer, Found, Order


def annealers_for(game: Game, terrain: Terrain) -> list[Annealer]:
    return [Playouts(game, terrain)]


class Portfolio:
    def __init__(self, game: Game, terrain: Terrain, first: Found) -> None:
        self.best = first
        self._annealers = {s: a for a in annealers_for(game, terrain) for s in a.styles}
        self._random = Random(streams.derive(game.seed, streams.SEARCH))
        self._spent = self._count = 0

    def next(self) -> tuple[Annealer, Order]:
        styles = list(self._annealers)
        style = styles[self._count % len(styles)]
        work = min(50_000_000, 400_000 + self._spent // 12)
        self._spent += work
        self._count += 1
        random = Random(self._random.getrandbits(64))
        return self._annealers[style], Order(style, self.best, work, random)

    def learn(self, order: Order, found: Found | None) -> None:
        if found is not None and found.lost <= self.best.lost:
            self.best = found

    def adopt(self, found: Found) -> None:
        """Take up a plan from elsewhere."""
        if found.lost < self.best.lost:
            self.best = found
