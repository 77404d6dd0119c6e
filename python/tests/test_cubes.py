"""Cube and conquer. The cluster is real: its workers are processes, which these tests kill and spoil."""

import itertools
import os
import random
import signal
import time
from collections import Counter
from fractions import Fraction

import pytest
from conftest import pigeons

import isat3
from isat3 import Error, Formula, Ints, ModelWarning, Or, Reals, System, _native, sat, sin, unknown, unsafe, unsat
from isat3._result import Result
from isat3.distributed import _conquer, batch, conquer
from isat3.distributed._cover import covers


def wait_until_idle(client):
    """No task is known, and no thread solves."""

    def load(dask_worker):
        import sys

        frames = sys._current_frames().values()
        return len(dask_worker.state.tasks) + sum(it.f_code.co_name in ("_attempt", "check") for it in frames)

    for _ in range(2400):
        if not any(client.run(load).values()) and not client.run_on_scheduler(
            lambda dask_scheduler: len(dask_scheduler.tasks)
        ):
            return
        time.sleep(0.05)
    pytest.fail("work is left running")


def test_coverage_agrees_with_truth_tables():
    generator = random.Random(1)
    for _ in range(300):
        cubes = [()]
        for _ in range(generator.randrange(8)):
            cube = cubes.pop(generator.randrange(len(cubes)))
            splits = [name for name in "abcdefgh" if name not in dict(cube)]
            split = generator.choice(splits)
            cubes += [(*cube, (split, False)), (*cube, (split, True))]
        kept = [cube for cube in cubes + cubes[:1] if generator.random() < 0.9]
        generator.shuffle(kept)
        points = [dict(zip("abcdefgh", bits)).items() for bits in itertools.product([False, True], repeat=8)]
        assert covers(kept) == all(any(set(cube) <= point for cube in kept) for point in points)
    assert not covers([(("a", True),), (("b", False),)])


def planted(generator):
    """A formula with few solutions, and a check of one."""
    (x, y), (m, n) = Reals("x y", -4, 4), Ints("m n", -20, 20)
    a, b, c = (generator.randint(-9, 9) for _ in range(3))
    constraints = [
        m * n + m == a * b + generator.randrange(3),
        x * x + y * y < Fraction(abs(c), 4),
        Or(x * y > Fraction(a, 9), m > n + c),
    ]
    return Formula(constraints, Or(m * m > 3 * abs(b), sin(x) > 0.9), m * m + n * n < 40)


def test_cubes_divide_the_solutions_of_a_formula():
    verdicts = []
    for seed in range(25):
        formula = planted(random.Random(seed))
        question, whole = formula._question(0), formula.check(timeout=20).verdict
        outcome, cubes = question.attempt([], 9, _native.Settings(timeout=0))
        if outcome is None:
            assert covers(map(tuple, cubes)) and len(cubes) <= 9
            parts = {Result._of(question.attempt(cube, 2, _native.Settings())[0]).verdict for cube in cubes}
            assert (sat if sat in parts else unsat) == whole and parts <= {sat, unsat}, seed
            verdicts += [whole] * (len(cubes) > 1)
    assert verdicts.count(sat) > 3 and verdicts.count(unsat) > 1


def test_cubes_that_outlast_their_budget_are_divided_again(client):
    attempts = []
    assert conquer(client, pigeons(9, 8), budget=0.02, each=attempts.append) == unsat
    assert any(it.cube and it.result is None for it in attempts)
    assert covers(it.cube for it in attempts if it.result is not None)
    wait_until_idle(client)


def test_a_large_cluster_divides_in_stages(client, monkeypatch):
    def divided_by_hand(shared, depth, cube, ways, options):
        if len(cube) > 2:
            return _conquer.Attempt(0, cube, options["timeout"], _conquer._bare(unsat), [])
        names = [f"f{len(cube) + place}" for place in range(ways.bit_length() - 1)]
        parts = [(*cube, *zip(names, sides)) for sides in itertools.product([False, True], repeat=len(names))]
        return _conquer.Attempt(0, cube, options["timeout"], None, parts)

    monkeypatch.setattr(_conquer, "_attempt", divided_by_hand)
    monkeypatch.setattr(_conquer, "_MOST_WAYS", 4)
    attempts = []
    assert conquer(client, pigeons(2, 1), budget=10, each=attempts.append) == unsat
    assert Counter((len(it.cube), it.seconds) for it in attempts) == {(0, 1): 1, (2, 1): 4, (4, 10): 16}


