"""Settings of the wall's annealer. The kernel's `FIELD` explains those that it shares."""

from random import Random
from typing import NamedTuple

_SPREAD = 0.45  # of the logarithm of a setting, from run to run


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
    reach: float  # the last horizon, as a share of the turns that an unchecked fire lasts

    def varied(self, random: Random) -> "Temper":
        return Temper(*(setting * random.lognormvariate(0, _SPREAD) for setting in self))


# Where everyone is close to everyone, a defence saves little more than the defended vertex.
COLD = Temper(
    temperature=0.14,
    coupling=0.045,
    thrift=0.05,
    patience=0.1,
    leeway=0.28,
    pace=0.085,
    ease=0.28,
    dread=1.5,
    effort=450,
    repair=22,
    rebook=15,
    fine=4.4,
    reach=0.5,
)

# Where the graph has a geography, a wall saves whole districts.
HOT = Temper(
    temperature=1.2,
    coupling=0.05,
    thrift=0.055,
    patience=0.2,
    leeway=0.65,
    pace=0.1,
    ease=0.24,
    dread=2.8,
    effort=600,
    repair=14,
    rebook=15,
    fine=4,
    reach=0.9,
)
