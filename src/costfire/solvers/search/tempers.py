"""Settings of the wall's annealer. The kernel's `FIELD` explains those that it shares."""

import math
from random import Random
from typing import NamedTuple

_SPREAD = 0.45  # of the logarithm of a setting, from run to run
_HOT_YIELD = 4
_WILD_GUESSES = 0.3  # the best plan so far may be of the wrong kind


class Temper(NamedTuple):
    temperature: float
    coupling: float
    thrift: float
    patience: float
    leeway: float
    pace: float
    ease: float
    dread: float
    effort: float
    repair: float
    rebook: float
    fine: float  # at the start
    reach: float  # the last horizon, over the turns that an unchecked fire lasts
    horizons: float  # how many there are
    rolling: float  # the work spent on them, over that spent afterwards
    warmth: float  # meanwhile, as a factor on the temperature


# Where everyone is close to everyone, a defence saves little more than the defended vertex.
COLD = Temper(
    temperature=0.15,
    coupling=0.045,
    thrift=0.05,
    patience=0.1,
    leeway=0.26,
    pace=0.085,
    ease=0.27,
    dread=1.5,
    effort=470,
    repair=22,
    rebook=20,
    fine=4.2,
    reach=0.5,
    horizons=6,
    rolling=0.5,
    warmth=0.63,
)

# Where the graph has a geography, a wall saves whole districts.
HOT = Temper(
    temperature=1.8,
    coupling=0.085,
    thrift=0.04,
    patience=0.2,
    leeway=1.05,
    pace=0.16,
    ease=0.18,
    dread=1.9,
    effort=650,
    repair=10,
    rebook=17,
    fine=3.2,
    reach=1.35,
    horizons=17,
    rolling=1.3,
    warmth=0.9,
)


def temper_for(saved_by_each: float, random: Random) -> Temper:
    """Settings near the line from cold to hot, by what each defence of a good plan saves."""
    if random.random() < _WILD_GUESSES:
        heat = random.uniform(-0.1, 1.1)
    else:
        heat = min(1, math.log(max(1, saved_by_each - 0.2), _HOT_YIELD))
    pairs = zip(COLD, HOT, strict=True)
    return Temper(
        *(cold * (hot / cold) ** heat * random.lognormvariate(0, _SPREAD) for cold, hot in pairs)
    )
