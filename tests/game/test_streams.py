"""The draws are part of the stored formats: these numbers must never change."""

import os
import subprocess
import sys

import numpy as np

import costfire as cf
from costfire.game.engine.streams import derive
from costfire.game.match import Match

import reference

STAR = cf.generate("star:n=13")


def test_the_generator_is_splitmix64():
    assert [derive(0, 0), derive(0, 1)] == [0xE220A8397B1DCDAF, 0x6E789E6AA1B965F4]
    assert derive(5, 2, 3) == reference.stream(5, 2, 3)


def test_golden_prices():
    names = ["hesitancy", "random", "threat-high", "preference"]
    prices = [Match(cf.Game(STAR, [0], 1, name, 2026)).prices()[1:] for name in names]
    assert ["".join(map(str, row)) for row in prices] == [
        "112122111111",
        "315135455455",
        "213234114314",
        "135345244254",
    ]


def test_golden_ties_and_transmission():
    assert cf.simulate(cf.Game(STAR, [0], 4, seed=2026), "random").strategy == [[3, 4, 9, 11]]
    outcome = cf.simulate(cf.Game(STAR, [0], 0, seed=2026, transmission=0.4))
    assert outcome.burnt_at.tolist() == [0, 6, 2, 1, 5, 3, 4, 3, 5, 1, 2, 1, 3]


def test_golden_draws_for_users():
    state = Match(cf.Game(STAR, [0], seed=2026)).state(purpose=7)
    assert state.rng.bit_generator.random_raw() == 13726093670240931219


def test_ties_favour_no_vertex_and_no_pair():
    star = cf.generate("star:n=6")
    picks = [cf.simulate(cf.Game(star, [0], 2, seed=s), "random").strategy[0] for s in range(3000)]
    counts = np.unique(picks, axis=0, return_counts=True)[1]
    assert len(counts) == 10
    assert ((counts - 300) ** 2 / 300).sum() < 27.9  # chi-squared, 9 degrees, p = 0.001


def test_hash_randomisation_changes_nothing():
    command = "simulate les-miserables --root Valjean --budget 3 --cost random --policy random"
    outputs = {
        subprocess.check_output(
            [sys.executable, "-m", "costfire", *command.split()],
            env=os.environ | {"PYTHONHASHSEED": salt},
        )
        for salt in "12"
    }
    assert len(outputs) == 1
