"""Variables and constants."""

import math
import operator
from collections.abc import Iterable
from fractions import Fraction

from ._errors import Error
from ._expr import Declaration, Expr, Sort, Variable, formula, term
from ._numbers import Number, exact

Bound = Number | str | None


def _declare(name: str, sort: Sort, lower: Bound, upper: Bound, static: bool) -> Variable:
    if not isinstance(name, str) or not name or not name.isprintable():
        raise Error(f"a name must be printable text, not {name!r}")
    low = None if lower is None or lower == -math.inf else exact(lower)
    high = None if upper is None or upper == math.inf else exact(upper)
    if sort == "Int":
        low = None if low is None else Fraction(math.ceil(low))
        high = None if high is None else Fraction(math.floor(high))
    if low is not None and high is not None and low > high:
        raise Error(f"the range of '{name}' is empty")
    return Variable(Declaration(name, sort, low, high, bool(static)))


def _names(names: str | Iterable[str]) -> Iterable[str]:
    return names.replace(",", " ").split() if isinstance(names, str) else names


def Real(name: str, lower: Bound = None, upper: Bound = None, *, static: bool = False) -> Variable:
    """The range includes its ends, and may lack them. In a system, a static variable never changes."""
    return _declare(name, "Real", lower, upper, static)


def Int(name: str, lower: Bound = None, upper: Bound = None, *, static: bool = False) -> Variable:
    return _declare(name, "Int", lower, upper, static)


def Bool(name: str, *, static: bool = False) -> Variable:
    return _declare(name, "Bool", None, None, static)


def Reals(
    names: str | Iterable[str], lower: Bound = None, upper: Bound = None, *, static: bool = False
) -> list[Variable]:
    """One variable for each word, as in `x, y = Reals("x y", 0, 1)`."""
    return [Real(name, lower, upper, static=static) for name in _names(names)]


def Ints(
    names: str | Iterable[str], lower: Bound = None, upper: Bound = None, *, static: bool = False
) -> list[Variable]:
    return [Int(name, lower, upper, static=static) for name in _names(names)]


def Bools(names: str | Iterable[str], *, static: bool = False) -> list[Variable]:
    return [Bool(name, static=static) for name in _names(names)]


def RealVal(value: Number | str) -> Expr:
    """A constant. `RealVal("0.1")` is one tenth, which the float 0.1 is not."""
    return term(exact(value))


def IntVal(value: int) -> Expr:
    return term(operator.index(value))


def Q(numerator: int, denominator: int) -> Expr:
    return term(Fraction(numerator, denominator))


def BoolVal(truth: bool) -> Expr:
    return formula(truth)
