import json
import subprocess
import sys

import pytest
from conftest import ROOT, pigeons

import isat3
from isat3 import Error, Formula, Int, sat, unknown, unsat
from isat3.distributed import batch, dead_code, grid

MODEL = "DECL define square = 4; define least = 0; int [least, 9] n; EXPR n * n = square;"


def lines(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


def test_results_are_written_as_they_come_and_a_rerun_skips_them(client, tmp_path):
    texts = {"a.hys": MODEL, "b.smt2": "(assert false) (check-sat)", "c.hys": "DECL EXPR x;"}
    files, output, counts = [tmp_path / name for name in [*texts, "missing.hys"]], tmp_path / "out.jsonl", []
    for name, text in texts.items():
        (tmp_path / name).write_text(text)
    records = batch(client, files, output, each=lambda _: counts.append(len(lines(output))))
    assert [it.verdict for it in records] == [sat, unsat, "error", "error"] and counts == [1, 2, 3, 4]
    assert "line 1, char 11" in records[2].error and records[0].result["n"] == 2

    files[1].write_text("(assert true) (check-sat)")
    files[2].write_text(MODEL)
    with output.open("a") as file:
        file.write('{"format_version": 1, "name": "half')
    again = batch(client, files[:3], output, timeout=60)
    assert [(it.verdict, it.is_reused) for it in again] == [(sat, True), (sat, False), (sat, True)]
    assert again[0].result["n"] == 2 and all(it.is_reused for it in batch(client, files[:3], output))


def test_an_open_answer_is_tried_again_only_with_other_options(client, tmp_path):
    n = Int("n", 0, 9)
    problems = {"hard": pigeons(20, 19), "system": isat3.System(n == 0, n.next == n + 1, n == 2)}
    runs = [{"timeout": 0.5}, {"timeout": 0.5}, {"timeout": 0.6}, {"timeout": 0.6, "max_depth": 0}]
    records = [batch(client, problems, tmp_path / "out", **options) for options in runs]
    assert [[it.is_reused for it in run] for run in records] == [
        [False, False],
        [True, True],
        [False, True],
        [False, False],
    ]
    assert [it.verdict for it in records[3]] == [unknown, unknown]


def test_a_file_of_another_kind_is_left_alone(client, tmp_path):
    (tmp_path / "out").write_text("my thesis")
    with pytest.raises(Error, match="line 1"):
        batch(client, [], tmp_path / "out")
    assert (tmp_path / "out").read_text() == "my thesis"


def test_the_last_line_of_a_name_is_the_current_one(client, tmp_path):
    for truth in (True, False, True, True):
        batch(client, {"p": Formula(truth)}, tmp_path / "out")
    assert [it["result"]["verdict"] for it in lines(tmp_path / "out")] == [
        "SATISFIABLE",
        "UNSATISFIABLE",
        "SATISFIABLE",
    ]
    runs = [batch(client, {"q": pigeons(5, 4)}, tmp_path / "out", timeout=it)[0].verdict for it in (0, None)]
    assert runs == [unknown, unsat]


def test_results_of_version_1_are_read(client, tmp_path, monkeypatch):
    monkeypatch.setattr(isat3._native, "VERSION", "0.1.0")
    (tmp_path / "out").write_bytes((ROOT / "python/tests/results-1.jsonl").read_bytes())
    n = Int("n", 0, 9)
    records = batch(client, {"text": isat3.loads(MODEL), "built": Formula(n * n == 0.25 * 36)}, tmp_path / "out")
    assert [(it.is_reused, it.result["n"]) for it in records] == [(True, 2), (True, 3)]
    monkeypatch.setattr(isat3._native, "VERSION", "99")
    assert not batch(client, {"text": isat3.loads(MODEL)}, tmp_path / "out")[0].is_reused


def test_a_grid_has_each_combination(client):
    n = Int("n", 0, 9)
    for model in (isat3.loads(MODEL), lambda square, least: Formula(n * n == square, n >= least)):
        records = grid(client, model, {"square": range(3, 10), "least": [0, 3]})
        found = [tuple(it.parameters.values()) for it in records if it.verdict == sat]
        assert len(records) == 14 and found == [(4, 0), (9, 0), (9, 3)]


SOURCE = """#include "limit.h"
static int armed;
static int helper(int x) { if (x > 100) return 1; if (x < 0) return 2; if (x == 50) return 3; return 0; }
void arm(void) { armed = 1; }
int fire(void) { if (armed == 1) return 1; if (armed == 2) { if (armed > 0) return 2; } return 0; }
int low(unsigned char x) { return helper(x % LIMIT); }
int high(unsigned char x) { return helper(x + 60); }
"""


def test_dead_code_by_entry_is_that_of_the_whole(client, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "include").mkdir()
    (tmp_path / "include/limit.h").write_text("#define LIMIT 10\n")
    (tmp_path / "a.c").write_text(SOURCE)
    whole, shared = isat3.dead_code("a.c", flags=["-Iinclude"]), dead_code(client, "a.c", flags=["-Iinclude"])
    summary = [
        [(it.file, it.line, it.column, it.status, it.finding, it.excuse) for it in report.blocks]
        for report in (whole, shared)
    ]
    assert summary[0] == summary[1] and [it.line for it in shared.dead] == [3, 3, 5]
    assert {cause["file"] for block in shared.dead for cause in block.causes} == {"a.c"}


def test_the_command_runs_each_kind_of_work(client, tmp_path):
    def run(*words):
        command = [sys.executable, "-c", "import isat3.__main__ as it; it.distributed()", words[0]]
        command += ["--scheduler", client.scheduler.address, *words[1:]]
        done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path, timeout=300, check=False)
        return done.returncode, done.stdout.splitlines()[-1:]

    (tmp_path / "a.hys").write_text(MODEL)
    (tmp_path / "a.c").write_text("int f(int x) { if (x > N && x < N) return 1; return 0; }")
    assert run("batch", "a.hys", "none.hys") == (1, ["1 error, 1 sat"])
    assert run("grid", "a.hys", "square=0:4:0.5", "least=0,1", "-o", "out") == (0, ["5 sat, 13 unsat"])
    assert len(lines(tmp_path / "out")) == 18
    assert run("grid", "a.hys", "square=1:2") == (1, [])
    assert run("conquer", "a.hys")[1][0].startswith("SATISFIABLE")
    assert run("dead-code", "a.c", "--fail-on-dead", "--", "-DN=1") == (2, ["1 dead, 2 reachable, 0 undecided"])
