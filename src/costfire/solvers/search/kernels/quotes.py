"""The engine's prices for chosen vertices only."""

from costfire.compiled import lean_kernel
from costfire.game.engine.layout import Arena, Board, Tariff
from costfire.game.engine.play import price_offers


@lean_kernel
def quote(arena: Arena, tariff: Tariff, board: Board, count: int) -> None:
    price_offers(arena, tariff, board, count, count < 0)  # a literal False would compile anew
