"""Each operator against Python's own."""

import math
import operator
import pickle
import random
from decimal import Decimal
from fractions import Fraction

import numpy
import pytest

import isat3
from isat3 import And, Bool, Bools, Error, If, Int, Ints, Or, Q, Real, Reals, RealVal, sat, solve, unsat

EXACT = [
    operator.add, operator.sub, operator.mul, operator.truediv, operator.floordiv, operator.mod,
    operator.lt, operator.le, operator.gt, operator.ge, operator.eq, operator.ne,
]  # fmt: skip


@pytest.mark.parametrize("operation", EXACT)
@pytest.mark.parametrize("declare", [Ints, Reals])
def test_operators_agree_with_fractions(operation, declare):
    generator, (x, y) = random.Random(1), declare("x y", -99, 99)
    for _ in range(12):
        a, b = (
            Fraction(generator.choice([-7, -4, -1, 2, 3, 7]), 1 if declare is Ints else generator.randint(1, 3))
            for _ in "ab"
        )
        for term in (operation(x, y), operation(x, b), operation(a, y)):
            assert solve(x == a, y == b, term == operation(a, b)) == sat, (term, a, b)
            assert solve(x == a, y == b, term != operation(a, b)) == unsat, (term, a, b)


@pytest.mark.parametrize(
    "name",
    [
        "exp",
        "log",
        "log2",
        "log10",
        "sqrt",
        "sin",
        "cos",
        "tan",
        "asin",
        "acos",
        "atan",
        "sinh",
        "cosh",
        "tanh",
        "floor",
        "ceil",
    ],
)
def test_functions_agree_with_math(name):
    x = Real("x", -1, 1)
    for point in (0.3, 1.0) if name.startswith(("log", "sqrt")) else (-1.0, -0.4, 0.7):
        error = abs(getattr(isat3, name)(x) - getattr(math, name)(point))
        assert (solve(x == point, error < 1e-9), solve(x == point, error > 1e-9)) == (sat, unsat)


@pytest.mark.parametrize("exponent", [0, 3, -2, 0.5, Fraction(2, 3), Fraction(-3, 2), 0.1, 2.0])
@pytest.mark.parametrize("base", [2, 10, 0.3])
def test_powers_agree_with_floats(base, exponent):
    x, y = Real("x", 0.1, 99), Real("y", -99, 99)
    for power in (x**exponent, base**y, x**y):
        error = abs(power - base ** float(exponent))
        assert [solve(x == base, y == exponent, it) for it in (error < 1e-9, error > 1e-9)] == [sat, unsat]


def test_constant_exponents_keep_negative_bases_and_others_need_positive_ones():
    x, n = Real("x"), Int("n")
    assert solve(x == -2, x ** -Q(2, 1) == Q(1, 4), x ** (Q(1, 2) * 4 + isat3.IntVal(3) / 3) == -8) == sat
    with pytest.raises(Error, match="positive"):
        x**n


@pytest.mark.parametrize("point", [(1, 2), (1, -2), (-1, -2), (0, -1), (0, 1), (-3, 0)])
def test_the_angle_of_a_point_agrees_with_math(point):
    y, x = Reals("y x")
    error = abs(isat3.atan2(y, x) - math.atan2(*point))
    assert [solve(y == point[0], x == point[1], it) for it in (error < 1e-9, error > 1e-9)] == [sat, unsat]


def test_a_list_within_a_disjunction_is_a_conjunction():
    x = Real("x")
    never, once = [x > 1, x < 0], [x >= 1, x <= 1]
    assert [solve(it) for it in (Or(never, never), Or([never, never]), Or(never), Or(never, once))] == [
        unsat,
        unsat,
        sat,
        sat,
    ]
    assert solve(numpy.True_, isat3.Product(x, x, 2) == 8, x > 0)[x] == 2