def test_the_first_witness_cancels_all_other_cubes(client, monkeypatch):
    escape, attempt = isat3.Bool("escape"), _conquer._attempt
    formula = Formula(isat3.Implies(~escape, pigeons(20, 19)._formula))

    def divided_by_hand(shared, depth, cube, ways, options):
        if cube:
            time.sleep(cube[0][1])
            return attempt(shared, depth, cube, ways, options)
        # The first formula is the first variable.
        return _conquer.Attempt(0, (), 0, None, [(("f0", False),), (("f0", True),)])

    monkeypatch.setattr(_conquer, "_attempt", divided_by_hand)
    assert conquer(client, formula, budget=10_000)[escape] is True
    wait_until_idle(client)


@pytest.mark.parametrize("inline_bytes", [0, 10**6])
def test_a_killed_worker_changes_no_verdict(client, monkeypatch, inline_bytes):
    monkeypatch.setattr(_conquer, "_MOST_INLINE_BYTES", inline_bytes)
    victims = list(client.run(os.getpid).values())[:1]

    def kill(attempt):
        if attempt.cube and victims:
            os.kill(victims.pop(), signal.SIGKILL)

    assert conquer(client, pigeons(9, 8), budget=0.05, each=kill) == unsat and not victims
    client.wait_for_workers(2, timeout=120)
    victims = list(client.run(os.getpid).values())[:1]
    problems = {f"{holes} {copy}": pigeons(8, holes) for holes in (7, 8) for copy in range(6)}
    records = batch(client, problems, each=lambda _: victims and os.kill(victims.pop(), signal.SIGKILL))
    assert [it.verdict for it in records] == [unsat] * 6 + [sat] * 6
    wait_until_idle(client)


@pytest.mark.parametrize("fail", [lambda: 1 / 0, lambda: os._exit(1)], ids=["raises", "kills its worker"])
def test_a_cube_that_keeps_failing_gives_unknown(client, monkeypatch, fail):
    attempt = _conquer._attempt

    def spoiled(shared, depth, cube, ways, options):
        if cube and all(side for _, side in cube):
            fail()
        return attempt(shared, depth, cube, min(ways, 2), options | {"timeout": 100 if cube else 0})

    monkeypatch.setattr(_conquer, "_attempt", spoiled)
    with pytest.warns(ModelWarning, match="kept failing"):
        assert conquer(client, pigeons(7, 6)) == unknown
    client.wait_for_workers(2, timeout=120)
    wait_until_idle(client)


def test_a_timeout_or_an_exception_leaves_no_work_running(client):
    assert conquer(client, pigeons(20, 19), budget=10_000, timeout=1) == unknown
    wait_until_idle(client)
    with pytest.raises(ZeroDivisionError):
        batch(client, {"easy": Formula(), "hard": pigeons(20, 19)}, each=lambda _: 1 / 0)
    wait_until_idle(client)


def test_a_system_is_divided_depth_by_depth(client):
    (n, step), options = Ints("n step", 0, 999), {"budget": 1e-9, "traces_only": True}
    system = System(n == 1, [n.next == n * step, step >= 2, step <= 3], n == 108)
    result = conquer(client, system, max_depth=9, **options)
    assert (result, result.depth, result.open_depths, result[n][-1]) == (unsafe, 5, [], 108)
    bounded = conquer(client, system, max_depth=4, **options)
    assert (bounded, bounded.depth, bounded.open_depths) == (unknown, 4, [])
    with pytest.raises(Error, match="max_depth"):
        conquer(client, system)


def test_a_script_keeps_its_division_by_zero_a_function(client):
    start = "(declare-const a Int) (declare-const b Int) (assert (distinct (div a 0) (div b 0)))"
    assert conquer(client, isat3.loads(f"{start} (assert (= a b)) (check-sat)", "smt2")) == unsat
    assert conquer(client, isat3.loads(f"{start} (check-sat)", "smt2")) == sat
    with pytest.raises(Error, match="exactly one check"):
        conquer(client, isat3.loads("(check-sat) (check-sat)", "smt2"))
