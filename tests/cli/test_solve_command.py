import json
import signal
import subprocess
import sys

import pytest

import costfire as cf

GRID = ["solve", "grid:rows=4,columns=4", "--root", "0"]


def test_json_and_the_plan_file(command, tmp_path):
    code, out, _ = command(*GRID, "--json", "--out", tmp_path / "plan.json")
    result = json.loads(out)
    assert (code, result["saved"], result["bound"], result["optimal"]) == (0, 12, 12, True)
    assert cf.verify(tmp_path / "plan.json").strategy == result["strategy"]


def test_the_answer_in_words(command, tmp_path):
    _, out, _ = command(*GRID, "--target", 13, "--cost", "hesitancy", "--csv", tmp_path / "p.csv")
    assert "Can 13 be saved? No." in out
    assert "in hindsight" in out
    assert (tmp_path / "p.csv").exists()


def test_a_method_that_does_not_apply(command):
    code, out, error = command(*GRID, "--method", "sea-fan")
    assert (code, out) == (2, "")
    assert "needs a tree" in error


def test_progress_is_shown_and_ctrl_c_gives_the_best_so_far():
    words = "solve erdos-renyi:n=400,p=0.02 --root 0 --budget 2 --jobs 1 --time-limit 100 --json"
    with subprocess.Popen(
        [sys.executable, "-m", "costfire", *words.split()],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        # A shell starts its background jobs with Ctrl-C ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert any(" bound " in line and "best 0 " not in line for line in process.stderr)
        process.send_signal(signal.SIGINT)
        result = json.loads(process.communicate()[0])
    assert (process.returncode, result["interrupted"]) == (0, True)
    assert 0 < result["saved"] < result["bound"]


def test_sat_solves_what_it_generates(command, tmp_path):
    path = tmp_path / "f.cnf"
    path.write_text(command("sat", "--generate", 6, "--seed", 1)[1])
    literals = set(json.loads(command("sat", path, "--json")[1])["assignment"])
    assert sorted(map(abs, literals)) == [1, 2, 3, 4, 5, 6]
    for clause in path.read_text().splitlines()[1:]:
        assert literals & set(map(int, clause.split()))


def test_sat_proves_a_formula_unsatisfiable(command, tmp_path):
    (tmp_path / "f.cnf").write_text("p cnf 3 4\n1 1 2 0\n-1 -1 2 0\n-2 3 3 0\n-2 -3 -3 0\n")
    assert "s UNSATISFIABLE" in command("sat", tmp_path / "f.cnf")[1]


@pytest.mark.parametrize("words", ["", "--generate 3 --json", "f.cnf --seed 1", "missing.cnf"])
def test_sat_refuses(command, words):
    code, out, error = command("sat", *words.split())
    assert (code, out) == (2, "")
    assert error.startswith("Error: ")
