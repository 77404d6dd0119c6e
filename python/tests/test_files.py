import math
import re
import shlex
import subprocess
import sys
from fractions import Fraction

import pytest
from conftest import ROOT

from isat3 import Error, ModelWarning, dead_code, load, loads, sat, unsat

EXAMPLES = ROOT / "examples"


def program(*arguments, text=""):
    command = [sys.executable, "-m", "isat3", *map(str, arguments)]
    return subprocess.run(command, input=text, capture_output=True, text=True, timeout=300, check=False)


@pytest.mark.parametrize(
    "name", ["hys/thermostat.hys", "hys/c-snippet.hys", "hys/pythagoras.hys", "vmt/tank.vmt", "spaceex/crossing.xml"]
)
def test_each_format_gives_what_the_program_gives(name):
    options = re.search(r"-- options: (.*)", (EXAMPLES / name).read_text())
    printed = program(EXAMPLES / name, *shlex.split(options[1] if options else ""))
    assert printed.returncode == 0 and str(load(EXAMPLES / name).check()).startswith(printed.stdout.splitlines()[-1])


def test_the_program_has_its_exit_codes():
    assert program("-I", "-", text="DECL").returncode == 1
    assert program("--dead-code", "--fail-on-dead", EXAMPLES / "c/pump-controller.c").returncode == 2


@pytest.mark.parametrize(
    ("text", "format", "place"),
    [
        ("DECL real [0, 1] x;\nEXPR x < y;", "hys", (2, 10)),
        ("DECL real [0, 1] x;\nEXPR ite(x > 0, 1, 2) < y;", "hys", (2, 25)),
        ("(declare-const x Real)\n(assert (< x y))(check-sat)", "smt2", (2, 14)),
        ("(declare-fun x () Real)\n(define-fun i () Bool (! y :init true))", "vmt", (2, 26)),
    ],
)
def test_errors_have_their_place(tmp_path, text, format, place):
    path = tmp_path / f"it's.{format}"
    path.write_text(text)
    with pytest.raises(Error) as caught:
        load(path).check()
    assert (caught.value.file, caught.value.line, caught.value.column) == (str(path), *place)


def test_parameters_replace_defines():
    model = "DECL define k = 1; define twice = 2 * k; real [0, 10 * k] x; EXPR x = twice;"
    assert [loads(model, parameters=it).check()["x"] for it in ({}, {"k": "0.1"}, {"k": 30})] == [2, Fraction(1, 5), 60]
    with pytest.raises(Error, match="kk"):
        loads(model, parameters={"kk": 1})


def test_a_warning_about_the_text_is_a_python_warning():
    with pytest.warns(ModelWarning, match="line 1"):
        loads("DECL real [0, 1] x, y; EXPR -x^2 < y;")


@pytest.mark.parametrize("ending", ["", "(exit)", "(exit) ; done\n", " ; no line end", "(get-unsat-core)"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_script_has_exact_values(ending, encoding):
    script = """(declare-const |a b| Real) (declare-const p Bool) (declare-const w (_ BitVec 8)) (declare-const r Real)
        (declare-const f Float32) (declare-const g Float32) (declare-const h Float32) (echo "unsat")
        (assert (and p (= (* 3 |a b|) (- 1)) (= w #x2a) (= f ((_ to_fp 8 24) RNE (- 0.1))) (= (* r r) 2) (> r 0)))
        (assert (and (fp.isNaN g) (= h (fp #b0 #x00 #b00000000000000000000001))))
        (push) (assert false) (check-sat) (pop) (check-sat)"""
    result = loads((script + ending).encode(encoding), "smt2").check()
    assert (
        result.answers == [unsat, sat]
        and math.isnan(result["g"])
        and result["r"].lower ** 2 < 2 < result["r"].upper ** 2
    )
    expected = [Fraction(-1, 3), True, 42, Fraction(-13421773, 2**27), Fraction(1, 2**149)]
    assert [result[name] for name in ("a b", "p", "w", "f", "h")] == expected


@pytest.mark.parametrize(("least", "angle"), [(-2, 8), (0, 4), (1, 2)])
def test_a_root_that_a_script_names_is_an_interval(least, angle):
    script = f"(declare-const x Real) (assert (= (+ (* x x x) 1) (* 3 x))) (assert (< (- {least} 0) x (+ {least} 1))) (check-sat)"
    assert float(loads(script.replace("-2", "(- 2)"), "smt2").check()["x"]) == pytest.approx(
        2 * math.cos(angle * math.pi / 9)
    )


@pytest.mark.parametrize("check", ["(check-sat-assuming ((> y 0)))", "(check-sat-using smt)"])
def test_a_check_that_fails_is_an_error_and_not_the_answer_before_it(check):
    with pytest.raises(Error, match="line 1"):
        loads(f"(check-sat) (assert false) {check}", "smt2").check()


def test_a_value_that_a_script_only_approximates_is_a_float():
    result = loads("(declare-const x Real) (assert (= (exp x) 2)) (check-sat)", "smt2").check()
    assert isinstance(result["x"], float) and result["x"] == pytest.approx(math.log(2))


def test_a_script_writes_no_file_and_needs_a_check(tmp_path):
    script = f'(set-option :regular-output-channel "{tmp_path / "out"}") (assert false) (check-sat)'
    assert loads(script, "smt2").check(proof=True).proof and not list(tmp_path.iterdir())
    with pytest.raises(Error, match="no check-sat"):
        loads("(assert true)", "smt2").check()


def test_horn_clauses_have_an_invariant():
    script = """(set-logic HORN) (declare-fun P (Int) Bool) (assert (P 0))
        (assert (forall ((n Int)) (=> (P n) (P (+ n 2))))) (assert (forall ((n Int)) (=> (P n) (>= n 0)))) (check-sat)"""
    assert "define-fun P" in loads(script, "smt2").check().invariant


def test_dead_code_is_found_with_flags_and_entries(tmp_path):
    source = tmp_path / "a.c"
    source.write_text("int f(int x) {\nif (x > LIMIT && x < 5)\nreturn 1;\nreturn 0; }\nint g(void) { return f(0); }")
    assert [(it.line, it.function) for it in dead_code(source, flags=["-DLIMIT=9"]).dead] == [(3, "f")]
    report = dead_code(source, flags=["-DLIMIT=3"])
    assert not report.dead and {"x": "4"} in list(report.to_pandas()["inputs"])
    assert len(dead_code(source, flags=["-DLIMIT=3"], entries=["g"], certify=True).dead) == 1
    with pytest.raises(Error) as caught:
        dead_code(source)
    assert caught.value.line == 2