def test_connectives_agree_with_booleans():
    p, q = Bools("p q")
    for a in (False, True):
        for b in (False, True):
            pairs = [
                (p & q, a and b), (p | q, a or b), (p ^ q, a != b), (~p, not a), (p == q, a == b), (p != q, a != b),
                (isat3.Implies(p, q), not a or b), (isat3.Iff(p, b), a == b), (If(p, q, ~q), a == b), (a & q, a and b),
                (p + q == 1, a != b), (If(p, 2, 0.5) > 1, a), (And(), True), (Or([]), False),
                (isat3.Distinct(p, q), a != b), (isat3.Max(p, q) == isat3.Min([p, q]), a == b), (isat3.Sum([p]) == 1, a),
            ]  # fmt: skip
            for term, truth in pairs:
                assert solve(p == a, q == b, term) == (sat if truth else unsat), (term, a, b)


def test_floats_are_taken_exactly():
    x = Real("x")
    assert solve(x == 0.1)[x] == Fraction(0.1) != Fraction(1, 10)
    assert solve(x == 0.1, 10 * x == 1) == unsat
    for tenth in (Q(1, 10), RealVal("0.1"), RealVal("1/10"), Fraction(1, 10), Decimal("0.1")):
        assert solve(x == tenth)[x] == Fraction(1, 10)
    assert solve(numpy.float32(0.1) * x == numpy.int64(1))[x] == 1 / Fraction(float(numpy.float32(0.1)))
    assert solve(x == Fraction(10**5000, 3))[x] == Fraction(10**5000, 3)


def test_arrays_hold_expressions():
    xs = numpy.array(Reals("x y"))
    assert dict(solve(row == it for row, it in zip(numpy.array([[1, 1], [1, -1]]) @ xs, [3, 1])).values) == {
        "x": 2,
        "y": 1,
    }


@pytest.mark.parametrize(
    "mistake",
    [
        lambda x: 0 < x < 1, lambda x: x > 0 and x < 1, lambda x: x == Real("y") or x > 0, lambda x: max(x, 1),
        lambda x: x > 0 & x < 1, lambda x: x ^ 2, lambda x: x == "1", lambda x: x != None, lambda x: math.sin(x),
        lambda x: solve(x), lambda x: solve("x > 0"), lambda x: solve(~1), lambda x: bool(solve(x > 0)),
        lambda x: solve(x > 0, timeut=1), lambda x: solve({x > 0: False}), lambda x: isat3.Variable("x"), lambda x: x == numpy.array([1.0, 2.0]),
    ],
)  # fmt: skip
def test_what_python_would_misread_is_an_error(mistake):
    with pytest.raises(TypeError):
        mistake(Real("x"))


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: Real("x", 2, 1), "empty"), (lambda: Int("n", 0.2, 0.8), "empty"), (lambda: Real("a\nb"), "printable"),
        (lambda: Real("x") + math.nan, "finite"), (lambda: RealVal("1/0"), "finite"), (lambda: RealVal("1e999999999"), "finite"),
        (lambda: solve(Real("x") > 0, Int("x") > 0), "two variables are named 'x'"),
        (lambda: solve(Real("x").next > 0), "only in a transition relation"),
        (lambda: solve(Real("x") ** 10**30 > 0), "integer constant"),
        (lambda: solve(True, timeout=-1), "timeout"), (lambda: solve(True, engine="fast"), "intervals"),
    ],
)  # fmt: skip
def test_bad_values_are_named(mistake, message):
    with pytest.raises(Error, match=message):
        mistake()


def test_a_deep_expression_needs_no_stack():
    x = Real("x")
    total = x
    for _ in range(30_000):
        total = total + 1
    assert solve(pickle.loads(pickle.dumps(total)) == 0)[x] == -30_000
    assert len(repr(total)) < 3000


def test_expressions_print_and_variables_are_keys():
    x, p = Real("x"), Bool("p")
    assert (
        repr(And(p, -((x + 1) ** 2) < Q(1, 3) * isat3.sin(x.next)))
        == "And(p, (-((x + 1) ** 2)) < ((1/3) * sin(x.next)))"
    )
    assert {x: 1, p: 2}[Real("x")] == 1
