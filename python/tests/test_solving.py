import json
import math
import os
import pickle
import signal
import threading
from fractions import Fraction
from xml.etree import ElementTree

import pandas
import pytest
from conftest import pigeons

from isat3 import (
    Bool,
    Error,
    Implies,
    Int,
    Interval,
    ModelWarning,
    Or,
    Real,
    Reals,
    Solver,
    System,
    der,
    exp,
    prove,
    safe,
    sat,
    sin,
    solve,
    throughout,
    unknown,
    unsafe,
    unsat,
)  # fmt: skip


def test_push_and_pop_restore_the_constraints():
    n, solver = Int("n", 0, 99), Solver()
    solver.add(n * n == 49)
    with solver:
        solver.add(n < 5)
        assert solver.check() == unsat
        with pytest.raises(Error, match="no model"):
            solver.model()
    assert (solver.check(), solver.model()[n], len(solver.assertions())) == (sat, 7, 1)
    assert (solver.check(n > 7), solver.check(n > 7, certify=True), solver.check()) == (unsat, unsat, sat)
    with pytest.raises(Error, match="cannot pop"):
        solver.pop()


def test_a_core_has_only_the_assumptions_that_are_needed():
    x, solver = Real("x"), Solver()
    solver.set(timeout=100)
    with pytest.raises(Error):
        solver.add(x < 0, x.next > 0)
    assumptions = [x > 0, x > 5, x != 1, x < 3]
    assert solver.check(assumptions) == unsat and list(map(repr, solver.unsat_core())) == ["x > 5", "x < 3"]
    assert (prove(x * x >= 0), prove(x > 0)) == (unsat, sat)


def test_expressions_are_evaluated_in_a_solution():
    x, y = Reals("x y", 0, 9)
    result = solve(3 * x == 1, y * y == 2)
    assert (result[x + 1], result[x > 1], result.values.eval(y * y)) == (Fraction(4, 3), False, pytest.approx(2))
    assert isinstance(result[y + 1], float) and halving(1).check()[2 * Real("x", 0, 100)] == [0, 2, 3]


def test_an_irrational_value_is_an_interval_with_its_name():
    x, y = Reals("x y", 0, 4)
    result = solve(x * x == 2, y == 1)
    assert isinstance(result[x], Interval) and result[x].root == ((-2, 0, 1), 2)
    assert result[x].lower ** 2 < 2 < result[x].upper ** 2 and 1 in result.interval(y)
    assert float(solve(sin(x) == 0, x > 1)[x]) == pytest.approx(math.pi)


def test_a_proof_is_kept_and_certified():
    x = Real("x", -9, 9)
    result = solve(exp(x) < x + 0.9, proof=True, certify=True)
    assert (result, result.warning, result.proof.splitlines()[0]) == (unsat, None, "isat3-proof 1")
    with pytest.raises(Error, match="no values"):
        result[x]


def halving(target):
    x, gain = Real("x", 0, 100), Int("gain", 1, 1, static=True)
    return System(x == 0, x.next == x / 2 + gain, x > target)


def test_a_trace_is_exact_and_goes_into_pandas():
    result = halving(1.5).check()
    assert (result, result.depth, result["x"]) == (unsafe, 3, [0, 1, Fraction(3, 2), Fraction(7, 4)])
    assert result.to_pandas().to_dict("list") == {"x": [0, 1, 1.5, 1.75], "gain": [1] * 4}
    assert result.to_pandas()["x"].dtype == float
    assert pandas.DataFrame(result.trace).equals(result.to_pandas(exact=True))
    assert json.loads(result.to_json())["steps"][3]["x"]["exact"] == "7/4"


def test_safe_comes_with_an_invariant_and_a_bound_with_unknown():
    result = halving(2).check()
    assert result == safe and "x" in result.invariant
    bounded = halving(2).check(max_depth=4, traces_only=True)
    assert (bounded, bounded.depth, bounded.open_depths) == (unknown, 4, [])
    n = Int("n", 0, 3)
    with pytest.warns(ModelWarning, match="range"):
        assert System(n == 0, n.next == n + 1, n == 7).check() == safe


def thermostat(target):
    heat, on = Real("heat", 0, 40), Bool("on")
    heating = [der(heat) == (35 - heat) / 10, throughout(heat <= 22), heat.next == 22]
    cooling = [der(heat) == (10 - heat) / 10, throughout(heat >= 18), heat.next == 18]
    return System([heat == 20, on], [Implies(on, heating), Implies(~on, cooling), on.next == ~on], target(heat))


def test_flows_follow_their_equations():
    result = thermostat(lambda heat: heat < 19).check(max_depth=5)
    assert (result, result.depth) == (unsafe, 2)
    assert float(result["time"][1]) == pytest.approx(10 * math.log(15 / 13))
    curve = result.to_pandas(flows=True)["heat"].loc[:1.4]
    assert len(curve) > 20 and list(curve) == pytest.approx([35 - 15 * math.exp(-time / 10) for time in curve.index])
    assert thermostat(lambda heat: heat > 23).check() == safe


def test_a_flow_invariant_holds_between_the_steps():
    x, v = Reals("x v", -9, 9)
    swing = [der(x) == v, der(v) == -x]
    start, back = [x == 0, v == 1], [x < 0.1, v < -0.9]
    assert System(start, swing, back).check(max_depth=1) == unsafe
    assert (
        System(start, [swing, throughout(x < 0.9, x >= 0)], back).check(max_depth=1, traces_only=True).open_depths == []
    )
    assert System(start, [swing, throughout(x < 0.9, x >= 0)], back).check(max_depth=1) != unsafe
    for mistake in (
        lambda: throughout(Or(x < 0, x > 1)),
        lambda: der(x + 1),
        lambda: der(Int("n")),
        lambda: System(True, der(x) > 0, True).check(),
    ):
        with pytest.raises(Error):
            mistake()


def test_names_stay_text_in_a_notebook():
    x, y = Real("<b>&", 0, 9), Real("y")
    result = System([x == 0, y == 0], [x.next == x + 1, y.next == y + x], x == 2).check()
    for markup in (result._repr_html_(), result.plot()._repr_svg_(), result.plot(x, y).svg, solve(x > 1)._repr_html_()):
        assert "<b>&" in "".join(ElementTree.fromstring(markup).itertext())


def test_a_result_survives_pickling():
    result = thermostat(lambda heat: heat < 19).check(max_depth=5)
    copy = pickle.loads(pickle.dumps(result))
    assert (copy, copy.trace, copy.plot()) == (unsafe, result.trace, result.plot())
    assert copy.to_pandas(flows=True).equals(result.to_pandas(flows=True))


def test_other_threads_run_and_can_stop_a_search():
    has_begun, is_enough = threading.Event(), threading.Event()
    threading.Thread(target=lambda: has_begun.wait() and is_enough.set(), daemon=True).start()
    assert pigeons(20, 19).check(stop=lambda: has_begun.set() or is_enough.is_set()) == unknown
    assert pigeons(20, 19).check(timeout=0.1) == unknown


def test_ctrl_c_raises_and_leaves_the_solver_usable():
    solver = Solver()
    solver.push()
    solver.add(pigeons(20, 19)._formula)
    before = threading.active_count()
    with pytest.raises(KeyboardInterrupt):
        solver.check(stop=lambda: threading.Thread(target=os.kill, args=(os.getpid(), signal.SIGINT)).start())
    solver.pop()
    assert solver.check() == sat and threading.active_count() <= before + 1
