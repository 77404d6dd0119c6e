"""Connectives and functions. A comparison is false where an operand is undefined."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import reduce
from itertools import combinations

from ._errors import Error
from ._expr import Constraints, Expr, Operand, arithmetic, connective, formula, formulas, function, term


def _terms(operands: Iterable[Operand | Iterable[Operand]]) -> list[Expr]:
    return [term(it) for each in operands for it in (each if isinstance(each, Iterable) else [each])]


def And(*constraints: Constraints) -> Expr:
    return connective("And", *formulas(constraints))


def Or(*constraints: Constraints) -> Expr:
    """Of the arguments, or of the items of one list. Each of those that is a list is a conjunction."""
    only = constraints[0] if len(constraints) == 1 else None
    if isinstance(only, Iterable) and not isinstance(only, str | bytes | Mapping):
        constraints = tuple(only)
    return connective("Or", *map(And, constraints))


def Not(constraint: Expr | bool) -> Expr:
    return connective("Not", constraint)


def Implies(condition: Expr | bool, consequence: Constraints) -> Expr:
    """A list of consequences is their conjunction."""
    return connective("Implies", condition, And(consequence))


def Xor(left: Expr | bool, right: Expr | bool) -> Expr:
    return connective("Xor", left, right)


def Iff(left: Expr | bool, right: Expr | bool) -> Expr:
    return connective("Iff", left, right)


def If(condition: Expr | bool, then: Operand, otherwise: Operand) -> Expr:
    """Of two numbers, or of two formulas."""
    yes, no = term(then), term(otherwise)
    sort = yes.sort if yes.sort == no.sort else arithmetic("+", yes, no).sort
    return Expr("If", sort, (formula(condition), yes, no))


def Distinct(*operands: Operand | Iterable[Operand]) -> Expr:
    return And(left != right for left, right in combinations(_terms(operands), 2))


def Sum(*operands: Operand | Iterable[Operand]) -> Expr:
    terms = _terms(operands)
    return arithmetic("+", *terms, *[term(0)] * (2 - len(terms)))


def Product(*operands: Operand | Iterable[Operand]) -> Expr:
    terms = _terms(operands)
    return arithmetic("*", *terms, *[term(1)] * (2 - len(terms)))


def _extremum(name: str, terms: list[Expr]) -> Expr:
    if not terms:
        raise Error(f"{name} needs an operand")
    return reduce(lambda left, right: arithmetic(name, left, right), terms)


def Min(*operands: Operand | Iterable[Operand]) -> Expr:
    return _extremum("Min", _terms(operands))


def Max(*operands: Operand | Iterable[Operand]) -> Expr:
    return _extremum("Max", _terms(operands))


def Abs(x: Operand) -> Expr:
    return abs(term(x))


def floor(x: Operand) -> Expr:
    return Expr("floor", "Int", [term(x)])


def ceil(x: Operand) -> Expr:
    return -floor(-term(x))


def root(x: Operand, degree: int) -> Expr:
    """The real root. One of even degree is not negative, and undefined below 0."""
    if not isinstance(degree, int) or degree < 1:
        raise Error(f"the degree of a root must be a positive integer, not {degree!r}")
    return Expr("root", "Real", (term(x), term(degree)))


def sqrt(x: Operand) -> Expr:
    return root(x, 2)


def exp(x: Operand) -> Expr:
    return function("exp", x)


def log(x: Operand) -> Expr:
    return function("log", x)


def log2(x: Operand) -> Expr:
    return function("log2", x)


def log10(x: Operand) -> Expr:
    return function("log10", x)


def sin(x: Operand) -> Expr:
    return function("sin", x)


def cos(x: Operand) -> Expr:
    return function("cos", x)


def atan(x: Operand) -> Expr:
    return function("atan", x)


def tan(x: Operand) -> Expr:
    return sin(x) / cos(x)


pi: Expr = 4 * atan(1)


def asin(x: Operand) -> Expr:
    return 2 * atan(x / (1 + sqrt(1 - term(x) ** 2)))


def acos(x: Operand) -> Expr:
    return pi / 2 - asin(x)


def atan2(y: Operand, x: Operand) -> Expr:
    """The angle of the point, from above -pi up to pi. It is undefined at the origin."""
    up, right = term(y), term(x)
    return If((up == 0) & (right < 0), pi, 2 * atan(up / (sqrt(right**2 + up**2) + right)))


def sinh(x: Operand) -> Expr:
    return (exp(x) - exp(-term(x))) / 2


def cosh(x: Operand) -> Expr:
    return (exp(x) + exp(-term(x))) / 2


def tanh(x: Operand) -> Expr:
    return 1 - 2 / (exp(2 * term(x)) + 1)
