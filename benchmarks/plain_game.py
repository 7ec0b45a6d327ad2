"""The baseline: the paper's game in plain Python, with one breadth-first search a turn."""

import math
import random
from collections import deque

PRICES = {
    "uniform": lambda distance: 1,
    "hesitancy": lambda distance: 1 + (random.random() < 0.2972),
    "random": lambda distance: random.randint(1, 5),
    "threat-low": lambda distance: max(1, distance + random.randint(-1, 1)),
    "threat-high": lambda distance: max(1, distance + random.randint(-3, 3)),
}


def play(neighbours, root, budget, cost, policy):
    """The number of vertices saved."""
    burning, still_open = {root}, set(range(len(neighbours))) - {root}
    while True:
        distance = distances(neighbours, burning)
        front = [v for v in still_open if distance[v] == 1]
        if not front:
            return len(neighbours) - len(burning)
        price = {v: PRICES[cost](distance[v]) for v in still_open}
        keys = {
            "random": lambda v: 0,
            "degree": lambda v: -len(neighbours[v]),
            "low-degree": lambda v: len(neighbours[v]),
            "threat": distance.__getitem__,
            "cost": price.__getitem__,
        }
        order = list(still_open)
        random.shuffle(order)
        for key in reversed(policy.split("/")):
            order.sort(key=keys[key])
        left = budget
        for v in order:
            if price[v] <= left:
                left -= price[v]
                still_open.remove(v)
        burning |= still_open.intersection(front)
        still_open -= burning


def distances(neighbours, burning):
    distance = [0 if v in burning else math.inf for v in range(len(neighbours))]
    queue = deque(burning)
    while queue:
        u = queue.popleft()
        for v in neighbours[u]:
            if distance[v] == math.inf:
                distance[v] = distance[u] + 1
                queue.append(v)
    return distance
