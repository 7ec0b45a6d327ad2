import json
import sys

import polars as pl
import pytest

QUICK = ["--no-report", "--jobs", 1]


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())


def test_compare_plays_the_papers_ten_by_default(command):
    status, printed, notes = command("compare", "karate", "--out", "out", *QUICK, "--json")
    assert (status, json.loads(printed)["games"]) == (0, 5000)
    assert "5,000 of 5,000" in notes
    assert pl.read_csv("out/summary.csv").select("policy", "budget").n_unique() == 100


def test_compare_ends_with_the_report(command, tmp_path):
    options = "--policy threat --policy degree --budget 2,6 --share 37% --figures svg --jobs 1"
    status, printed, _ = command("compare", "karate", "--out", "out", *options.split())
    assert status == 0
    assert "threat" in printed
    assert "37%" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert {path.suffix for path in (tmp_path / "out/figures").glob("[!.]*")} == {".svg"}


def test_compare_takes_the_options_of_a_file_and_of_an_outbreak(command, tmp_path):
    (tmp_path / "chain.csv").write_text("from,to\na,b\nb,c\nc,d\n")
    (tmp_path / "people.csv").write_text("id,worth\na,1\nb,2\nc,4\nd,8\n")
    options = "--vertices people.csv --directed --values worth --root b --budget 0-1 --trials 1"
    assert command("compare", "chain.csv", "--out", "out", *options.split(), *QUICK)[0] == 0
    games = pl.read_parquet("out/results.parquet").filter(policy="threat/value")
    assert games.select("budget", "saved", "value").rows() == [(0, 1, 1), (1, 3, 13)]


def test_run_takes_functions_from_a_file_and_names_the_cell_that_fails(command, tmp_path):
    (tmp_path / "mine.py").write_text(
        "print('loading')\n"
        "def chatty(state, prices):\n"
        "    print('thinking')\n"
        "    return [] if state.budget == 1 else [][0]\n"
    )
    (tmp_path / "study.toml").write_text(
        'graphs = "karate"\npolicies = ["threat", "mine.py:chatty"]\nbudgets = [1, 2]'
    )
    options = ["--out", "out", "--trials", 3, "--json", *QUICK]
    status, printed, notes = command("run", "study.toml", *options)
    assert (status, json.loads(printed)["failed"]) == (2, 3)
    assert "budget 2, policy mine.py:chatty: IndexError" in notes
    assert "(mine.py, line 4)" in notes
    assert pl.read_parquet("out/results.parquet")["saved"].count() == 9


def test_reproduce_and_a_row_as_a_plan(command, shared):
    options = ["--data", shared / "networks", "--trials", 1, *QUICK]
    status, printed, _ = command("reproduce", "--out", "out", *options)
    assert (status, printed.split()[0]) == (0, "18,150")
    assert command("verify", "out", "--row", 18_000, "--out", "plan.json")[0] == 0
    outcome = json.loads(command("verify", "plan.json", "--json")[1])
    assert outcome["saved"] == pl.read_parquet("out/results.parquet")["saved"][18_000]


@pytest.mark.parametrize(("flag", "name"), [("--out", "study.json"), ("--csv", "summary.csv")])
def test_a_row_is_not_saved_over_its_study(flag, name, command):
    assert command("compare", "path:n=4", "--trials", 1, "--out", "out", *QUICK)[0] == 0
    assert command("verify", "out", "--row", 0, flag, f"out/{name}")[0] == 2
    assert command("verify", "out")[0] == 0


def test_the_theory_study_measures_gaps_to_proven_optima(command):
    assert command("reproduce", "--study", "theory", "--trials", 1, "--out", "out", *QUICK)[0] == 0
    rows = pl.read_csv("out/summary.csv")
    families = {name.partition(":")[0] for name in rows["graph"]}
    assert families == {"random-tree", "balanced-tree", "sea-fan", "cograph", "split"}
    assert rows["gap"].min() == 0 < rows["gap"].max()
    assert rows["proven"].mean() > 0.9


def test_an_older_report_is_pointed_out(command, tmp_path):
    command("compare", "karate", "--out", "out", "--trials", 1, *QUICK)
    (tmp_path / "out/report.html").write_text("")
    notes = command("compare", "karate", "--out", "out", "--trials", 2, *QUICK)[2]
    assert "report.html is from before these games" in notes


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("run missing.toml", "cannot read the study file"),
        ("compare karate --figures gif", "unknown figure format"),
        ("compare karate --figures svg --no-report", "writes no figures"),
        ("compare karate --share 200", "like 0.8 or 80%"),
        ("compare karate --jobs 0", "--jobs must be"),
        ("reproduce --data missing", "costfire fetch"),
        ("reproduce --study theroy", "Did you mean 'theory'"),
    ],
)
def test_bad_input(arguments, message, command, tmp_path):
    status, _, notes = command(*arguments.split(), "--out", "out")
    assert status == 2
    assert message in notes
    assert not list(tmp_path.iterdir())
