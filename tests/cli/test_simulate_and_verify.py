import json
import subprocess
import sys

import pytest

import costfire as cf

PATH = ["simulate", "path:n=5", "--root", "2"]


@pytest.fixture
def plan(command, tmp_path):
    path = tmp_path / "plan.json"
    game = ["karate", "--root", "0", "--budget", "3", "--cost", "hesitancy", "--seed", "4"]
    assert command("simulate", *game, "--out", path)[0] == 0
    return path


def test_simulate_tells_each_turn(command, tmp_path):
    (tmp_path / "edges.csv").write_text("a,b\na,c\nb,d\nb,e\nc,f\n")
    code, out, _ = command(
        "simulate",
        tmp_path / "edges.csv",
        "--root",
        "a",
        "--budget",
        "2",
        "--cost",
        "uniform:value=2",
    )
    assert code == 0
    assert out.splitlines()[1:] == [
        "Turn 1: defended b (price 2); burnt c",
        "Turn 2: defended f (price 2); burnt none",
        "Saved 4 of 6; 2 burnt in 2 turns.",
    ]


def test_json_is_the_outcome_and_nothing_else(command):
    _, out, _ = command(*PATH, "--seed", "3", "--json")
    outcome = cf.simulate(cf.Game(cf.generate("path:n=5"), [2], seed=3), "threat/degree")
    names = ("saved", "burnt", "turns", "value", "strategy")
    assert json.loads(out) == {name: getattr(outcome, name) for name in names}


def test_info_counts(command):
    numbers = json.loads(command("info", "karate", "--json")[1])
    assert (numbers["vertices"], numbers["edges"]) == (34, 78)


def test_a_saved_plan_verifies(command, plan):
    code, out, _ = command("verify", plan, "--json")
    assert code == 0
    assert json.loads(out)["valid"]
    assert json.loads(out)["saved"] == json.loads(plan.read_text())["saved"]


@pytest.mark.parametrize(
    ("change", "reason"),
    [({"saved": 33}, "claims saved"), ({"strategy": [[1, 2, 3, 4]]}, "budget")],
)
def test_a_false_plan_exits_1(command, plan, change, reason):
    plan.write_text(json.dumps(json.loads(plan.read_text()) | change))
    code, out, notes = command("verify", plan, "--json")
    assert (code, json.loads(out)["valid"]) == (1, False)
    assert reason in notes


def test_a_plan_cut_short_exits_2(command, plan):
    plan.write_bytes(plan.read_bytes()[:200])
    code, _, notes = command("verify", plan)
    assert code == 2
    assert "cut short" in notes


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["simulate", "path:n=5"], "needs a root"),
        (["simulate", "karat", "--root", "0"], "karate"),
        ([*PATH, "--cost", "hesitency"], "hesitancy"),
        ([*PATH, "--policy", "threat/degre"], "degree"),
        ([*PATH, "--budget", "-1"], "budget"),
        ([*PATH, "--immune", "2"], "immune"),
        ([*PATH, "--transmission", "2"], "transmission"),
        ([*PATH, "--turn-length", "2"], "times"),
        ([*PATH, "--page", "game.txt"], ".html"),
        (["verify", "missing.json"], "missing.json"),
    ],
)
def test_bad_input_exits_2_with_its_cause(command, arguments, cause):
    code, out, notes = command(*arguments)
    assert (code, out) == (2, "")
    assert cause in notes


def test_a_label_cannot_steer_the_terminal(command, tmp_path):
    (tmp_path / "edges.csv").write_text("a,[red]b\x1b[2J\n")
    _, out, _ = command("simulate", tmp_path / "edges.csv", "--root", "a")
    assert "[red]b\\x1b[2J" in out


def test_help_imports_nothing_heavy():
    script = (
        "import sys; from costfire.cli import main\n"
        "try: main(['--help'])\n"
        "finally: print(sorted({'numpy', 'numba', 'polars', 'networkx'} & set(sys.modules)))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "reproduce" in done.stdout
    assert done.stdout.splitlines()[-1] == "[]"


@pytest.mark.parametrize("name", cf.__all__)
def test_every_public_name_loads_and_is_documented(name):
    assert getattr(cf, name).__doc__


@pytest.mark.parametrize("name", ["simulate", "solve"])
@pytest.mark.parametrize("flag", ["--out", "--csv"])
def test_an_output_never_replaces_the_network(command, tmp_path, name, flag):
    edges = tmp_path / "edges.csv"
    edges.write_text("a,b\n")
    code, out, notes = command(name, edges, "--root", "a", flag, edges)
    assert (code, out, edges.read_text()) == (2, "", "a,b\n")
    assert "being read" in notes


@pytest.mark.parametrize("name", ["simulate", "solve"])
@pytest.mark.parametrize("file", ["prices.csv", "staff+patients (2).csv"])
def test_an_output_never_replaces_the_table_of_prices(command, tmp_path, name, file):
    table = tmp_path / file
    table.write_text("vertex,price\n1,2\n")
    cost = f"table:file={table},default=1*periodic"
    code, _, notes = command(name, *PATH[1:], "--cost", cost, "--out", table)
    assert (code, table.read_text()) == (2, "vertex,price\n1,2\n")
    assert "being read" in notes
