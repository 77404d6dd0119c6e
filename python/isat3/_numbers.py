"""Exact numbers, from Python's and to text. Text goes through `Decimal`, which has no limit on digits."""

import numbers
from decimal import Decimal
from fractions import Fraction

from ._errors import Error

Number = int | float | Fraction | Decimal


def is_number(value: object) -> bool:
    return isinstance(value, numbers.Real | Decimal)


def exact(value: object) -> Fraction:
    """Text is a decimal or a fraction. NumPy's scalars are numbers too."""
    try:
        if isinstance(value, numbers.Rational):
            return Fraction(int(value.numerator), int(value.denominator))
        if isinstance(value, str):
            top, slash, bottom = value.partition("/")
            return exact(Decimal(top)) / (exact(Decimal(bottom)) if slash else 1)
        if isinstance(value, Decimal) and value.is_finite() and abs(value.adjusted()) > 10**6:
            raise OverflowError
        if is_number(value) and hasattr(value, "as_integer_ratio"):
            return Fraction(*value.as_integer_ratio())
    except (ArithmeticError, ValueError):
        raise Error(f"expected a finite number, not {value!r}") from None
    raise TypeError(f"expected a number, not {type(value).__name__}")


def spell(value: Fraction) -> str:
    return str(Decimal(value.numerator)) + ("" if value.denominator == 1 else f"/{Decimal(value.denominator)}")
